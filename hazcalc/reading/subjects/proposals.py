"""Which column plays which role in a subject table: an answer where the file leaves one, and otherwise a question."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from hazcalc.errors import InputError
from hazcalc.reading.subjects.censoring import Censoring, guess_censored, means_no_event
from hazcalc.reading.subjects.clues import (
    DEATH,
    END,
    ENTRY,
    OTHER_EVENTS,
    Clue,
    Support,
    clues_of,
    label_of,
    vocabulary,
)
from hazcalc.reading.subjects.endpoints import BIRTH, OFTEN_BLANK, Endpoint, find_endpoints
from hazcalc.reading.subjects.endpoints import death_columns as death_columns
from hazcalc.reading.subjects.follow_up.contradictions import future_ends, living_with_a_death
from hazcalc.reading.subjects.outcomes import outcome_labels
from hazcalc.reading.subjects.repeats import (
    as_count,
    as_id,
    constant_within,
    goes_on_after_events,
    repeated_ids,
    stacked_endpoints,
)
from hazcalc.reading.subjects.repeats import repeated_id as repeated_id
from hazcalc.reading.subjects.time_units import time_unit
from hazcalc.tables.columns import check_frame, column_of
from hazcalc.tables.dates import looks_like_dates
from hazcalc.tables.units import unit_in
from hazcalc.tables.wording import listing, named

_START = ENTRY | vocabulary(
    "origin randomisation randomization rand random diagnosis diag dx surgery baseline index enrolment enrollment"
    " enrolled inclusion included admission accept startstr"
)
_END = END | vocabulary("followup fu fup event outcome status stopstr")
_CAUSE = vocabulary("cause cod ucod causa ursache todesursache")
_MOST_NAMED = 4


@dataclass(frozen=True)
class Proposal:
    """Column names, or None unless just one fits. With `start`, both it and `time` hold dates."""

    time: Hashable = None
    start: Hashable = None
    event: Hashable = None
    censored: tuple[Hashable, ...] = ()
    group: Hashable = None  # never proposed
    entry: Hashable = None
    reason: str = ""  # why these values are taken for censoring, and how sure that is
    id: Hashable = None  # only where it repeats
    count: Hashable = None
    unit: str = ""  # of the time column, if the file says
    questions: tuple[str, ...] = ()  # what the user must settle; empty only when the proposal is sure
    candidates: Mapping[str, tuple[Hashable, ...]] = field(default_factory=dict)  # for each role, the likeliest first
    events: tuple[tuple[Hashable, Hashable], ...] = ()  # time and yes/no columns (or None) that belong together
    last_seen: Hashable = None
    cause: Hashable = None  # of each event, blank for the censored
    undecided: tuple[str, ...] = ()  # of entry, id and count: those that a column may or may not be


def outcome_counts(frame: pd.DataFrame, event: Hashable) -> dict[Hashable, int]:
    """The number of rows with each outcome, with labels merged as `subjects` merges them. Missing ones are not counted.

    >>> outcome_counts(pd.DataFrame({"status": ["Dead", "alive", "Dead", "dead ", None]}), "status")
    {'alive': 1, 'Dead': 3}
    """
    return outcome_labels(column_of(frame, event, "the outcome")).counts()


def propose_columns(frame: pd.DataFrame) -> Proposal:
    """The roles that the columns' names, variable labels and values settle, and a question for each that they do not.

    >>> proposal = propose_columns(pd.DataFrame({"AVAL": [30, 45, 80], "CNSR": [0, 1, 0], "TRTP": ["A", "B", "A"]}))
    >>> proposal.time, proposal.event, proposal.censored, proposal.questions
    ('AVAL', 'CNSR', (1,), ())
    >>> propose_columns(pd.DataFrame({"time": [30, 45, 80], "status": [1, 2, 2]})).questions
    ('Which values of "status" mean that no event was seen (censored)? It holds 1 and 2.',)
    """
    check_frame(frame)
    clues = clues_of(frame)
    if standard := _as_adtte(frame, clues):
        return standard
    ids = repeated_ids(frame, clues)
    counts = _ranked(clues, lambda clue: as_count(clue, clues))
    measured = [c for c in clues if as_id(c) < Support.LIKELY and not c.numbers_the_rows and c not in ids[:1]]
    endpoints, last_seen = find_endpoints(measured)
    times, starts = _times(measured, endpoints), _starts(measured)
    events = _events(measured, endpoints, times)
    cause = None if endpoints else _cause(measured, events)
    events = [clue for clue in events if clue is not cause]
    starts = [clue for clue in starts if clue not in times[:1]]
    entries = _entries(measured, times[0]) if times else []

    time = start = event = None
    questions = _row_questions(frame, clues, ids, counts)
    if endpoints:
        questions.append(_endpoint_question(endpoints, last_seen))
    else:
        time, start = _sure_time(times, starts, any(clue.words & ENTRY and clue.holds_times for clue in measured))
        event = _sure_event(events)
        if time and ids and _is_a_visits_day(time, constant_within(frame, ids[0], clues)):
            time = start = None
        if time and time.has_plus_signs and not any(clue.as_event >= Support.LIKELY for clue in events):
            event, events = time, [time]
        questions += [] if time else [_time_question(times, starts)]
        questions += [] if event else [_event_question(events)]
    if time and event and time.topic and event.topic and time.topic != event.topic:
        questions.append(
            f"Do {named(time.name)} and {named(event.name)} belong together? They seem to be about different events."
        )
        time = start = event = None
    censoring = Censoring((), "No column looks like an outcome.")
    if event and event is time:
        censoring = Censoring((), "A time with a plus after it is censored.")
        questions.append(f"Does a plus in {named(event.name)} mean that no event was seen (censored)?")
    elif events:
        blanks = _share_without_outcome(frame, ids, events[0])
        censoring, about_values = _outcome_questions(frame, events[0], blanks)
        questions += about_values if event else []
        if event and times and (lopsided := _lopsided_questions(frame, event, time or times[0])):
            questions += lopsided
            time, start = (time, start) if ids else (None, None)  # a subject's other row may have it
        questions += living_with_a_death(frame, clues, event.name, censoring.values) if event else []
    if event and cause:
        questions.append(f"Are the events to be told apart by {named(cause.name)}? It is blank for the censored.")
    if time and start:
        questions += future_ends(frame[start.name], [frame[time.name]])
    entry = entries[0] if time and len(entries) == 1 and _is_entry(entries[0], time) else None
    if asks_entry := bool(entries and not entry and not times[0].is_date):
        questions.append(f"Is {_either(entries)} the time at which each subject came under observation (late entry)?")
    id = _sure_id(frame, clues, ids, time, event, censoring)
    count = counts[0] if len(counts) == 1 and as_count(counts[0], clues) is Support.EVIDENT else None

    roles = {"time": times, "event": events, "start": starts, "entry": entries, "id": ids, "count": counts}
    is_open = {"entry": asks_entry, "id": ids and not id, "count": counts and not count}
    return Proposal(
        time=_name(time),
        start=_name(start),
        event=_name(event),
        censored=censoring.values,
        entry=_name(entry),
        reason=censoring.reason,
        id=_name(id),
        count=_name(count),
        unit=time_unit(frame, times[0].name) if times and not times[0].is_date else "",
        questions=tuple(questions),
        candidates={role: tuple(clue.name for clue in found) for role, found in roles.items()},
        events=tuple((endpoint.time.name, _name(endpoint.flag)) for endpoint in endpoints),
        last_seen=_name(last_seen),
        cause=_name(cause) if event else None,
        undecided=tuple(role for role, asked in is_open.items() if asked),
    )


def propose_censored(frame: pd.DataFrame, event: Hashable) -> tuple[tuple[Hashable, ...], str]:
    """Which values of an outcome column seem to mean censored, and a sentence on how sure that is."""
    try:
        return guess_censored(event, outcome_counts(frame, event), label_of(frame, event))[:2]
    except InputError as error:
        return (), str(error)


def _as_adtte(frame: pd.DataFrame, clues: Sequence[Clue]) -> Proposal | None:
    """CDISC's time-to-event file says by its standard which column is what."""
    by_name = {str(clue.name).upper(): clue for clue in clues}
    time, event = by_name.get("AVAL"), by_name.get("CNSR")
    if not (time and event and time.holds_times and event.values):
        return None
    censoring, about_values = _outcome_questions(frame, event, event.blank_share)
    ids = [clue for clue in repeated_ids(frame, clues) if as_id(clue) >= Support.LIKELY]
    if usubjid := by_name.get("USUBJID"):  # the others repeat between sites
        ids = [clue for clue in ids if clue is usubjid]
    candidates = {"time": (time.name,), "event": (event.name,), "id": tuple(clue.name for clue in ids)}
    return Proposal(
        time=time.name,
        event=event.name,
        censored=censoring.values,
        reason=censoring.reason,
        unit=time_unit(frame, time.name),
        questions=(*_row_questions(frame, clues, ids, []), *about_values, *_lopsided_questions(frame, event, time)),
        candidates=dict.fromkeys(("start", "entry", "count"), ()) | candidates,
        undecided=("id",) if ids else (),
    )


