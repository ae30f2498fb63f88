"""A validated table of follow-up intervals."""

from collections.abc import Hashable
from dataclasses import dataclass

from hazcalc.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Intervals:
    """Rows sorted by group, then by start; no two rows of a group overlap."""

    start: Floats
    end: Floats  # inf in an open last row
    at_risk: Floats
    events: Floats  # a row an interval, a column a cause; the first cause is the default target
    censored: Floats
    person_time: Floats  # NaN where the table does not give it
    causes: tuple[Hashable, ...]
    group: Ints  # index into `groups`
    groups: tuple[Hashable, ...]  # (None,) when the table has no group column
    notes: tuple[str, ...] = ()
