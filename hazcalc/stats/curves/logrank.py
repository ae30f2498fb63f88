"""The log-rank test that the hazard is the same in all groups."""

from collections.abc import Hashable

import numpy as np
from scipy.special import chdtrc

from hazcalc.arrays import Floats
from hazcalc.errors import InputError
from hazcalc.stats.curves.group_test import GroupTest, few_events_notes
from hazcalc.stats.curves.kaplan_meier import Causes, as_one_cause, chosen_causes
from hazcalc.stats.curves.risk_table import run_starts
from hazcalc.stats.curves.strata import ComparisonStrata, strata_of
from hazcalc.stats.sums import weighted_products
from hazcalc.tables.subjects import Subjects
from hazcalc.tables.wording import counted, listing


def logrank_test(subjects: Subjects, causes: Causes = None, strata: Hashable = None) -> GroupTest:
    """Compare the groups' hazards of any event, or of the named causes with the rest censored, as R's `survdiff`.

    Group k's score is Σ (d_k − d · Y_k / Y) over event times, with the hypergeometric covariance. `strata` names a
    column: each of its values has its own risk sets, and scores and covariances are summed over them.

    >>> import hazcalc as hc, pandas as pd
    >>> frame = pd.DataFrame({"t": [1, 3, 2, 4], "e": [1, 1, 1, 0], "arm": list("aabb")})
    >>> test = hc.logrank_test(hc.subjects(frame, "t", "e", group="arm"))
    >>> round(test.statistic * 13, 9), test.df
    (8.0, 1)
    """
    if len(subjects.groups) < 2:
        raise InputError("The log-rank test compares groups, but the data have only one. Choose a group column.")
    layers = strata_of(subjects, strata)
    at_risk, events, observed = _risk_sets(as_one_cause(subjects, chosen_causes(subjects, causes)), layers)
    total = at_risk.sum(axis=0)
    share = np.divide(at_risk, total, out=at_risk)
    covariance = -weighted_products(share, events * (total - events) / np.maximum(total - 1, 1))
    # Each row sums to 0. Unlike a difference of sums, this leaves exactly 0 for a group that meets no other.
    np.fill_diagonal(covariance, 0)
    np.fill_diagonal(covariance, -covariance.sum(axis=1))
    values, vectors = np.linalg.eigh(covariance)
    informed = values > 1e-12 * values[-1]
    if not (df := int(informed.sum())):
        raise InputError(
            "The log-rank test cannot be computed: no event tells the groups apart while two of them are at risk "
            "together. Compare the curves by eye, or merge small groups."
        )
    statistic = float(np.sum(((observed - share @ events) @ vectors[:, informed]) ** 2 / values[informed]))
    notes = [*layers.notes, *few_events_notes("The log-rank test", int(events.sum()))]
    if df < len(subjects.groups) - 1:
        apart = [name for name, variance in zip(subjects.groups, np.diag(covariance), strict=True) if variance == 0]
        who = f"Group {listing(apart)} is" if apart else "Some groups are"
        notes.append(
            f"{who} never at risk beside the others when an event occurs, so the log-rank test leaves that "
            f"comparison out and has {counted(df, 'degree')} of freedom."
        )
    return GroupTest(statistic, df, float(chdtrc(df, statistic)), notes=tuple(notes))


def _risk_sets(subjects: Subjects, strata: ComparisonStrata) -> tuple[Floats, Floats, Floats]:
    """The numbers at risk (groups x event times), the events at each time, and each group's events.

    The strata lie end to end on one axis of ranks, so that a single pass counts them all.
    """
    places, size, groups = strata.places, len(subjects.time), len(subjects.groups)
    stratum = np.repeat(np.arange(len(strata.starts)), np.diff(strata.starts, append=len(places)))
    origin = np.arange(len(strata.starts)) * (size + 1)
    rank = np.maximum.accumulate(np.arange(size) * run_starts(subjects.time))
    exits, group, failed = origin[stratum] + rank[places], subjects.group[places], subjects.cause[places] > 0
    times, events = np.unique(exits[failed], return_counts=True)
    if subjects.entry is None:
        enters = np.searchsorted(times, origin)[stratum]
    else:
        first_rank = np.searchsorted(subjects.time, subjects.entry[places], side="right")
        enters = np.searchsorted(times, origin[stratum] + first_rank)
    leaves, width = np.searchsorted(times, exits, side="right"), len(times) + 1
    change = np.bincount(group * width + enters, minlength=groups * width)
    change -= np.bincount(group * width + leaves, minlength=groups * width)
    at_risk = np.cumsum(change.reshape(groups, width)[:, :-1], axis=1, dtype=np.float64)
    return at_risk, events.astype(np.float64), np.bincount(group[failed], minlength=groups).astype(np.float64)
