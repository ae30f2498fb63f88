"""A first guess at which column plays which role in a subject table, for the user to confirm."""

import re
from collections.abc import Hashable, Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hazcalc.errors import InputError
from hazcalc.reading.dates import looks_like_dates
from hazcalc.reading.limits import MAX_GROUPS
from hazcalc.reading.subject_columns import column_of, try_numbers
from hazcalc.reading.subject_labels import label_key, listing, quoted
from hazcalc.reading.subject_outcomes import MAX_OUTCOME_VALUES, outcome_labels

_SAMPLE_ROWS = 5_000
_MOST_COLUMNS = 500

# Words of column names, the likeliest first.
_TIME = "aval time ftime futime stime survtime followup fu duration days months years weeks exit stop tstop surv os t"
_EVENT = "status fstatus outcome cause event evt etype cnsr censor censored cens death died dead relapse delta e d"
_GROUP = "group arm trt trtp trta trt01p trt01a treatment treat rx grp cohort strata disease ulcer stage sex gender"
_ENTRY = "entry tstart truncation enter"
_START_DATE = "startdt start origin randomisation randomization randdt diagnosis dx transplant surgery baseline entry"
_END_DATE = "adt end exit last stop followup fu event outcome"
_IDENTIFIER = "id subjid usubjid subject patient no nr number unnamed index row"
_CENSOR_FLAG = "cnsr censor censored cens censoring"
_NO_EVENT = re.compile(
    r"(right|admin\w*)?cens(or\w*)?|(still)?alive\w*|living|survived|survivor|(event|disease|relapse)free|no(event)?s?"
    r"|none|ongoing|lost(to)?(followup|fu)?|ltfu|withdr[ae]wn?\w*|endof(study|followup)|\w+censored"
)
_EVENT_WORD = re.compile(r"relapse|progress|recur|death|dead|died")


@dataclass(frozen=True)
class Proposal:
    """Column names, or None where nothing fits. With `start`, both it and `time` hold dates."""

    time: Hashable = None
    start: Hashable = None
    event: Hashable = None
    censored: tuple[Hashable, ...] = ()
    group: Hashable = None
    entry: Hashable = None
    reason: str = ""  # why these values are taken for censoring, and how sure that is


def outcome_counts(frame: pd.DataFrame, event: Hashable) -> dict[Hashable, int]:
    """The number of rows with each outcome, with labels merged as `subjects` merges them. Missing ones are not counted.

    >>> outcome_counts(pd.DataFrame({"status": ["Dead", "alive", "Dead", "dead ", None]}), "status")
    {'alive': 1, 'Dead': 3}
    """
    labels = outcome_labels(column_of(frame, event, "the outcome"))
    counts = np.bincount(labels.codes + 1, minlength=len(labels.values) + 1)[1:]
    return dict(zip(labels.values, counts.tolist(), strict=True))


