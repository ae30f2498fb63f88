"""Guesses each column's role from its name, its cells, and whether the counts add up."""

import re
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from hazcalc.arrays import Floats, Ints
from hazcalc.reading.cells import DASHES, MISSING, looks_like_date, looks_numeric
from hazcalc.reading.counts import breaks_in_risk_sets, count_readings, group_codes
from hazcalc.reading.labels import split_label
from hazcalc.reading.layout import Table
from hazcalc.reading.numbers import COMMA, POINT
from hazcalc.reading.roles import Role, explicit_cause, names_an_event, role_by_name, words_of

Guess = tuple[Role, str]  # the role, and the reason as the end of a sentence
_TIMES = (Role.START, Role.END, Role.INTERVAL)
_USUAL = (Role.START, Role.END, Role.AT_RISK, Role.CAUSE, Role.CAUSE, Role.CENSORED)
_SAMPLE_ROWS = 500
_BY_NAME, _BY_POSITION = "its name says so", "it stands in that place in the usual order"
# Names that mean a role only when no column has a plainer name for it.
_SECOND_CHOICES = {
    Role.START: re.compile(r"(?:interval )?(?:lower|low|left|lo|min)(?: time| bound| limit)?|t ?1|time ?1"),
    Role.END: re.compile(r"(?:interval )?(?:upper|high|right|hi|max)(?: time| bound| limit)?|t ?[12]|time ?2|a"),
    Role.AT_RISK: re.compile(r"total|number|no|patients|subjects|survivors"),
}
_WEAK_AT_RISK = {"n", "y", "population", "alive"}


def guess_roles(table: Table) -> list[Guess]:
    columns = [column[:_SAMPLE_ROWS] for column in table.columns]
    guesses = [_by_name(name, cells) for name, cells in zip(table.names, columns, strict=True)]
    _settle_times(table.names, columns, guesses)
    _settle_at_risk(table.names, guesses)
    _settle_group(columns, guesses)
    if not {Role.AT_RISK} <= _roles(guesses) or not _roles(guesses) & {*_TIMES}:
        _by_position(table, columns, guesses)
    settled = [guess or _unknown(name) for name, guess in zip(table.names, guesses, strict=True)]
    if table.has_header:
        _drop_false_causes(table.names, columns, settled)
    return settled


def _roles(guesses: Sequence[Guess | None]) -> set[Role]:
    return {guess[0] for guess in guesses if guess}


def _having(guesses: Sequence[Guess | None], *roles: Role) -> list[int]:
    return [at for at, guess in enumerate(guesses) if guess and guess[0] in roles]


def _filled(cells: Sequence[str]) -> list[str]:
    return [cell for cell in cells if cell not in MISSING]


def _holds_labels(cells: Sequence[str]) -> bool:
    labels = sum(split_label(cell) is not None for cell in cells if not cell.isdecimal())
    return labels > 0 and 2 * (labels + sum(map(looks_like_date, cells))) >= len(cells)


def _by_name(name: str, cells: Sequence[str]) -> Guess | None:
    role, filled = role_by_name(name), _filled(cells)
    if role is Role.IGNORE:
        return role, "its name says that it is not a count of events"
    if role:
        return role, _BY_NAME
    if _holds_labels(cells):
        return Role.INTERVAL, "it holds interval labels"
    if filled and all(cell.endswith("%") for cell in filled):
        return Role.IGNORE, "it holds percentages"
    if names_an_event(name) and (not filled or any(map(looks_numeric, filled)) or len(cells) == 1):
        return None
    if not filled:
        return Role.IGNORE, "it is empty"
    if all(map(looks_like_date, filled)):
        return Role.IGNORE, "it holds dates"
    if 2 * sum(looks_numeric(cell) or cell in DASHES for cell in filled) < len(filled):
        return Role.IGNORE, "it holds text"
    return None


def _unknown(name: str) -> Guess:
    return (Role.CAUSE, "it holds counts") if name else (Role.IGNORE, "it has no name")