def _cause(clues: Sequence[Clue], events: Sequence[Clue]) -> Clue | None:
    """Named as one, and filled for those alone whose status is an event."""
    named_so = [clue for clue in clues if clue.words & _CAUSE and clue.blank_share and not clue.is_date]
    flags = [clue for clue in events if clue.is_flag and clue.as_event is Support.EVIDENT and clue not in named_so]
    if len(named_so) != 1 or len(flags) != 1 or named_so[0].sample.nunique() < 2:
        return None
    labels = outcome_labels(flags[0].sample)
    censored = guess_censored(flags[0].name, labels.counts(), flags[0].label).values
    filled = labels.counts(named_so[0].sample.notna().to_numpy())
    shares = ((value in censored, filled[value] / rows) for value, rows in labels.counts().items())
    return named_so[0] if censored and all(share < 0.1 if no else share > 0.5 for no, share in shares) else None


def _sure_id(
    frame: pd.DataFrame,
    clues: Sequence[Clue],
    ids: list[Clue],
    time: Clue | None,
    event: Clue | None,
    censoring: Censoring,
) -> Clue | None:
    head = frame.head(20_000)
    if len(ids) != 1 or head[ids[0].name].nunique() > 0.95 * head[ids[0].name].count():  # a few repeats may be slips
        return None
    if as_id(ids[0]) < Support.LIKELY:  # twins share much, but not their follow-up
        return ids[0] if any(one.as_time is Support.EVIDENT for one in constant_within(frame, ids[0], clues)) else None
    if time and event and event is not time:
        has_event = (head[event.name].notna() & ~head[event.name].isin(censoring.values)).to_numpy()
        if goes_on_after_events(head[ids[0].name], head[time.name], has_event):
            return None
    return ids[0]


