"""The numbers under a choice of roles, and the choice among roles that the table's own figures support."""

import re
from collections.abc import Hashable, Iterator, Sequence

import numpy as np

from hazcalc.arrays import Floats
from hazcalc.errors import InputError
from hazcalc.reading.cells.names import words_of
from hazcalc.reading.cells.numbers import is_number
from hazcalc.reading.intervals.cause_guessing import Guess, Reason, add_up, group_of, having
from hazcalc.reading.intervals.checks import checked
from hazcalc.reading.intervals.counts import counts_of
from hazcalc.reading.intervals.listings import at_chosen_times, at_event_times
from hazcalc.reading.intervals.numbers import IntervalColumns, interval_columns
from hazcalc.reading.intervals.own_figures import Figure, Measure, Verdict, read_figure
from hazcalc.reading.intervals.published import as_published, is_published
from hazcalc.reading.intervals.roles import LISTED, Role, explicit_cause, names_an_event, symbol_of
from hazcalc.reading.layout.table import TextTable
from hazcalc.tables.limits import MAX_CAUSES

_SAMPLE_ROWS = 2000


def read_numbers(
    table: TextTable, roles: Sequence[Role], causes: dict[int, Hashable], groups: Sequence[Hashable] | None
) -> IntervalColumns:
    columns = interval_columns(table, roles, causes, groups)
    if Role.EVENT_TIME in roles:
        return at_event_times(columns)
    if Role.CHOSEN_TIME in roles:
        by_counts = at_chosen_times(columns, from_survival=False)
        verdict = _verdict(by_counts)
        return at_chosen_times(columns, from_survival=True) if verdict and verdict.wrong else by_counts
    if is_published(columns, table.names):
        return as_published(columns)
    if columns.at_risk and Role.CENSORED not in roles:
        columns = columns.noting("The table has no censored column, so nobody was taken to be censored.")
    return _last_row_closed(columns) if Role.END not in roles else columns


def best_supported(table: TextTable, guesses: list[Guess]) -> list[Guess]:
    """The first reading that the table's own figures agree with; failing that, the likeliest."""
    sample = table.only(range(min(len(table.rows), _SAMPLE_ROWS)))
    if (Role.IGNORE, Reason.CHECKS) not in guesses or len(having(guesses, Role.CAUSE)) > 2 * MAX_CAUSES:
        return next(_readings(sample, guesses))
    readings = list(_readings(sample, guesses))
    if len(readings) == 1:
        return readings[0]
    groups = group_of(sample.columns, guesses).tolist()
    scores: list[tuple[int, bool, bool]] = []
    for reading in readings:
        roles = [role for role, _ in reading]
        causes: dict[int, Hashable] = {at: at for at in having(reading, Role.CAUSE)}
        try:
            verdict = _verdict(read_numbers(sample, roles, causes, groups if Role.GROUP in roles else None))
        except InputError:
            verdict = None
        scores.append(
            (2, False, False) if not verdict else (bool(verdict.wrong), verdict.doubted, not verdict.of_all_causes)
        )
    best = scores.index(min(scores))
    if not best or scores[best][0]:
        return readings[0]
    pairs = zip(readings[best], readings[0], strict=True)
    return [guess if guess == likeliest else (guess[0], Reason.SUPPORTED) for guess, likeliest in pairs]


def _verdict(columns: IntervalColumns) -> Verdict | None:
    try:
        return checked(columns)[1]
    except InputError:
        return None


def _readings(table: TextTable, guesses: list[Guess]) -> Iterator[list[Guess]]:
    """The likeliest first."""

    def changed(base: list[Guess], at: int, role: Role, reason: str = "") -> list[Guess]:
        return [*base[:at], base[at] if base[at][0] is role else (role, reason), *base[at + 1 :]]

    single = [at for at in having(guesses, Role.INTERVAL) if all(map(is_number, table.columns[at][:3]))]
    timings, measures = [guesses], {figure.measure for figure in _figures(table, guesses)}
    cohort = having(guesses, Role.AT_RISK) and not having(guesses, Role.PERSON_TIME)
    if single and cohort and not any(map(symbol_of, table.names)):
        reason = "the table is laid out as a listing of a survival curve"
        timings = [changed(guesses, single[0], role, reason) for role in _timings(table, guesses, single[0])]
    yield from timings
    # A rate is the same whether the others who leave are censored or compete.
    otherwise = (Role.IGNORE,) if measures == {Measure.RATE} else (Role.CENSORED, Role.IGNORE)
    for at in having(guesses, Role.CAUSE):
        if not names_an_event(table.names[at]) and not explicit_cause(table.names[at]):
            yield from (changed(timings[0], at, role) for role in otherwise)
    if cohort and not having(guesses, Role.CENSORED):
        at_risk, events = _total(table, guesses, Role.AT_RISK), _total(table, guesses, Role.CAUSE)
        if not add_up(at_risk, [events], group_of(table.columns, guesses)):
            yield from (changed(guesses, at, Role.PERSON_TIME) for at in having(guesses, Role.AT_RISK))