def _second_choice(role: Role, names: list[str], guesses: list[Guess | None]) -> None:
    if role not in _roles(guesses):
        for at, name in enumerate(names):
            if at not in _having(guesses, *_TIMES) and _SECOND_CHOICES[role].fullmatch(
                words_of(name.partition("(")[0])
            ):
                guesses[at] = role, _BY_NAME
                return


def _settle_times(names: list[str], columns: list[Sequence[str]], guesses: list[Guess | None]) -> None:
    intervals = _having(guesses, Role.INTERVAL)
    labelled = [at for at in intervals if _holds_labels(columns[at])]
    if not labelled and (not intervals or Role.START in _roles(guesses) or "lower" in map(words_of, names[:2])):
        _second_choice(Role.START, names, guesses)
        if Role.START in _roles(guesses):
            _second_choice(Role.END, names, guesses)
    if Role.END in _roles(guesses) and Role.START not in _roles(guesses) and len(intervals) == 1 and not labelled:
        after = _having(guesses, Role.END)[0]
        if columns[intervals[0]][1:2] == columns[after][:1]:
            guesses[intervals[0]] = Role.START, "it holds the starts"
            return
    if not intervals:
        return
    main = min(labelled or intervals, key=lambda at: not names[at])
    if {Role.START, Role.END} <= _roles(guesses) or (not labelled and _roles(guesses) & {Role.START, Role.END}):
        main = -1
    elif labelled:
        intervals += _having(guesses, Role.START, Role.END)
    elif main + 1 < len(names) and names[main + 1] in ("", names[main]):  # one name over two columns
        guesses[main : main + 2] = (Role.START, "it holds the starts"), (Role.END, "it holds the ends")
        return
    for at in intervals:
        if at != main:
            guesses[at] = Role.IGNORE, "another column gives the intervals"


def _settle_at_risk(names: list[str], guesses: list[Guess | None]) -> None:
    _second_choice(Role.AT_RISK, names, guesses)
    found = _having(guesses, Role.AT_RISK)
    # Beside the number entering, "nrisk" and "exposed to risk" are the effective number.
    entering = [at for at in found if re.search("enter|subs|beg|start", words_of(names[at]))]
    best = entering or [at for at in found if words_of(names[at]) not in _WEAK_AT_RISK] or found
    for at in set(found) - set(best):
        guesses[at] = Role.IGNORE, "another column gives the number at risk"


def _settle_group(columns: list[Sequence[str]], guesses: list[Guess | None]) -> None:
    """A column of text is the group when the intervals repeat and it tells the repeats apart."""
    if Role.GROUP in _roles(guesses):
        return
    times = _having(guesses, *_TIMES) or [at for at, guess in enumerate(guesses) if guess is None]
    if not times or len(set(columns[times[0]])) == len(columns[times[0]]):
        return
    for at, guess in enumerate(guesses):
        if guess == (Role.IGNORE, "it holds text") or (guess is None and at < times[0]):
            codes, _ = group_codes(columns[at])
            if len(set(zip(codes.tolist(), columns[times[0]], strict=True))) == len(codes):
                guesses[at] = Role.GROUP, "the intervals start again for each of its values"
                return


def _by_position(table: Table, columns: list[Sequence[str]], guesses: list[Guess | None]) -> None:
    """The usual six columns; more causes than two only when the risk sets prove it."""
    places = [at for at, guess in enumerate(guesses) if not guess or guess[0] not in (Role.IGNORE, Role.GROUP)]
    if not table.has_header and len(columns) == len(_USUAL) and not _roles(guesses) & {Role.GROUP, Role.INTERVAL}:
        places = list(range(len(_USUAL)))
        guesses[:] = [None] * len(_USUAL)
    if (
        len(places) > len(_USUAL)
        and not table.names[places[0]]
        and _counts_rows(columns[places[0]], columns[places[1]])
    ):
        guesses[places.pop(0)] = Role.IGNORE, "it numbers the rows"
    times = [Role.INTERVAL] if _having(guesses, Role.INTERVAL) == places[:1] else [Role.START, Role.END]
    causes = len(places) - len(times) - 2
    roles = [*times, Role.AT_RISK, *[Role.CAUSE] * causes, Role.CENSORED]
    if causes < 2 or (times == [Role.INTERVAL] and not _holds_labels(columns[places[0]])):
        return
    if any((guess := guesses[at]) and guess[0] is not role for at, role in zip(places, roles, strict=True)):
        return
    if causes > 2:
        at_risk, *removals = (count_readings("", columns[at]) for at in places[len(times) :])
        group = _group(columns, guesses)
        if not any(_add_up(at_risk.under(m), [r.under(m) for r in removals], group) for m in (POINT, COMMA)):
            return
    for at, role in zip(places, roles, strict=True):
        guesses[at] = guesses[at] or (role, _BY_POSITION)