def _name(clue: Clue | None) -> Hashable:
    return None if clue is None else clue.name


def _ranked(clues: Iterable[Clue], support: Callable[[Clue], Support]) -> list[Clue]:
    return sorted(filter(support, clues), key=support, reverse=True)


def _either(clues: Sequence[Clue]) -> str:
    *rest, last = (named(clue.name) for clue in clues[:_MOST_NAMED])
    return f"{', '.join(rest)} or {last}" if rest else last


def _times(clues: Sequence[Clue], endpoints: Sequence[Endpoint]) -> list[Clue]:
    """Columns of times, and dates that could end follow-up."""
    paired = [endpoint.time for endpoint in endpoints if endpoint.flag]
    dates = [clue for clue in clues if clue.is_date]
    has_entry = any(clue.words & ENTRY and clue.holds_times and not clue.is_about_something_else for clue in clues)

    def merit(clue: Clue) -> tuple[float, ...]:
        if clue.is_date:
            support = 2.5 if clue.words & _END or clue.topic else 0.5 if clue.words & (_START | BIRTH) else 1.5
            size = float(np.nanmean(clue.numbers)) if np.isfinite(clue.numbers).any() else 0.0
        else:
            support, size = clue.as_time, clue.sample.nunique()
            support -= 0.25 * (clue.is_about_something_else or clue.as_event > clue.as_time)
        named_so = support > 1
        complete = clue.blank_share < OFTEN_BLANK
        ends_entry = has_entry and bool(clue.words & END)
        return (
            clue in paired,
            support - (not complete and not (clue.is_date and len(dates) == 2)),
            ends_entry,
            named_so and clue.topic == DEATH,
            named_so and not clue.stem,
            size,
        )

    return sorted([*(c for c in clues if c.as_time), *(dates if len(dates) > 1 else ())], key=merit, reverse=True)


def _starts(clues: Sequence[Clue]) -> list[Clue]:
    def demerit(clue: Clue) -> tuple[bool, ...]:
        return (
            bool(clue.words & BIRTH),
            not clue.words & _START,
            clue.blank_share > OFTEN_BLANK,
            bool(clue.words & _END),
        )

    return sorted((clue for clue in clues if clue.is_date), key=demerit)


