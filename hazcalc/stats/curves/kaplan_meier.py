"""The Kaplan–Meier estimate of survival, its median, and the median follow-up."""

import math
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import astuple, dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from hazcalc.arrays import Floats, Ints
from hazcalc.errors import InputError
from hazcalc.stats.confidence import log_log_limits
from hazcalc.stats.curves.aalen_johansen import (
    CumulativeIncidence,
    GroupCurves,
    checked_times,
    cumulative_incidence,
    label_columns,
)
from hazcalc.stats.curves.risk_table import ends_censored
from hazcalc.stats.result import Estimate, Result
from hazcalc.tables.subjects import Subjects, cause_index

Causes = Hashable | Iterable[Hashable]
_HALF_TOLERANCE = 1e-9  # a product of many fractions misses 0.5 by rounding


@dataclass(frozen=True, eq=False, repr=False)
class SurvivalCurve:
    """One group's right-continuous step curve, at its distinct event times."""

    incidence: GroupCurves  # of the one cause, which is 1 − survival

    @cached_property
    def se(self) -> Floats:
        """Greenwood's; 0 once survival is."""
        counts = self.incidence.counts
        events, at_risk = counts.events[0], counts.at_risk
        se: Floats = counts.survival * np.sqrt(np.cumsum(events / (at_risk * np.maximum(at_risk - events, 1))))
        return se

    def columns(self, times: Floats, confidence: float) -> dict[str, Floats | Ints]:
        """The columns of `KaplanMeier.at`."""
        curves = self.incidence
        risk = curves.columns(0, times, confidence)
        step = np.searchsorted(curves.time, curves.snapped(times), side="right")
        survival, se = (
            np.where(np.isnan(risk["cif"]), np.nan, np.append(first, values)[step])
            for first, values in ((1.0, curves.survival), (0.0, self.se))
        )
        lower, upper = log_log_limits(survival, se, confidence)
        at_bound = (survival == 0) | (survival == 1)
        return {name: risk[name] for name in ("time", "at_risk", "events")} | {
            "survival": survival,
            "survival_se": se,
            "survival_lower": np.where(at_bound, 1 - risk["cif_upper"], lower),
            "survival_upper": np.where(at_bound, 1 - risk["cif_lower"], upper),
        }

    def estimate(self, time: float, confidence: float) -> Estimate:
        at = self.columns(np.array([time]), confidence)
        return Estimate(*(float(at[name][0]) for name in ("survival", "survival_lower", "survival_upper")))

    def median(self, confidence: float) -> Estimate:
        survival = self.incidence.survival
        # Where survival is 0 there are no log(−log) limits, and so none that could cross a half.
        limits = (np.where(survival > 0, limit, np.nan) for limit in log_log_limits(survival, self.se, confidence))
        return Estimate(*map(self._time_at_half, (survival, *limits)))

    @property
    def rests_on_half(self) -> bool:
        return bool((abs(self.incidence.survival - 0.5) <= _HALF_TOLERANCE).any())

    def _time_at_half(self, curve: Floats) -> float:
        if not (reached := curve <= 0.5 + _HALF_TOLERANCE).any():
            return math.nan
        step, times = int(reached.argmax()), np.append(self.incidence.time, self.incidence.last_time)
        return float(times[step] if curve[step] < 0.5 - _HALF_TOLERANCE else (times[step] + times[step + 1]) / 2)


