"""Paths from a row for each subject, with columns for each event. A subject's state is the latest event so far."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from hazcalc.arrays import Bools, Floats, Ints
from hazcalc.errors import InputError
from hazcalc.reading.cells.dates import read_dates, time_between
from hazcalc.reading.states.shared import check_size, final_states, left_out_note, read_groups, with_ties
from hazcalc.reading.subjects.first_event import EventColumns, read_events
from hazcalc.tables.columns import column_of, name_rows
from hazcalc.tables.dates import looks_like_dates
from hazcalc.tables.labels import without_unused
from hazcalc.tables.limits import MAX_STATES
from hazcalc.tables.paths import NO_MOVE, Paths, entry_name
from hazcalc.tables.wording import counted, named, quoted


def paths_from_events(
    frame: pd.DataFrame,
    events: Mapping[Any, Any],
    final: object = (),
    *,
    last_seen: Hashable = None,
    start: Hashable = None,
    group: Hashable = None,
    entry: Hashable = None,
    closing_date: object = None,
    day_first: bool | None = None,
) -> Paths:
    """Everyone begins in "Entry", and each event, given as for `first_event`, is a state. `final` ones end a path.

    At a tie a subject goes straight to the final state, or else to the one listed last. Without a final event,
    follow-up ends at the latest of the subject's times and `last_seen`. With `start` the columns hold dates, and time
    is in days since the start. With `entry` a subject is at risk only after it. A `closing_date` ends all follow-up,
    also that of subjects who have no last date.

    >>> frame = pd.DataFrame({"relapse": [3, None, None], "months": [9, 5, 7], "dead": [1, 1, 0]})
    >>> paths_from_events(frame, {"Relapse": "relapse", "Death": ("months", "dead")}, final=["Death"])
    Paths: 3 subjects in 4 stays
      Entry → Relapse: 1
      Entry → Death: 1
      Relapse → Death: 1
    """
    check_size(frame)
    others = {
        role: name for role, name in {"last": last_seen, "entry": entry, "start": start}.items() if name is not None
    }
    read = read_events(frame, events, list(others.values()), day_first)
    names, notes, column = tuple(read.parts), read.notes, read.columns[0]
    if len(names) >= MAX_STATES:
        raise InputError(
            f"There are {len(names)} events. Give at most {MAX_STATES - 1}, since the start is a state too."
        )
    is_final, groups = final_states(final, names), read_groups(frame, group)
    times = _since_start(read, start)
    event_times, other_times = times[:, : len(names)], dict(zip(others, times[:, len(names) :].T, strict=True))
    happened, unknown = _what_happened(frame, read, event_times, notes)
    last_contact = np.fmax(
        np.fmax.reduce(np.where(happened, np.nan, event_times), axis=1), other_times.get("last", np.nan)
    )
    last_time = np.fmax(np.fmax.reduce(event_times, axis=1), last_contact)
    if closing_date is not None:
        closing, is_later = _closing(read, closing_date, day_first)
        happened &= ~is_later[:, : len(names)]
        last_time = np.where(np.isnan(last_contact) | is_later.any(axis=1), closing, last_time)
        last_time = np.fmax(last_time, np.fmax.reduce(np.where(happened, event_times, np.nan), axis=1))

    final_time = np.where(happened & is_final, event_times, np.inf).min(axis=1)
    ends = np.where(np.isfinite(final_time), final_time, last_time)
    entries = other_times.get("entry", np.zeros(len(frame)))
    unknown &= ~(event_times > final_time[:, None])
    missing = {f"the event {named(name)}": rows for name, rows in zip(names, unknown.T, strict=True)}
    missing |= {"the end of follow-up": np.isnan(ends), named(group): groups.codes < 0}
    if entry is not None:
        missing[named(entry)] = np.isnan(entries)
    keep = ~np.logical_or.reduce(list(missing.values()))
    notes += groups.notes
    if not keep.all():
        notes.append(left_out_note(int((~keep).sum()), missing, column))
    if (unseen := keep & (((entries > 0) & (entries >= ends)) | (ends < 0))).any():
        keep &= ~unseen
        rows = name_rows(unseen, column, values=False)
        notes.append(f"Left out {counted(int(unseen.sum()), 'subject')} whose follow-up ends by their entry ({rows}).")
    if not keep.any():
        raise InputError(f"No row can be used. {notes[-1]} Check the choice of columns.")

    happened &= keep[:, None]
    late = happened & (event_times > final_time[:, None])
    if (rows_late := late.any(axis=1)).any():
        notes.append(
            f"For {counted(int(rows_late.sum()), 'subject')} an event is recorded after a final state "
            f"({name_rows(rows_late, column, values=False)}). It does not count: check these times."
        )
    person, time, target, tied = _moves(np.where(happened & ~late, event_times, np.nan), is_final)
    if tied.any():
        notes.append(
            f"{counted(int(tied.sum()), 'subject')} had two events at the same time "
            f"({name_rows(tied, column, values=False)}), and went straight to the final state, or else to the one "
            "listed last."
        )
    censored = np.flatnonzero(keep & np.isinf(final_time))
    person, began, time, source, target = _stays(person, time, target, censored, ends[censored])
    observed = (time > entries[person]) | (entries[person] == 0)
    person, began, time, source, target = (values[observed] for values in (person, began, time, source, target))
    codes, used = without_unused(groups.codes[person], groups.values)
    states, began = (entry_name(names), *names), np.maximum(began, entries[person])
    return Paths(person, began, time, source, target, states, codes, used, frame.copy(deep=False), person, tuple(notes))


def _since_start(read: EventColumns, start: Hashable) -> Floats:
    """A row a subject, and a column for each column of times."""
    if (read.unit is None) != (start is not None):
        raise InputError(
            f"Column {named(read.columns[0].name)} holds dates. Choose a start date too."
            if start is None
            else f"The start, {named(start)}, needs dates in every column. Leave it out if the columns hold times."
        )
    if start is None:
        return with_ties(np.column_stack(read.times))
    for column, days in zip(read.columns, read.times, strict=True):
        if (early := days < read.times[-1]).any():
            raise InputError(
                f"The date in column {named(column.name)} is before the start date in {named(start)} in "
                f"{name_rows(early, column)}. Correct the dates, or check the order of day and month."
            )
    return np.column_stack([time_between(read.times[-1], days, "days") for days in read.times])


def _closing(read: EventColumns, date: object, day_first: bool | None) -> tuple[Floats, Bools]:
    """Each subject's time to the closing date, and which of the dates fall on a later day."""
    column = pd.Series([str(date)], name="closing date")
    if read.unit is not None or not looks_like_dates(column):
        raise InputError(f"The closing date is {quoted(date)}. Write it as 2020-12-31, and only with columns of dates.")
    last_day = np.floor(read_dates([*read.columns, column], day_first)[0][-1])
    return time_between(read.times[-1], last_day, "days"), np.floor(np.column_stack(read.times)) > last_day