def _events(clues: Sequence[Clue], endpoints: Sequence[Endpoint], times: Sequence[Clue]) -> list[Clue]:
    """The one that goes with the likeliest time comes first."""
    time = times[0] if times else None
    paired = {endpoint.flag: endpoint.time for endpoint in endpoints}

    def merit(clue: Clue) -> tuple[float, ...]:
        partner = paired.get(clue)
        alike = time is not None and bool(time.topic) and time.topic == clue.topic
        usable = len(clue.values) > 1 and clue.blank_share < OFTEN_BLANK and not clue.is_about_something_else
        usable = usable and not clue.is_a_group
        return partner is time, partner is not None, clue.as_event, alike, usable, clue.is_flag

    possible = [clue for clue in clues if clue.as_event and (clue is not time or clue.as_event > clue.as_time)]
    return sorted(possible, key=merit, reverse=True)


def _sure_time(times: Sequence[Clue], starts: Sequence[Clue], has_entry: bool) -> tuple[Clue | None, Clue | None]:
    """The time, and the start if they are dates."""
    if evident := [clue for clue in times if clue.as_time is Support.EVIDENT]:
        # An exit or a stop is a length of time only if it is known where follow-up began.
        lacks_entry = evident[0].name_words & {"exit", "stop", "end"} and not has_entry
        return evident[0] if evident == times[:1] and not lacks_entry else None, None
    if len(times) == 1 and not starts and not times[0].is_about_something_else and not times[0].words & (ENTRY | END):
        return times[0], None  # nothing else can be
    starts = [clue for clue in starts if not clue.words & BIRTH]
    if len(starts) != 1 or not times[0].is_date or any(clue.as_time is Support.LIKELY for clue in times):
        return None, None
    start, end = starts[0], times[0]
    by_name = start.words & _START and end.words & _END and not start.words & _END and not end.words & _START
    unnamed_numbers = any(clue.is_day_number and not looks_like_dates(clue.sample) for clue in (start, end))
    in_order = np.mean(end.numbers < start.numbers) < 0.5
    is_all = len(times) == 2 and not start.words & _END and not end.words & (_START | BIRTH) and not end.blank_share
    return (end, start) if (by_name or is_all) and in_order and not unnamed_numbers else (None, None)


def _is_a_visits_day(time: Clue, constant: Sequence[Clue]) -> bool:
    """Another column, with one value for each subject, is then always later."""
    ends = (clue for clue in constant if clue.as_time and not clue.is_about_something_else)
    return time not in constant and any(np.mean(clue.numbers >= time.numbers) > 0.95 for clue in ends)


def _sure_event(events: Sequence[Clue]) -> Clue | None:
    evident = [clue for clue in events if clue.as_event is Support.EVIDENT]
    is_only = len(events) == 1 and (events[0].is_flag or bool(evident))
    if is_only and not (events[0].is_about_something_else or events[0].is_a_group):
        has_a_name = events[0].stem - {"column", *"0123456789"}
        return events[0] if has_a_name or evident else None  # nothing else can be
    if len(evident) != 1:
        return None
    if not evident[0].is_named_as_an_event and not any(map(means_no_event, evident[0].values)):
        return None  # a reason for leaving, of which death is one
    # A yes/no column for one kind of event leaves room for another kind beside it.
    rivals = (clue for clue in events[1:] if clue.as_event is Support.LIKELY and clue.is_flag)
    if evident[0].is_flag and any(clue.topic or (evident[0].topic and clue.words & OTHER_EVENTS) for clue in rivals):
        return None
    return evident[0]


def _entries(clues: Sequence[Clue], time: Clue) -> list[Clue]:
    """Age at entry is a covariate, unless the time is an age too."""
    named_so = (c for c in clues if c.words & (ENTRY | {"left"}) or c.name_words in ({"t", "0"}, {"time", "0"}))
    usable = (clue for clue in named_so if clue is not time and clue.holds_times and not clue.is_flag)
    return [
        clue
        for clue in usable
        if ("age" in clue.words) == ("age" in time.words)
        and (clue.numbers > 0).any()
        and (clue.stem <= ENTRY | {"age", "left", "0", "delayed", "late"} or clue.words & {"time", "days", "months"})
    ]