def _counts_rows(cells: Sequence[str], starts: Sequence[str]) -> bool:
    return list(cells) == [str(number + 1) for number in range(len(cells))] and starts[0] == "0"


def _group(columns: list[Sequence[str]], guesses: Sequence[Guess | None]) -> Ints:
    found = _having(guesses, Role.GROUP)
    return group_codes(columns[found[0]])[0] if found else np.zeros(len(columns[0]), dtype=np.intp)


def _add_up(at_risk: Floats, removals: list[Floats], group: Ints) -> bool:
    """Whether the table has risk sets to compare, and each is the previous one less these removals."""
    broken, compared = breaks_in_risk_sets(at_risk, np.sum([0 * at_risk, *removals], axis=0), group)
    return compared > 0 and broken == 0


def _drop_false_causes(names: list[str], columns: list[Sequence[str]], guesses: list[Guess]) -> None:
    """Totals, proportions and other numbers under names that we do not know."""
    causes = _having(guesses, Role.CAUSE)
    doubtful = [at for at in causes if not explicit_cause(names[at])]
    if len(causes) < 2 or not doubtful or len(causes) > 30 or len(at_risks := _having(guesses, Role.AT_RISK)) != 1:
        return
    group, counted = _group(columns, guesses), _having(guesses, Role.CAUSE, Role.CENSORED)
    readings = {at: count_readings("", columns[at]) for at in (*at_risks, *counted)}
    versions = [{at: column.under(mark) for at, column in readings.items()} for mark in (POINT, COMMA)]

    def add_up_without(dropped: Sequence[int]) -> bool:
        return any(_add_up(v[at_risks[0]], [v[at] for at in counted if at not in dropped], group) for v in versions)

    if add_up_without([]):
        return
    values = versions[0]
    totals = [at for at in doubtful if _is_a_sum(at, values, causes) or _is_a_sum(at, values, counted)]
    strangers = [at for at in doubtful if not names_an_event(names[at])]
    suspects = list(dict.fromkeys([*totals, *strangers]))
    whole = all((values[at] % 1 == 0)[~np.isnan(values[at])].all() for at in readings if at not in strangers)
    fractions = [at for at in strangers if whole and (values[at] % 1 > 0).any() and not (values[at] > 1).any()]
    choices = [*combinations(suspects, 1), *combinations(suspects, 2), tuple(suspects)]
    proven = next((choice for choice in choices if len(choice) < len(causes) and add_up_without(choice)), None)
    likely = [*(at for at in totals if np.count_nonzero(values[at]) >= 3), *fractions]
    for at in proven or (likely if len(likely) < len(causes) else []):
        reason = "it holds proportions" if at in fractions else "the numbers at risk add up only without it"
        guesses[at] = Role.IGNORE, "it is the sum of other columns" if at in totals else reason


def _is_a_sum(at: int, values: dict[int, Floats], among: list[int]) -> bool:
    parts = [values[other] for other in among if other != at and values[other].any()]
    choices = [parts, *map(list, combinations(parts[:8], 2))]
    return len(parts) > 1 and any(np.allclose(values[at], np.sum(choice, axis=0), rtol=1e-9) for choice in choices)