def _timings(table: TextTable, guesses: list[Guess], time: int) -> list[Role]:
    """What a column of single times may be, the likeliest first: starts, event times, chosen times or ends."""
    words = [words_of(name) for name in table.names]
    if re.search(r"\b(?:ages?|x|alter)\b", words[time]):
        return [Role.INTERVAL]
    figures = _figures(table, guesses)
    from_zero = _total(table, guesses, Role.INTERVAL)[0] == 0
    opens_empty = from_zero and _total(table, guesses, Role.CAUSE)[0] == 0
    after, before = _misfits(table, guesses)
    chosen = before < after or (opens_empty and not before and "n event" in words and "event at" not in words)
    listed = LISTED[::-1] if chosen else LISTED
    marked = "event at" in words or "net lost" in words or {"fail", "time"} <= set(words)
    only_rates = {figure.measure for figure in figures} == {Measure.RATE}
    if marked or ("n risk" in words and not only_rates and (figures or not from_zero or opens_empty)):
        return [*listed, Role.INTERVAL, Role.END]
    # A survival below 1 in the first row holds at that row's time, which is then an end.
    if not from_zero and any(one.measure is Measure.SURVIVAL and one.values[0] < 1 for one in figures):
        return [Role.END, *listed, Role.INTERVAL]
    return [Role.INTERVAL, *listed, Role.END]


def _misfits(table: TextTable, guesses: list[Guess]) -> tuple[int, int]:
    """How many risk sets do not fit if a row's removals come after its number at risk, and if they come before it."""
    at_risk, events, lost = (_total(table, guesses, role) for role in (Role.AT_RISK, Role.CAUSE, Role.CENSORED))
    same = np.diff(group_of(table.columns, guesses)) == 0

    def misfit(row: slice) -> int:
        over = -np.diff(at_risk)[same] - events[row][same]
        return int((over != lost[row][same]).sum() if having(guesses, Role.CENSORED) else (over < 0).sum())

    return misfit(slice(-1)), misfit(slice(1, None))


def _total(table: TextTable, guesses: list[Guess], role: Role) -> Floats:
    parts = [counts_of(table.columns[at]) for at in having(guesses, role)]
    return np.asarray(np.sum([np.zeros(len(table.rows)), *parts], axis=0))


def _figures(table: TextTable, guesses: list[Guess]) -> list[Figure]:
    checks = (at for at, guess in enumerate(guesses) if guess == (Role.IGNORE, Reason.CHECKS))
    return [figure for at in checks if (figure := read_figure(table.names[at], table.columns[at]))]


def _last_row_closed(columns: IntervalColumns) -> IntervalColumns:
    """After starts alone, a last row that leaves survivors and prints their survival is as wide as the others."""
    start, end = columns.start.values, columns.end.values
    widths = np.unique(np.round((end - start)[np.isfinite(end)], 9))
    if len(widths) != 1 or not columns.at_risk or not all(map(is_number, columns.start.cells)):
        return columns
    left = columns.at_risk.values - np.sum([one.values for one in (*columns.events, columns.censored)], axis=0)
    survival = [one.values for one in columns.figures if one.measure is Measure.SURVIVAL]
    closing = np.isinf(end) & ((left > 0) | (columns.censored.values > 0)) & np.isfinite(survival).any(axis=0)
    if not closing.any():
        return columns
    closed = columns.closed_at(np.where(closing, start + widths[0], end), "The last is as wide as the others.")
    verdict = _verdict(closed)
    return closed if verdict and not verdict.wrong and verdict.at_end else columns