def _is_entry(entry: Clue, time: Clue) -> bool:
    """Never after the exit; and named as its counterpart, or so in too many rows for chance."""
    same_unit = len({unit_in(clue.words) for clue in (entry, time)} - {None}) < 2
    understood = entry.name_words & ENTRY and entry.stem <= ENTRY | {"age", "delayed", "late"}
    fits = understood and same_unit and not time.is_date and not (entry.numbers > time.numbers).any()
    return bool(fits and (time.words & END or (len(time.sample) >= 20 and "start" not in entry.words)))


def _row_questions(frame: pd.DataFrame, clues: Sequence[Clue], ids: list[Clue], counts: list[Clue]) -> list[str]:
    questions = []
    if stacked := stacked_endpoints(frame, clues):
        name, values = stacked
        questions.append(f"Which endpoint is to be analysed? Column {named(name)} lists {listing(values)}.")
    if ids:
        questions.append(
            f"Do rows with the same {_either(ids)} belong to one subject? Some values occur more than once."
        )
    if counts:
        questions.append(f"Does {_either(counts)} say how many subjects each row stands for?")
    return questions


def _endpoint_question(endpoints: Sequence[Endpoint], last_seen: Clue | None) -> str:
    parts = [named(time.name) + (f" with {named(flag.name)}" if flag else "") for time, flag in endpoints]
    if len(parts) == 1:
        return f"Is {parts[0]} blank for those who had no event, and {named(_name(last_seen))} their last contact?"
    return f"Which events are to be analysed? The file seems to record several: {'; '.join(parts)}."


def _time_question(times: Sequence[Clue], starts: Sequence[Clue]) -> str:
    if not times:
        return "Which column holds the follow-up time? None holds times, and no two hold dates. A step can compute it."
    if times[0].is_date and starts:
        return f"Does follow-up run from {named(starts[0].name)} to {named(times[0].name)}?"
    best = [clue for clue in times if clue.as_time >= min(times[0].as_time, Support.LIKELY)]
    if len(best) == 1 and len(times) > 1:  # one name would read as the answer
        best = list(times)
    return f"Which column holds the follow-up time? It may be {_either(best)}."


def _event_question(events: Sequence[Clue]) -> str:
    named_so = [clue for clue in events if clue.as_event >= Support.LIKELY]
    best = named_so if len(named_so) > 1 else [clue for clue in events if not clue.is_about_something_else]
    hint = f"It may be {_either(best)}." if best else "None looks like it. A step can make one by rules."
    return f"Which column says how follow-up ended? {hint}"


def _share_without_outcome(frame: pd.DataFrame, ids: Sequence[Clue], event: Clue) -> float:
    """The share of subjects without an outcome. One that another of their rows has is not missing."""
    if not ids or not event.blank_share:
        return event.blank_share
    head = frame.head(20_000)
    return float((head[event.name].groupby(head[ids[0].name]).count() == 0).mean())


def _outcome_questions(frame: pd.DataFrame, event: Clue, blank_share: float) -> tuple[Censoring, list[str]]:
    """From every row, since one rare value can change the answer."""
    try:
        labels = outcome_labels(frame[event.name])
    except InputError as error:
        return Censoring((), str(error)), [f"Is {named(event.name)} the outcome? It has very many different values."]
    counts = labels.counts()
    censoring = guess_censored(event.name, counts, event.label)
    questions = []
    if not censoring.sure:
        questions.append(
            f"Which values of {named(event.name)} mean that no event was seen (censored)? It holds {listing(counts)}."
        )
    if blank_share > 0.25:
        questions.append(f"What does a blank in {named(event.name)} mean? Such rows are left out, and there are many.")
    return censoring, questions


def _lopsided_questions(frame: pd.DataFrame, event: Clue, time: Clue) -> list[str]:
    """To leave out much of one outcome for lack of a time would bias every result."""
    if not (blank := frame[time.name].isna().to_numpy()).any():
        return []
    try:
        labels = outcome_labels(frame[event.name])
    except InputError:
        return []
    counts, lost = labels.counts(), labels.counts(blank)
    least = min((lost[value] / rows for value, rows in counts.items()), default=0)
    mend = " If they were still followed when the data were taken, give a closing date." if time.is_date else ""
    return [
        f"Is the time kept in another column for those with {named(value)} in {named(event.name)}? "
        f"{named(time.name)} is blank for {lost[value]:,} of these {rows:,}, who would be left out.{mend}"
        for value, rows in counts.items()
        if 2 * lost[value] >= rows or (lost[value] >= 5 and lost[value] / rows > least + 0.25)
    ][:1]
