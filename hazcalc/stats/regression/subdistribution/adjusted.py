"""Curves from a Fine–Gray model, with limits: each group's adjusted incidence, and one profile's prediction."""

from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from hazcalc.arrays import Floats
from hazcalc.errors import InputError
from hazcalc.stats.arguments import one_of
from hazcalc.stats.confidence import alpha_of, log_log_limits, z_of
from hazcalc.stats.curves.aalen_johansen import checked_times
from hazcalc.stats.regression.design import Design, build_design, read_covariate
from hazcalc.stats.regression.estimable import NO_EVENTS, Solution, solve_any
from hazcalc.stats.regression.fine_gray import SubdistributionModel, profile_terms, subdistribution_design
from hazcalc.stats.regression.fit import FEW_CLUSTERS_IN_LEVEL
from hazcalc.stats.regression.partial_likelihood import Events
from hazcalc.stats.regression.subdistribution.variance import MeanPredictions
from hazcalc.stats.regression.subdistribution.weighted_risk_sets import SubdistributionRiskSets
from hazcalc.stats.result import Estimate, Result
from hazcalc.tables.columns import column_of
from hazcalc.tables.labels import Labels, find_label
from hazcalc.tables.notes import caution
from hazcalc.tables.subjects import Subjects
from hazcalc.tables.tied_times import TIE_TOLERANCE
from hazcalc.tables.wording import listing, named

OWN, SHARED = "own", "shared"
_SURE = 0.99  # the level of the limits that a shared baseline's curves must stay within
_MANY_LATER_EVENTS = 0.1  # as a share of all, after a group's follow-up has ended


@dataclass(frozen=True, eq=False, repr=False)
class _ModelCurves(Result):
    cause: Hashable
    n_subjects: int
    n_events: int
    confidence: float
    last_time: float
    time: Floats = field(repr=False)  # the distinct times of the target cause
    _predictions: MeanPredictions = field(repr=False)

    def with_confidence(self, confidence: float) -> Self:
        """The same curves with limits at another level."""
        alpha_of(confidence)
        return replace(self, confidence=confidence)

    def _estimates(self, times: Floats) -> tuple[Floats, Floats]:
        """Times x curves, and times x curves x curves: the incidences and their covariance."""
        count = len(self._predictions.without_events)
        cif, covariance = np.zeros((len(times), count)), np.zeros((len(times), count, count))
        steps = np.searchsorted(self.time, times * (1 + TIE_TOLERANCE), side="right") - 1
        late = times[:, None] * (1 - TIE_TOLERANCE) > self._predictions.last_times
        for row in np.flatnonzero((steps >= 0) & ~late.all(axis=1)):
            cif[row], covariance[row] = self._predictions.at(self.time[steps[row]])
        cif[late] = covariance[late] = covariance[:, self._predictions.without_events] = np.nan
        return cif, covariance

    def _rows(self, times: float | Iterable[float]) -> pd.DataFrame:
        chosen = checked_times(times)
        cif, covariance = self._estimates(chosen)
        values, se = cif.T.ravel(), np.sqrt(np.einsum("tcc->ct", covariance)).ravel()
        lower, upper = np.where(np.isnan(se), np.nan, log_log_limits(values, se, self.confidence))
        return pd.DataFrame(
            {"time": np.tile(chosen, cif.shape[1]), "cif": values, "cif_lower": lower, "cif_upper": upper}
        )


@dataclass(frozen=True, eq=False, repr=False)
class PredictionLimits(_ModelCurves):
    def at(self, times: float | Iterable[float]) -> pd.DataFrame:
        """A row per time; NaN after the last follow-up."""
        return self._rows(times)


