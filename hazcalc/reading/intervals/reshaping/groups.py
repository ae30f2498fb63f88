"""Groups that have no column: they stand under headings, or side by side."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, takewhile

from hazcalc.reading.cells.names import words_of
from hazcalc.reading.cells.text import looks_numeric
from hazcalc.reading.intervals.roles import Role, role_by_name, symbol_of
from hazcalc.reading.layout.table import TextTable
from hazcalc.tables.limits import MAX_GROUPS
from hazcalc.tables.notes import background
from hazcalc.tables.wording import distinct, joined, quoted, rows_named


def from_headings(table: TextTable) -> TextTable:
    """Papers put each group's name on a row of its own, above its intervals."""
    first, *rest = table.columns
    if looks_numeric(first[0]) or any(cells[0] for cells in rest):
        return table
    rows = list(zip(*table.columns, strict=True))
    heads = {at for at, row in enumerate(rows) if not any(row[1:]) and not looks_numeric(row[0])}
    if len(rows) - 1 in heads or any(at + 1 in heads or len(re.findall(r"[\d.]+", first[at])) > 2 for at in heads):
        return table
    kept = [at for at in range(len(rows)) if at not in heads]
    above = list(accumulate((at if at in heads else 0 for at in range(len(rows))), max))
    columns: list[Sequence[str]] = [[first[above[at]] for at in kept]]
    columns += [[cells[at] for at in kept] for cells in table.columns]
    note = background(f"The headings in {rows_named([table.rows[at] for at in sorted(heads)])} were read as groups.")
    names = ["Group" if table.has_header else "", *table.names]
    return replace(
        table, names=names, columns=columns, rows=[table.rows[at] for at in kept], notes=(*table.notes, note)
    )


def from_side_by_side(table: TextTable) -> TextTable:
    """The same run of names again, each under its group's name or with that name in it."""
    count = len(table.names)
    for lead in range(min(4, count)):
        for groups in range(min(MAX_GROUPS, (count - lead) // 2), 1, -1):
            if (count - lead) % groups == 0 and (stacked := _stacked(table, lead, (count - lead) // groups)):
                return stacked
    return table


def _stacked(table: TextTable, lead: int, width: int) -> TextTable | None:
    """None unless the columns after the first `lead` come in like runs of this width."""
    firsts = range(lead, len(table.names), width)
    shared, runs = zip(*(_shared_words(table.names[at : at + width]) for at in firsts), strict=True)
    names = runs[0]
    if len(set(names)) < width or any(_differ(*pair) for run in runs[1:] for pair in zip(run, names, strict=True)):
        return None
    if not any(role_by_name(name) in (Role.AT_RISK, Role.PERSON_TIME) or symbol_of(name) for name in names):
        return None
    over = [next(filter(None, table.above[at : at + width]), "") for at in firsts]
    groups = distinct(own or above or "Table" for own, above in zip(shared, over, strict=True))
    columns: list[Sequence[str]] = [[group for group in groups for _ in table.rows]]
    columns += [[*cells] * len(groups) for cells in table.columns[:lead]]
    columns += [[cell for at in firsts for cell in table.columns[at + step]] for step in range(width)]
    notes = (*table.notes, f"The tables side by side were read as the groups {joined(map(quoted, groups))}.")
    table = TextTable(
        ["Group", *table.names[:lead], *names], columns, [*table.rows] * len(groups), table.separator, notes
    )
    return table.only([at for at in range(len(table.rows)) if any(cells[at] for cells in columns[-width:])])


def _shared_words(names: list[str]) -> tuple[str, list[str]]:
    """The words that all the names begin or end with, and the names without them."""
    words = [re.split(r"[\s_:,]+", name) for name in names]
    for way in (1, -1):
        common = list(takewhile(lambda alike: len(set(alike)) == 1, zip(*(one[::way] for one in words), strict=False)))
        if 0 < len(common) < min(map(len, words)):
            rest = [" ".join(one[::way][len(common) :][::way]) for one in words]
            return " ".join([alike[0] for alike in common][::way]).strip("()"), rest
    return "", names


def _differ(name: str, other: str) -> bool:
    return (symbol_of(name) or words_of(name)) != (symbol_of(other) or words_of(other))
