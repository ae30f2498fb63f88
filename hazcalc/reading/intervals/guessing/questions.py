"""What the user should be asked before a proposed reading is used."""

from hazcalc.reading.cells.interval_labels import single_time
from hazcalc.reading.intervals.counts import counts_of, starts_of
from hazcalc.reading.intervals.guessing.causes import Reason, add_up, group_of, having
from hazcalc.reading.intervals.guessing.support import Supported
from hazcalc.reading.intervals.own_figures import Measure
from hazcalc.reading.intervals.roles import Role, explicit_cause, names_an_age, names_an_event, symbol_of
from hazcalc.reading.layout.table import TextTable
from hazcalc.tables.wording import joined, quoted

_SAMPLE_ROWS = 500


def questions_about(table: TextTable, reading: Supported) -> list[str]:
    table, guesses = table.only(range(min(len(table.rows), _SAMPLE_ROWS))), reading.guesses

    def named(places: list[int], word: str = "and") -> str:
        return joined((quoted(table.names[at] or f"Column {at + 1}") for at in places[:4]), word)

    questions = list(table.questions)
    verdict = reading.verdict
    is_confirmed = reading.agrees and verdict and verdict.of_all_causes and verdict.measure is not Measure.RATE
    if not is_confirmed:
        if unsure := _unsure_causes(table, reading):
            questions.append(f"Does {named(unsure, 'or')} count events, and not the censored or something else?")
        if table.has_header and (
            last := [at for at in having(guesses, Role.CENSORED) if guesses[at][1] is Reason.POSITION]
        ):
            questions.append(f"Does {named(last)} count the censored? Only its place suggests so.")
        if times := _unsure_times(table, reading):
            meant, other = ("end", "start") if guesses[times[0]][0] is Role.END else ("start", "end")
            questions.append(f"Is each {named(times)} the {meant} of its interval, and not the {other}?")
    if falling := [at for at, (_, why) in enumerate(guesses) if why is Reason.ONLY_FALLS]:
        questions.append(f"Does {named(falling, 'or')} hold survivors, who leave only by the event?")
    if rates := having(guesses, Role.RATE):
        questions.append(f"Is {named(rates)} the rate of the event, per unit of time?")
    return questions


def _unsure_causes(table: TextTable, reading: Supported) -> list[int]:
    """Arithmetic shows who leaves, but not why."""
    guesses, names = reading.guesses, table.names
    causes = having(guesses, Role.CAUSE)
    unknown = [
        at
        for at in causes
        if not (names_an_event(names[at]) or explicit_cause(names[at]) or symbol_of(names[at]) or len(names[at]) == 1)
        if guesses[at][1] is not Reason.POSITION
    ]
    sizes, lost = having(guesses, Role.AT_RISK), having(guesses, Role.CENSORED)
    if not unknown or len(sizes) != 1:
        return unknown if len(causes) > 1 else []
    removals = [counts_of(table.columns[at]) for at in (*(having(guesses, Role.ALL_CAUSES) or causes), *lost)]
    if not add_up(counts_of(table.columns[sizes[0]]), removals, group_of(table.columns, guesses)):
        return unknown
    return [] if lost or len(causes) == 1 or symbol_of(names[sizes[0]]) else unknown


def _unsure_times(table: TextTable, reading: Supported) -> list[int]:
    """Single times of follow-up that do not begin at 0."""
    guesses = reading.guesses
    times = having(guesses, Role.INTERVAL) or [
        at for at in having(guesses, Role.END) if guesses[at][1] is Reason.LISTED
    ]
    if not times or not having(guesses, Role.CAUSE) or any(map(symbol_of, table.names)):
        return []
    cells = table.columns[times[0]]
    is_unsure = all(map(single_time, cells)) and starts_of(cells).min() > 0 and not names_an_age(table.names[times[0]])
    return times if is_unsure else []