@dataclass(frozen=True, eq=False, repr=False)
class KaplanMeier(Result):
    groups: tuple[Hashable, ...]
    causes: tuple[Hashable, ...]  # those that count as the event
    confidence: float
    medians: pd.DataFrame  # group, median, lower, upper; NaN where it is not reached
    curves: tuple[SurvivalCurve, ...] = field(repr=False)
    incidence: CumulativeIncidence = field(repr=False)

    def at(self, times: float | Iterable[float]) -> pd.DataFrame:
        """A row per group and time. `events` counts those up to and including the time.

        Survival is NaN after a group's last follow-up. Where it is 1 or 0 it has a one-sided binomial bound, as the
        cumulative incidence has.
        """
        return self._rows([checked_times(times)] * len(self.curves))

    @property
    def table(self) -> pd.DataFrame:
        """The columns of `at`, at each group's every event time."""
        return self._rows([curve.incidence.time for curve in self.curves])

    def _rows(self, times: list[Floats]) -> pd.DataFrame:
        blocks = [curve.columns(chosen, self.confidence) for curve, chosen in zip(self.curves, times, strict=True)]
        group = self.medians["group"].repeat([len(chosen) for chosen in times]).reset_index(drop=True)
        columns = {name: np.concatenate([block[name] for block in blocks]) for name in blocks[0]}
        return pd.DataFrame({"group": group, **columns}, copy=False)

    def _shown(self) -> Iterator[tuple[str, str | pd.DataFrame]]:
        yield from super()._shown()
        yield "at the last follow-up", self._rows([np.array([curve.incidence.last_time]) for curve in self.curves])


def kaplan_meier(subjects: Subjects, causes: Causes = None, confidence: float = 0.95) -> KaplanMeier:
    """S(t) = Π (1 − d(u) / Y(u)) over event times u <= t, with Greenwood's variance and log(−log) limits.

    Every cause counts as the event, unless some are named: the rest are then censored. The median is the first time
    with S <= 0.5, or the middle of a step on which S is exactly 0.5; its limits are those of the two limit curves.

    >>> import hazcalc as hc
    >>> frame = pd.DataFrame({"time": [2, 4, 6, 9], "status": [1, 2, 1, 0]})
    >>> curves = hc.kaplan_meier(hc.subjects(frame, "time", "status"))
    >>> curves.at([2, 6])["survival"].tolist(), curves.medians["median"].tolist()
    ([0.75, 0.25], [5.0])
    """
    chosen = chosen_causes(subjects, causes)
    incidence = cumulative_incidence(as_one_cause(subjects, chosen), "delta", confidence)
    curves = tuple(map(SurvivalCurve, incidence.curves))
    medians = pd.DataFrame([astuple(one.median(confidence)) for one in curves], columns=["median", "lower", "upper"])
    medians.insert(0, "group", label_columns(subjects.groups, (None,))["group"])
    return KaplanMeier(subjects.groups, chosen, confidence, medians, curves, incidence, notes=incidence.notes)


def follow_up(subjects: Subjects, confidence: float = 0.95) -> Estimate:
    """The median follow-up of all groups together: the Kaplan–Meier median with events and censoring swapped.

    >>> import hazcalc as hc
    >>> frame = pd.DataFrame({"time": [2, 4, 6, 9], "status": [1, 0, 0, 0]})
    >>> hc.follow_up(hc.subjects(frame, "time", "status")).value
    6.0
    """
    swapped = replace(subjects, cause=ends_censored(subjects).astype(np.intp), causes=("censored",))
    pooled = replace(swapped, group=np.zeros_like(subjects.group), groups=(None,))
    return SurvivalCurve(cumulative_incidence(pooled, "delta", confidence).curves[0]).median(confidence)


def chosen_causes(subjects: Subjects, causes: Causes) -> tuple[Hashable, ...]:
    if causes is None:
        return subjects.causes
    several = list(causes) if isinstance(causes, Iterable) and not isinstance(causes, str) else [causes]
    if not several:
        raise InputError("The list of causes is empty. Name at least one, or leave it out to count them all.")
    return tuple(subjects.causes[at] for at in sorted({cause_index(cause, subjects.causes) for cause in several}))


def as_one_cause(subjects: Subjects, causes: tuple[Hashable, ...]) -> Subjects:
    """With these causes as one, and the others censored."""
    counts = np.array([0, *(cause in causes for cause in subjects.causes)], dtype=np.intp)
    return replace(subjects, cause=counts[subjects.cause], causes=("event",))