@dataclass(frozen=True, eq=False, repr=False)
class AdjustedIncidence(_ModelCurves):
    groups: tuple[Hashable, ...]
    baselines: str

    @property
    def last_times(self) -> list[float]:
        """Where each group's curve ends."""
        return list(self._predictions.last_times.tolist())

    def at(self, times: float | Iterable[float]) -> pd.DataFrame:
        """A row per group and time, group by group; NaN after the end of its curve."""
        rows = self._rows(times)
        rows.insert(0, "group", np.repeat(np.array(self.groups, dtype=object), len(rows) // len(self.groups)))
        return rows

    def difference(self, time: float, group: Hashable, against: Hashable) -> Estimate:
        """One group's adjusted incidence less another's, with Wald limits unless either of them is 0."""
        first, second = self._place(group), self._place(against)
        if first == second:
            raise InputError(f"Group {named(group)} is compared with itself. Choose two different groups.")
        (cif,), (covariance,) = self._estimates(checked_times([time]))
        value = float(cif[first] - cif[second])
        variance = covariance[first, first] + covariance[second, second] - 2 * covariance[first, second]
        if not (variance > 0 and cif[first] > 0 and cif[second] > 0):
            return Estimate(value, np.nan, np.nan)
        margin = z_of(self.confidence) * float(np.sqrt(variance))
        return Estimate(value, max(value - margin, -1.0), min(value + margin, 1.0))

    def _place(self, group: Hashable) -> int:
        if (place := find_label(group, self.groups)) is None:
            raise InputError(f"There is no group {named(group)} in the model. Choose among {listing(self.groups, 20)}.")
        return place


def adjusted_incidence(
    subjects: Subjects,
    cause: Hashable = 1,
    covariates: Iterable[Hashable] = (),
    *,
    confidence: float = 0.95,
    references: Mapping[Any, Hashable] | None = None,
    categorical: Collection[Hashable] = (),
    cluster: Hashable = None,
    censoring_by: Hashable = None,
    baselines: str = SHARED,
) -> AdjustedIncidence:
    """Each group's mean prediction over all subjects, from one Fine–Gray model on the group and the covariates.

    With `baselines="own"` the model is stratified by the group, as in Zhang and Zhang (2011): curves may cross, and
    each ends with its group's follow-up. With "shared" the group is a covariate, and a note says if that fits badly.

    Limits are pointwise and log(−log). They allow for the estimation of the coefficients, the baseline and the
    censoring weights, and for the sampling of the covariates. Other arguments are as in `fine_gray`.
    """
    one_of("The choice of baselines", baselines, (SHARED, OWN))
    alpha_of(confidence)
    if len(subjects.groups) < 2:
        raise InputError(
            "Adjusted curves compare groups, and there is only one. Choose a column that gives the groups."
        )
    names = [covariates] if isinstance(covariates, str) else list(covariates)
    repeats = [name for name in names if _holds_groups(subjects, name)]
    if others := [name for name in names if name not in repeats]:
        complete = build_design(subjects, cause, others, references, categorical, None, cluster, censoring_by)
        if len(left := np.unique(subjects.group[complete.places])) < 2:
            raise InputError(
                f"Only group {named(subjects.groups[left[0]])} has subjects with every covariate, so there is nothing "
                "to compare it with. Remove the covariates that are missing in the other groups."
            )
        del complete
    subjects, column = _with_group_column(subjects)

    def design_of(terms: list[Hashable], strata: Hashable) -> Design:
        return subdistribution_design(subjects, cause, terms, references, categorical, strata, cluster, censoring_by)

    if baselines == OWN:
        curves = _with_own_baselines(subjects, design_of(others, column), column, confidence)
    else:
        # With the group last, it is a group's term that is set aside if the covariates determine it.
        curves = _with_shared_baseline(subjects, design_of([*others, column], None), column, confidence)
        with suppress(InputError):
            own = _with_own_baselines(subjects, design_of(others, column), column, _SURE)
            curves = replace(curves, notes=(*curves.notes, *_doubts_on_sharing(curves, own)))

    notes = [f"Column {named(name)} gives the groups themselves, so it is not adjusted for." for name in repeats]
    for group in subjects.groups:
        if group not in curves.groups:
            notes.append(f"Group {named(group)} has no subject left in the model, and so no curve.")
        elif curves._predictions.without_events[curves.groups.index(group)]:
            notes.append(f"Group {named(group)} has no events of this cause, so its curve is 0 and has no limits.")
    return replace(curves, notes=(*curves.notes, *notes))


def _with_shared_baseline(subjects: Subjects, design: Design, column: str, confidence: float) -> AdjustedIncidence:
    without_group = design.x * np.array([[term.column != column] for term in design.terms])  # before solving changes x
    model = SubdistributionModel(design)
    fit, solution = model.solved(confidence)
    aside = {term: fit.set_aside[term.name] for term in fit.terms if term.name in fit.set_aside}
    if lost := [term.level for term, reason in aside.items() if term.column == column and reason != NO_EVENTS]:
        raise _confounded(f"group {listing(lost)}")
    _groups_in_few_clusters(subjects, design)  # the fit has its own note on them
    groups = fit.covariates[-1].levels or ()
    offsets = np.array([[term.column == column and term.level == group for group in groups] for term in fit.terms])
    predictions = MeanPredictions(design, solution, model.risk_sets, without_group, offsets.astype(np.float64))
    notes = [*fit.notes, *_counted_as_zero(design, column)]
    return AdjustedIncidence(**_curve_fields(design, confidence, predictions, notes), groups=groups, baselines=SHARED)


def _with_own_baselines(subjects: Subjects, design: Design, column: str, confidence: float) -> AdjustedIncidence:
    assert design.strata
    # Each stratum's terms are centred on its own subjects. A curve takes everyone's from its own stratum's centre.
    offsets = ((design.centre - design.centres) / design.scale).T
    x = design.x - offsets[:, design.strata.code]
    events = Events.among(design.clock, design.target)
    risk_sets = SubdistributionRiskSets(design, events, pooled=False)
    solution = solve_any(design, events, risk_sets, efron=False)
    if _gives_away_strata(design, solution, x):
        raise _confounded("the groups")
    notes = [*design.notes, *solution.notes, *_groups_in_few_clusters(subjects, design)]
    notes += _counted_as_zero(design, column)
    fields = _curve_fields(design, confidence, MeanPredictions(design, solution, risk_sets, x, offsets), notes)
    return AdjustedIncidence(**fields, groups=design.strata.levels[column], baselines=OWN)


def _gives_away_strata(design: Design, solution: Solution, x: Floats) -> bool:
    """Whether some combination of the terms varies between the strata, and not within them."""
    used = [place for place in range(len(x)) if place not in design.without_events]
    if len(used) == len(solution.estimated):
        return False
    within = sum(np.atleast_2d(np.cov(part, bias=True)) for part in np.split(x[used], design.bounds[1:-1], axis=1))
    overall = np.atleast_2d(np.cov(x[used], bias=True))
    return bool(np.linalg.matrix_rank(within, 1e-12) < np.linalg.matrix_rank(overall, 1e-12))


def _confounded(groups: str) -> InputError:
    return InputError(
        f"The effect of {groups} cannot be told apart from those of the covariates, so there are no adjusted curves. "
        "Remove any covariate that gives away a subject's group."
    )


def _counted_as_zero(design: Design, group_column: str) -> list[str]:
    terms = [design.terms[place] for place in design.without_events]
    if not (zeros := [term.name for term in terms if term.column != group_column]):
        return []
    return [
        f"Subjects at the level of {listing(zeros)} that had no events of this cause count as an incidence of exactly "
        "0 in every group. If they are many, merge that category with another."
    ]


def _doubts_on_sharing(shared: AdjustedIncidence, own: AdjustedIncidence) -> Iterator[str]:
    mend = "Give each group its own baseline."
    times = np.quantile(own.time, [0.2, 0.4, 0.6, 0.8])
    cif, limits = shared.at(times)["cif"], own.at(times)
    outside = (limits["cif"] > 0) & ((cif < limits["cif_lower"]) | (cif > limits["cif_upper"]))
    if outside.any():
        yield caution(
            "A shared baseline gives all groups' curves one shape, which does not fit group "
            f"{listing(limits['group'][outside].unique(), 3)}. Their difference may even have the wrong sign. {mend}"
        )
    for group, last in zip(own.groups, own.last_times, strict=True):
        if np.mean(own.time > last) > _MANY_LATER_EVENTS:
            yield caution(
                f"Follow-up in group {named(group)} ends at time {last:.4g}. After that its curve is borrowed from the "
                f"other groups, through the shared baseline. {mend}"
            )


def prediction_limits(
    subjects: Subjects,
    cause: Hashable,
    covariates: Iterable[Hashable],
    profile: Mapping[Any, Hashable],
    *,
    confidence: float = 0.95,
    references: Mapping[Any, Hashable] | None = None,
    categorical: Collection[Hashable] = (),
    cluster: Hashable = None,
    censoring_by: Hashable = None,
) -> PredictionLimits:
    """The curve of `fine_gray(...).predict(profile)`, with pointwise log(−log) limits."""
    alpha_of(confidence)
    design = subdistribution_design(subjects, cause, covariates, references, categorical, None, cluster, censoring_by)
    model = SubdistributionModel(design)
    fit, solution = model.solved(confidence)
    x = ((profile_terms(fit, profile) - design.centre) / design.scale)[:, None]
    predictions = MeanPredictions(design, solution, model.risk_sets, x, np.zeros_like(x))
    notes = [*fit.notes]
    if predictions.without_events[0]:
        notes.append("The profile is in a category without events of this cause, so its curve is 0 and has no limits.")
    return PredictionLimits(**_curve_fields(design, confidence, predictions, notes))


def _curve_fields(design: Design, confidence: float, predictions: MeanPredictions, notes: list[str]) -> dict[str, Any]:
    return {
        "cause": design.cause,
        "n_subjects": design.n_subjects,
        "n_events": int(design.target.sum()),
        "confidence": confidence,
        "last_time": float(design.time.max()),
        "time": np.unique(design.time[design.target]),
        "_predictions": predictions,
        "notes": tuple(notes),
    }


def _groups_in_few_clusters(subjects: Subjects, design: Design) -> list[str]:
    """A group's influence sums to about 0 over its subjects, so one cluster would hide nearly all its variance."""
    if design.cluster is None:
        return []
    spread = pd.Series(design.cluster).groupby(subjects.group[design.places]).nunique()
    if alone := [subjects.groups[code] for code in spread.index[spread == 1]]:
        raise InputError(
            f"Group {listing(alone)} lies within one cluster of {named(design.cluster_column)}, so its limits cannot "
            "be estimated. Choose other clusters, or none."
        )
    if not (few := [subjects.groups[code] for code in spread.index[spread < FEW_CLUSTERS_IN_LEVEL]]):
        return []
    where = f"fewer than {FEW_CLUSTERS_IN_LEVEL} clusters of {named(design.cluster_column)}"
    return [caution(f"Group {listing(few)} lies within {where}, so its limits tend to be far too narrow.")]


def _holds_groups(subjects: Subjects, name: Hashable) -> bool:
    """Whether a column divides the subjects exactly as their groups do."""
    column = column_of(subjects.frame, name, "a covariate")
    try:
        labels = read_covariate(column, as_category=True)
    except InputError:  # too many values to be the groups
        return False
    assert isinstance(labels, Labels)
    codes = labels.codes[subjects.rows]
    code_of_group = np.empty(len(subjects.groups), dtype=np.intp)
    code_of_group[subjects.group] = codes
    distinct = len(set(code_of_group[code_of_group >= 0])) == len(subjects.groups)
    return distinct and bool((code_of_group[subjects.group] == codes).all())


def _with_group_column(subjects: Subjects) -> tuple[Subjects, str]:
    """The groups as one more column of the table, under a name that is free."""
    name = "Group"
    while name in subjects.frame.columns:
        name += "'"
    codes = np.full(len(subjects.frame), -1)
    if subjects.spells:
        codes[subjects.spells.rows] = subjects.spells.group
    codes[subjects.rows] = subjects.group
    column = pd.Categorical.from_codes(codes, pd.Index(subjects.groups, dtype=object), ordered=True)
    frame = subjects.frame.assign(**{name: column})
    return replace(subjects, frame=frame, spells=subjects.spells and replace(subjects.spells, frame=frame)), name
