"""Interval tables from files, pasted text and DataFrames, in five stages: rows, layout, roles, numbers, checks."""

from collections.abc import Mapping, Sequence

import pandas as pd

from hazcalc.errors import InputError
from hazcalc.reading.files.sources import PathOrFile, Source, open_source, source_rows
from hazcalc.reading.intervals.checks import build_intervals
from hazcalc.reading.intervals.drafts import Draft, draft_of_frame, draft_roles, kept, read_draft, roles_by_name
from hazcalc.reading.intervals.numbers import IntervalColumns
from hazcalc.reading.intervals.reshaping.steps import reshaped
from hazcalc.reading.intervals.roles import Role, is_known
from hazcalc.reading.intervals.stored import columns_to_grid, stored_form
from hazcalc.reading.layout.table import find_table
from hazcalc.tables.intervals import Intervals
from hazcalc.tables.limits import MAX_INTERVAL_ROWS
from hazcalc.tables.wording import quoted

Roles = Mapping[str, Role | str] | None
KeptGroups = Mapping[str, object] | None


def read_intervals(
    path_or_file: PathOrFile, sheet: str | None = None, roles: Roles = None, *, keep: KeptGroups = None
) -> Intervals:
    """Reads a text file or a workbook. `roles` maps column names to roles, where the guess is wrong.

    `keep` maps column names to the value, or list of values, of the rows to use: `{"Year": 2019}`.
    """
    return _intervals(kept(draft_intervals(open_source(path_or_file, sheet)), keep), roles)


def parse_intervals(text: str, roles: Roles = None, *, keep: KeptGroups = None) -> Intervals:
    """Reads a table from text, which is never taken for a path.

    >>> parse_intervals("Interval;At risk;Relapse;Lost\\n0-0,5;80;4;1\\n0,5-2;75;6;3").end.tolist()
    [0.5, 2.0]
    """
    if not isinstance(text, str | bytes):
        raise InputError(f"Expected the table as text, but got {type(text).__name__}. Use read_intervals for a file.")
    return _intervals(kept(draft_intervals(Source(text)), keep), roles)


def as_intervals(table: Intervals | pd.DataFrame) -> Intervals:
    if isinstance(table, Intervals):
        return table
    if not isinstance(table, pd.DataFrame):
        raise InputError(
            f"Expected intervals or a DataFrame, but got {type(table).__name__}. "
            "Use read_intervals for a file, or parse_intervals for text."
        )
    return _intervals(draft_of_frame(table), None)


def draft_intervals(source: Source) -> Draft:
    """Rows, layout and roles. Raises InputError only when there is no table at all."""
    rows = source_rows(source, MAX_INTERVAL_ROWS)
    table = find_table(rows, MAX_INTERVAL_ROWS, is_known)
    if len(table.columns) < 2:
        raise InputError(
            f"There is no table: row {table.rows[0]} ({quoted(table.columns[0][0])}) has one column. "
            "Put each interval on a line, with commas, tabs or semicolons between its numbers."
        )
    return draft_roles(table if stored_form(table.names) else reshaped(table))


def draft_to_grid(draft: Draft, roles: Sequence[Role] | None = None) -> tuple[pd.DataFrame, IntervalColumns]:
    """For the editable grid, which takes the place of the checks."""
    numbers = read_draft(draft, roles)
    return columns_to_grid(numbers), numbers


def _intervals(draft: Draft, roles: Roles) -> Intervals:
    """Numbers and checks, once the user has had a say in the roles."""
    numbers = read_draft(draft, roles_by_name(draft, roles))
    return build_intervals(numbers)
