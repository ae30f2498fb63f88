"""What kind of table a paste or a file holds, as far as its own values say."""

import io
from collections.abc import Callable
from enum import Enum, auto

import pandas as pd

from hazcalc.errors import InputError
from hazcalc.reading.files.sources import Source
from hazcalc.reading.intervals.reader import parse_intervals, read_intervals
from hazcalc.reading.states.pasted_rates import transitions_grid
from hazcalc.reading.states.rates import read_rates
from hazcalc.reading.subjects.proposals import propose_columns
from hazcalc.reading.subjects.reader import load_table

MOST_BYTES_OF_COUNTS = 2 << 20  # a larger file is taken for patients, without reading it three times


class TableKind(Enum):
    COUNTS = auto()
    PATIENTS = auto()
    TRANSITIONS = auto()


def kind_of_table(source: Source) -> TableKind | None:
    """None unless exactly one reader can make sense of it."""
    if len(source.data) > MOST_BYTES_OF_COUNTS:
        return TableKind.PATIENTS
    tests = {TableKind.COUNTS: _has_counts, TableKind.PATIENTS: _has_patients, TableKind.TRANSITIONS: _has_transitions}
    kinds = [kind for kind, test in tests.items() if _passes(test, source)]
    return kinds[0] if len(kinds) == 1 else None


def _passes(test: Callable[[Source], bool], source: Source) -> bool:
    try:
        return test(source)
    except InputError:
        return False


def _has_counts(source: Source) -> bool:
    if isinstance(source.data, str):
        return bool(len(parse_intervals(source.data).start))
    return bool(len(read_intervals(io.BytesIO(source.data)).start))


def _has_patients(source: Source) -> bool:
    frame = load_table(source)
    proposal = propose_columns(frame)
    if proposal.time is None or proposal.event is None:
        return bool(proposal.events)
    times = frame[proposal.time]
    return not (times.is_unique and times.is_monotonic_increasing)  # as a life table's ages are


def _has_transitions(source: Source) -> bool:
    """States have names, and arrows meet at them. From and To can also be the ends of intervals."""
    grid, _ = transitions_grid(source)
    read_rates(grid, "")
    names = pd.concat([grid.iloc[:, 0], grid.iloc[:, 1]])
    return bool(names.str.match(r"\s*[^\W\d]").all() and names.duplicated().any())