def _what_happened(frame: pd.DataFrame, read: EventColumns, times: Floats, notes: list[str]) -> tuple[Bools, Bools]:
    """For each subject and event: whether it happened at a known time, and whether that cannot be told."""
    happened, unknown = ~np.isnan(times), np.zeros(times.shape, dtype=np.bool_)
    for at, (name, (column, *status)) in enumerate(read.parts.items()):
        if status:
            codes = read.statuses[status[0]].codes
            said = np.isin(codes, read.yes[name])
            unknown[:, at] = (codes < 0) | (said & ~happened[:, at])
            happened[:, at] &= said
        elif column_of(frame, column, "an event's time").notna().all():
            notes.append(f"Column {named(column)} is never blank, so everyone counts as having had {named(name)}.")
    return happened, unknown


def _moves(times: Floats, is_final: Bools) -> tuple[Ints, Floats, Ints, Bools]:
    """Each move's subject, time and new state, in order; and which subjects had a tie."""
    person, event = np.nonzero(~np.isnan(times))
    time = times[person, event]
    # The last of a tie counts. Among final events that is the one listed first, as in `first_event`.
    order = np.lexsort((np.where(is_final[event], 2 * len(is_final) - event, event), time, person))
    person, time, event = person[order], time[order], event[order]
    overtaken = np.zeros(len(person), dtype=np.bool_)
    overtaken[:-1] = (np.diff(person) == 0) & (np.diff(time) == 0)
    tied = np.bincount(person[overtaken], minlength=len(times)) > 0
    return person[~overtaken], time[~overtaken], event[~overtaken] + 1, tied


def _stays(
    person: Ints, time: Floats, target: Ints, censored: Ints, ends: Floats
) -> tuple[Ints, Floats, Floats, Ints, Ints]:
    """A stay before each move, and a last one for those who are censored: subject, entry, exit, from and to."""
    person, time = np.append(person, censored), np.append(time, ends)
    target = np.append(target, np.full(len(censored), NO_MOVE))
    order = np.argsort(person, kind="stable")
    person, time, target = person[order], time[order], target[order]
    is_first = np.diff(person, prepend=-1) != 0
    entry, source = np.where(is_first, 0.0, np.roll(time, 1)), np.where(is_first, 0, np.roll(target, 1))
    lasting = is_first | (time > entry)
    return person[lasting], entry[lasting], time[lasting], source[lasting], target[lasting]
