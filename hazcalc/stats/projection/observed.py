"""What the data themselves show, to set beside the fitted curves."""

from dataclasses import dataclass

import numpy as np

from hazcalc.arrays import Floats
from hazcalc.stats.curves.aalen_johansen import cumulative_incidence
from hazcalc.stats.intervals.binning import to_intervals
from hazcalc.stats.intervals.life_table import estimate_life_table
from hazcalc.tables.intervals import Intervals, Kind
from hazcalc.tables.subjects import Subjects

MOST_RATES = 40


@dataclass(frozen=True, eq=False)
class Rates:
    """One group's intervals with person-time."""

    start: Floats
    end: Floats
    events: Floats  # a row an interval, a column a cause
    person_time: Floats


@dataclass(frozen=True, eq=False)
class Risks:
    """One group's cumulative incidence, from the start of its follow-up to the end."""

    time: Floats
    cif: Floats  # causes × times


def observed_rates(rows: Intervals) -> list[Rates]:
    """For each group. The rows of a long table are pooled, a few at a time."""
    person_time, found = estimate_life_table(rows).table["person_time"].to_numpy(), []
    for code in range(len(rows.groups)):
        used = np.flatnonzero((rows.group == code) & np.isfinite(rows.end) & (person_time > 0))
        firsts = np.arange(0, len(used), -(-len(used) // MOST_RATES))
        lasts = np.append(firsts[1:], len(used)) - 1
        events, time = (np.add.reduceat(values[used], firsts) for values in (rows.events, person_time))
        found.append(Rates(rows.start[used][firsts], rows.end[used][lasts], events, time))
    return found


def rates_in_steps(subjects: Subjects, step: float) -> list[Rates]:
    first = 0 if subjects.entry is None else subjects.entry.min() // step
    return observed_rates(to_intervals(subjects, np.arange(first, subjects.time[-1] // step + 2) * step))


def observed_risks(data: Subjects | Intervals) -> list[Risks]:
    """Aalen–Johansen curves, or the life table's risks at its rows' ends."""
    if isinstance(data, Subjects):
        found = []
        for curves in cumulative_incidence(data).curves:
            time = np.unique(np.r_[0, curves.time, curves.last_time])
            found.append(Risks(time, np.array([curves.cif_at(cause, time) for cause in range(len(data.causes))])))
        return found
    method = data.method or ("actuarial" if data.kind is not Kind.COUNTS and data.has_cohort else "exponential")
    groups = estimate_life_table(data, method=method).curves.values()
    times = [np.r_[curves.start[0], curves.end[np.isfinite(curves.end)]] for curves in groups]
    return [Risks(time, curves.model.cif(time).T) for time, curves in zip(times, groups, strict=True)]