def propose_columns(frame: pd.DataFrame) -> Proposal:
    """Guess the roles from the columns' names and from a sample of their rows.

    >>> proposal = propose_columns(pd.DataFrame({"AVAL": [30, 45, 80], "CNSR": [0, 1, 0], "TRTP": ["A", "B", "A"]}))
    >>> proposal.time, proposal.event, proposal.censored, proposal.group
    ('AVAL', 'CNSR', (1,), 'TRTP')
    """
    sample = frame.iloc[:: max(len(frame) // _SAMPLE_ROWS, 1), :_MOST_COLUMNS]
    sample = sample.loc[:, ~sample.columns.duplicated(keep=False)]
    columns = {name: column for name, column in sample.items() if column.notna().any()}
    dates = [name for name, column in columns.items() if looks_like_dates(column)]
    distinct = {name: column.nunique() for name, column in columns.items() if name not in dates}
    durations = [name for name in distinct if _holds_times(columns[name])]

    time = _best_named([name for name in durations if not _named(name, f"{_ENTRY} start age {_CENSOR_FLAG}")], _TIME)
    labelled = [name for name, count in distinct.items() if count <= MAX_OUTCOME_VALUES]
    event = _best_named([name for name in labelled if name != time], _EVENT)
    if event is None:
        others = [name for name in labelled if name != time and not _named(name, f"{_GROUP} {_IDENTIFIER}")]
        event = min(
            others,
            key=lambda name: (not _says_no_event(columns[name]), distinct[name] < 2, distinct[name]),
            default=None,
        )

    start = entry = None
    if time is None and len(dates) >= 2:
        end = _best_named(dates, _END_DATE)
        start = _first(
            _best_named([name for name in dates if name != end], _START_DATE), *(n for n in dates if n != end)
        )
        time = _first(end, *(name for name in reversed(dates) if name != start))
    else:
        free = [name for name in durations if name != event]
        if time is None:
            unnamed = [name for name in free if not _named(name, f"{_IDENTIFIER} {_ENTRY} start")]
            time = _first(_best_named(unnamed, _TIME), *(n for n in unnamed if not _named(n, "age")), *unnamed)
        entry = _best_named([name for name in free if name != time], f"{_ENTRY} start")
        if entry is not None and (time is None or not _is_entry(columns[entry], columns[time])):
            entry = None

    categories = [name for name in labelled if 2 <= distinct[name] <= MAX_GROUPS and name not in (time, event, entry)]
    censored, reason = ((), "No column looks like an outcome.") if event is None else propose_censored(frame, event)
    return Proposal(time, start, event, censored, _best_named(categories, _GROUP), entry, reason)


def propose_censored(frame: pd.DataFrame, event: Hashable) -> tuple[tuple[Hashable, ...], str]:
    """Which values of an outcome column seem to mean censored, and a sentence on how sure that is."""
    try:
        counts = outcome_counts(frame, event)
    except InputError as error:
        return (), str(error)
    by_key = {label_key(value): value for value in counts}
    if _named(event, "cnsr") and (
        positive := tuple(value for key, value in by_key.items() if key.isdecimal() and key != "0")
    ):
        return positive, f"In CDISC data, CNSR is 0 for an event, and {listing(positive)} means censored."
    if _named(event, _CENSOR_FLAG) and by_key and set(by_key) <= {"0", "1", "yes", "no", "y", "n"}:
        flagged = tuple(value for key, value in by_key.items() if key in ("1", "yes", "y"))
        return flagged, (
            f"This is a guess: the name {quoted(event)} suggests that 1 or yes means censored, but some data use "
            "such a column the other way round. Check it against the counts."
        )
    if worded := tuple(value for value in counts if _means_no_event(value)):
        return worded, f"Going by the wording, {listing(worded)} means censored."
    if "0" in by_key:
        return (
            by_key["0"],
        ), f"By the usual convention, {quoted(by_key['0'])} means censored. Check that it does here."
    if set(by_key) == {"1", "2"}:
        return (
            by_key["1"],
        ), "This is a guess: with the codes 1 and 2, often 1 means censored and 2 the event. Check it."
    if len(counts) > 1 and all(key.isdecimal() for key in by_key):
        commonest = max(counts, key=lambda value: counts[value])
        return (commonest,), (
            f"This is a guess: no code is 0, so the commonest, {quoted(commonest)}, is taken to mean censored. "
            "Check it against the data's code book."
        )
    return (), "No value looks like censoring, so every subject counts as having had an event. Check that this is so."


def _words(name: Hashable) -> set[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(name)).lower()
    return {*re.findall(r"[a-z0-9]+", spaced), *re.findall(r"[a-z]{2,}", spaced), re.sub(r"[^a-z0-9]", "", spaced)} | (
        {"followup"} if re.search(r"follow.?up", spaced) else set()
    )


def _named(name: Hashable, vocabulary: str) -> bool:
    return not _words(name).isdisjoint(vocabulary.split())


def _best_named(names: Iterable[Hashable], vocabulary: str) -> Hashable:
    """The name with the likeliest word; of several, the one with the fewest other words."""
    words = {name: _words(name) for name in names}
    for word in vocabulary.split():
        if matches := [name for name in words if word in words[name]]:
            return min(matches, key=lambda name: len(words[name]))
    return None


def _first(*names: Hashable) -> Hashable:
    return next((name for name in names if name is not None), None)


def _holds_times(column: pd.Series) -> bool:
    """Mostly numbers that are not negative: one typo must not hide the column, since its error is the help."""
    if column.dtype.kind in "mb":
        return column.dtype.kind == "m"
    numbers, _ = try_numbers(column.dropna().head(200))
    return bool((numbers >= 0).mean() > 0.5)


def _is_entry(entry: pd.Series, time: pd.Series) -> bool:
    entries, times = try_numbers(entry)[0], try_numbers(time)[0]
    return bool((entries > 0).any() and not (entries > times).any())


def _means_no_event(value: Hashable) -> bool:
    word = re.sub(r"[^a-z]", "", str(value).lower())
    return (
        bool(_NO_EVENT.fullmatch(word))
        and not _EVENT_WORD.search(word.replace("relapsefree", ""))
        and word not in ("uncensored", "notcensored")
    )


def _says_no_event(column: pd.Series) -> bool:
    return any(_means_no_event(value) for value in column.dropna().unique())
