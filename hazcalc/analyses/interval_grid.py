"""A grid of counts in intervals, and what is known of the table that it was loaded from."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from hazcalc.analyses.entries.fields import Choice
from hazcalc.analyses.entries.form import Form, Waiting
from hazcalc.analyses.entries.grids import Grid
from hazcalc.analyses.entries.memo import Same
from hazcalc.examples import interval_examples
from hazcalc.reading.intervals.checks import with_verdict
from hazcalc.reading.intervals.pointing.form import ImportForm, Outcome
from hazcalc.reading.intervals.roles import Role
from hazcalc.reading.intervals.stored import grid_to_intervals
from hazcalc.tables.intervals import CensoredAt, Intervals, Kind

READING = "reading"  # the key of the entry that holds a `Reading`
FIXED = [role.value for role in (Role.GROUP, Role.START, Role.END, Role.AT_RISK, Role.CENSORED, Role.PERSON_TIME)]
KIND = Choice(
    "These rows are",
    Kind.COUNTS.value,
    "In a listing, those lost leave between the rows. A published table is no sample, and gets no confidence limits.",
    dict(zip(map(str, Kind), ("Counts from a study", "A listing of event times", "A published table"), strict=True)),
    key="kind",
)
CENSORED_AT = Choice(
    "The censored leave",
    CensoredAt.MIDDLE.value,
    "When in their interval those lost or withdrawn stop being at risk. Life tables usually take the middle.",
    dict(zip(map(str, CensoredAt), ("At the start", "In the middle", "At the end"), strict=True)),
    key="censored_at",
)


def causes_of(grid: pd.DataFrame) -> list[str]:
    return [name for name in grid.columns if name not in FIXED]


@dataclass(frozen=True, eq=False)
class Reading:
    """How the last paste or file was read. The verdict of its own figures holds until the grid is edited."""

    form: ImportForm
    grid: pd.DataFrame
    outcome: Outcome


def read_intervals(form: Form, table: Grid, kind: Kind) -> Intervals:
    grid, notes, reading = form.read(table), table.loading_notes(form.entries), form.entries.get(READING)
    if not grid.to_numpy().any():
        raise Waiting("Type the counts into the table, or paste them into its first cell.")
    when = CensoredAt(CENSORED_AT.read(form.entries))
    key = (Same(grid), notes, kind, when, reading)
    intervals = form.memo.remember("intervals", key, lambda: _read(grid, notes, kind, when, reading))
    form.hint(table.key, intervals.hint)
    return intervals


def _read(
    grid: pd.DataFrame, loading_notes: Sequence[str], kind: Kind, when: CensoredAt, reading: Reading | None
) -> Intervals:
    intervals = grid_to_intervals(grid, kind, when)
    credits = [one.source for one in interval_examples().values() if one.source and one.grid.equals(grid)]
    intervals = replace(intervals, notes=tuple(dict.fromkeys([*intervals.notes, *loading_notes, *credits])))
    as_loaded = reading and reading.grid.equals(grid) and reading.form.censored_at is when
    return with_verdict(intervals, reading.outcome.verdict if reading and as_loaded else None)
