"""Published life tables that have a row for each function, or that leave out lx or dx."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hazcalc.arrays import Floats
from hazcalc.reading.cells.interval_labels import split_label
from hazcalc.reading.cells.numbers import COMMA, POINT, Readings, is_number, plain
from hazcalc.reading.intervals.counts import counts_of
from hazcalc.reading.intervals.published import RADIX
from hazcalc.reading.intervals.roles import Role, age_column, names_an_event, role_by_name, symbol_of
from hazcalc.reading.layout.table import TextTable
from hazcalc.tables.wording import distinct, quoted

_MOST_FUNCTIONS = 12
_VALUE = re.compile(r"(?:obs_?|fact)?value(?:numeric)?|numeric", re.IGNORECASE)


def as_columns(table: TextTable) -> TextTable:
    """A row for each age and function. The columns that are alike for every function say whose row it is."""
    listed = next((at for at, cells in enumerate(table.columns[:40]) if _lists_functions(cells)), None)
    if listed is None:
        return table
    rows: dict[str, list[int]] = {}
    for row, function in enumerate(table.columns[listed]):
        rows.setdefault(function, []).append(row)
    rows = {function: own for function, own in rows.items() if symbol_of(function)}
    first = next(iter(rows.values()))
    keys = [
        at
        for at, cells in enumerate(table.columns)
        if len({tuple(cells[row] for row in own) for own in rows.values()}) == 1
    ]
    values = [at for at, cells in enumerate(table.columns) if at not in keys and is_number(cells[first[0]])]
    values = [at for at in values if _VALUE.fullmatch(table.names[at])][:1] or values
    if age_column(table.names) not in keys or not values:
        return table
    over = table.above if len(set(filter(None, table.above))) > 1 else [""] * len(table.names)
    groups = distinct(f"{over[at]} {table.names[at]}".strip() for at in values)
    columns: list[Sequence[str]] = [[group for group in groups for _ in first]]
    columns += [[table.columns[at][row] for row in first] * len(groups) for at in keys]
    columns += [[table.columns[at][row] for at in values for row in own] for own in rows.values()]
    names = ["Group", *(table.names[at] for at in keys), *(symbol_of(function) or "" for function in rows)]
    numbers, skip = [table.rows[row] for row in first] * len(groups), len(groups) == 1
    note = f"The table has a row for each {quoted(table.names[listed])}; those of a life table became columns."
    return TextTable(names[skip:], columns[skip:], numbers, table.separator, (*table.notes, note))


def _lists_functions(cells: Sequence[str]) -> bool:
    if is_number(cells[0]) or len(functions := set(cells)) > _MOST_FUNCTIONS:
        return False
    symbols = [symbol for symbol in map(symbol_of, functions) if symbol]
    return len(set(symbols)) == len(symbols) > 1 and bool({"lx", "qx"} & set(symbols))


def with_counts(table: TextTable) -> TextTable:
    """Adds the lx or dx that a table of survivors or of probabilities of dying leaves out."""
    given = {symbol_of(name): cells for name, cells in zip(table.names, table.columns, strict=True)}
    roles = [role_by_name(name) for name in table.names]
    if not {"qx", "lx"} & set(given) or "dx" in given or {Role.CENSORED, Role.ALL_CAUSES, Role.CAUSE} & set(roles):
        return table
    age = age_column(table.names)
    unknown = [at for at, role in enumerate(roles) if role is None and at > (age or 0)]
    if any(names_an_event(table.names[at]) or "".join(table.columns[at]).isdecimal() for at in unknown):
        return table
    runs = _runs(table.columns[age]) if age is not None else []
    if "qx" in given and ("lx" in given or (runs and Role.AT_RISK not in roles)):
        risk = Readings.of("", given["qx"]).under(POINT)
        added = {} if "lx" in given else {"lx": _survivors(risk, runs)}
        added["dx"] = np.where(risk <= 1, risk, np.nan) * (added["lx"] if added else counts_of(given["lx"]))
    elif "lx" in given and runs and not any(is_number(table.columns[at][0]) for at in unknown):
        added = {"dx": _falls(counts_of(given["lx"]), runs)}
    else:
        return table
    if not (added["dx"] >= 0).all():
        return table
    source = "qx" if "qx" in given else "lx"
    return replace(
        table,
        names=[*table.names, *added],
        columns=[*table.columns, *([plain(value) for value in np.round(values, 6)] for values in added.values())],
        notes=(*table.notes, f"The table has no {' or '.join(added)}, so that was worked out from its {source}."),
    )


def _runs(ages: Sequence[str]) -> list[list[int]]:
    """Each group's rows, whether the groups follow each other or take turns. Empty unless its ages rise."""
    runs: dict[int, list[int]] = {}
    seen, take_turns = Counter[str](), list(ages[1:2]) == [ages[0]]
    for row, age in enumerate(ages):
        seen[age] += 1
        runs.setdefault(seen[age if take_turns else ages[0]], []).append(row)
    lows = [label.low if (label := split_label(age)) else age.partition(" ")[0] for age in ages]
    starts = Readings.of("", lows).under(COMMA)
    in_order = all((np.diff(starts[run]) > 0).all() for run in runs.values())
    return list(runs.values()) if in_order and (not take_turns or len(set(seen.values())) == 1) else []


def _survivors(risk: Floats, runs: list[list[int]]) -> Floats:
    alive = np.empty(len(risk))
    for run in runs:
        alive[run] = RADIX * np.cumprod(np.r_[1, 1 - np.minimum(risk[run[:-1]], 1)])
    return alive


def _falls(alive: Floats, runs: list[list[int]]) -> Floats:
    """The last age is open, so all who reach it die in it."""
    deaths = np.empty(len(alive))
    for run in runs:
        deaths[run] = -np.diff(alive[run], append=0)
    return deaths
