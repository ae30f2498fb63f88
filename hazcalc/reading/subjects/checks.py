"""The rules of a table of subjects: a DataFrame and its columns' roles to `Subjects`."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from hazcalc.arrays import Bools, Floats
from hazcalc.errors import InputError
from hazcalc.reading.cells.dates import read_dates, time_between
from hazcalc.reading.subjects.outcomes import declined_rows, outcome_labels, read_outcomes
from hazcalc.reading.subjects.people import (
    carried_on,
    checked_spells,
    first_visits,
    from_landmark,
    from_visits,
    joined_spells,
    repeated_by_count,
)
from hazcalc.reading.subjects.repeats import repeated_id
from hazcalc.reading.subjects.time_units import time_unit, to_one_unit
from hazcalc.tables.columns import check_frame, column_of, name_rows, read_numbers, read_times
from hazcalc.tables.dates import looks_like_dates
from hazcalc.tables.labels import Labels, read_labels, without_unused
from hazcalc.tables.limits import MAX_GROUPS, MAX_SUBJECT_ROWS
from hazcalc.tables.subjects import Subjects
from hazcalc.tables.tied_times import TIE_TOLERANCE, snap_to, tie_sorted, time_order
from hazcalc.tables.units import DAYS_IN
from hazcalc.tables.wording import counted, joined, listing, named


def subjects(
    frame: pd.DataFrame,
    time: Hashable,
    event: Hashable,
    censored: object = 0,
    group: Hashable = None,
    entry: Hashable = None,
    *,
    start: Hashable = None,
    day_first: bool | None = None,
    date_unit: str = "days",
    rename: Mapping[Any, Hashable] | None = None,
    leave_out: object = None,
    id: Hashable = None,
    count: Hashable = None,
    landmark: float | None = None,
) -> Subjects:
    """Validate a table with a row per subject.

    `censored` is the outcome value, or values, that mean no event; every other value is a cause. With `entry` a
    subject is at risk on (entry, time]. With `start`, `start` and `time` hold dates, and follow-up is their
    difference in `date_unit`; `entry` may then hold dates too. `rename` maps outcome values to labels, and values
    renamed alike are one cause. Rows that lack a needed value are left out and counted in a note; `leave_out` is the
    outcome value, or values, whose rows are left out too. An `entry` that states another unit than `time`, in its name
    or its cells, is converted.

    Rows that share an `id` are one subject's: spells with `entry`, and otherwise visits, of which the first event or
    else the last counts. `count` names a column of how many people each row stands for. A `landmark` keeps those
    followed beyond it, and counts time from it.

    >>> frame = pd.DataFrame({"days": [5, 8, 2, 9], "status": ["relapse", "alive", "death", None]})
    >>> subjects(frame, time="days", event="status", censored="alive")
    Subjects: 3, with times from 2 to 8
      cause death: 1
      cause relapse: 1
      censored: 1
    Note: Left out 1 row of 4 for a missing value: 1 in "status" (data row 4). A missing outcome is not censoring.
    """
    _check_table(
        frame, {"time": time, "outcome": event, "entry": entry, "start date": start, "ID": id, "count": count}, group
    )
    if id is not None and count is not None:
        raise InputError("A row is either one of a subject's several or stands for several. Choose an ID or a count.")
    if landmark is not None and not (isinstance(landmark, Real) and 0 <= landmark < np.inf):
        raise InputError(f"The landmark is {landmark!r}. Enter a time of 0 or more.")
    times, entries, time_notes = _read_times(frame, time, entry, start, day_first, date_unit)
    status = column_of(frame, event, "the outcome")
    outcomes = read_outcomes(status, censored, rename, leave_out)
    groups = Labels(np.zeros(len(frame), dtype=np.intp), (None,))
    if group is not None:
        mend = "Choose a column with a few categories as the group."
        groups = read_labels(column_of(frame, group, "the group"), MAX_GROUPS, mend)
    notes = [*time_notes, *outcomes.notes, *groups.notes, *_mixed_endpoints(frame, group)]
    notes += frame.attrs.get("outcome notes", {}).get(event, ())

    missing = {named(time) if start is None else f"{named(start)} or {named(time)}": np.isnan(times)}
    declined, declined_for = declined_rows(status, outcomes, leave_out)
    missing[named(event)] = (outcomes.codes < 0) & ~declined
    if id is not None:
        ids = column_of(frame, id, "the ID")
        person = pd.factorize(ids)[0]
        baseline = first_visits(person, times)
        if entries is None or not (entries > 0).any():  # later visits need not repeat the group
            groups = replace(groups, codes=groups.codes[baseline])
    if group is not None:
        missing[named(group)] = groups.codes < 0
    if entries is not None:
        missing[named(entry)] = np.isnan(entries) & (start is None or ~np.isnan(times))
    if id is not None:
        missing[named(id)] = person < 0
    elif count is None and (repeated := repeated_id(frame)) is not None:
        notes.append(
            f"Column {named(repeated)} looks like an ID, and repeats. Each row still counts as a subject: if several "
            "rows are one subject's, choose it as the subject's ID."
        )
    if count is not None:
        counts = read_numbers(column_of(frame, count, "the count"))
        missing[named(count)] = np.isnan(counts)
    keep: Bools = ~np.logical_or.reduce(list(missing.values()))
    if not keep.all():
        notes += _lopsided_notes(outcome_labels(status, leave_out), keep)
        notes.append(_missing_note(missing, keep, status, outcome_missing=bool(missing[named(event)].any())))
    left_out = [("a missing value", int((~keep).sum()))]
    if (declined := declined & keep).any():
        keep &= ~declined
        left_out.append((declined_for, int(declined.sum())))
        notes.append(f"Left out {counted(int(declined.sum()), 'row')} for {declined_for}. That is not censoring.")
    if entries is not None and keep.any() and not entries[keep].any():
        entries = None
        notes.append(f"Column {named(entry)} has everyone enter at time 0, so there is no delayed entry.")
    if entries is not None and (never := keep & (entries >= times * (1 - 2 * TIE_TOLERANCE))).any():
        keep &= ~never
        left_out.append(("having no time at risk", int(never.sum())))
        notes.append(
            f"Left out {counted(int(never.sum()), 'row')} with entry equal to exit, and so with no time at risk: "
            f"{name_rows(never, status, values=False)}."
        )
    if not keep.any():
        raise InputError(f"No row can be used. {notes[-1]} Check the choice of columns.")

    rows = time_order(times) if keep.all() else np.flatnonzero(keep)[time_order(times[keep])]
    sorted_times = tie_sorted(times[rows])
    # Codes are small, and gathering bytes stays within the processor's cache.
    cause, group_codes = (codes.astype(np.int8)[rows].astype(np.intp) for codes in (outcomes.codes, groups.codes))
    read = Subjects(
        time=sorted_times,
        cause=cause,
        causes=outcomes.values[1:],
        group=group_codes,
        groups=groups.values,
        entry=None if entries is None else snap_to(entries[rows], sorted_times),
        frame=frame.copy(deep=False),
        rows=rows,
        outcome_columns=(time, event),
        n_dropped=len(frame) - len(rows),
        notes=tuple(notes),
        person=None if id is None else person[rows],
        left_out=tuple(left_out),
    )
    if count is not None:
        read = repeated_by_count(read, counts, column_of(frame, count, "the count"))
    if id is not None and read.entry is None:
        read = from_visits(read, ids, baseline)
    elif id is not None:
        read = carried_on(checked_spells(read, ids))
    if landmark is not None:
        read = from_landmark(read, float(landmark))
    read = _without_unused(read)
    return read if read.person is None else joined_spells(read, ids)


def _check_table(frame: pd.DataFrame, roles: Mapping[str, Hashable], group: Hashable) -> None:
    check_frame(frame)
    if not len(frame):
        raise InputError("The table has no rows. Give one row per subject.")
    if len(frame) > MAX_SUBJECT_ROWS:
        raise InputError(f"The table has {len(frame):,} rows; at most {MAX_SUBJECT_ROWS:,} can be used.")
    role_of: dict[Hashable, str] = {}
    for role, name in {**roles, "group": group}.items():
        if name is not None and role_of.setdefault(name, role) != role:
            raise InputError(
                f"Column {named(name)} is chosen as both the {role_of[name]} and the {role}. Choose one for each."
            )


def _read_times(
    frame: pd.DataFrame, time: Hashable, entry: Hashable, start: Hashable, day_first: bool | None, date_unit: str
) -> tuple[Floats, Floats | None, tuple[str, ...]]:
    if date_unit not in DAYS_IN:
        raise InputError(f"The unit for dates is {date_unit!r}. Choose one of: {', '.join(DAYS_IN)}.")
    exit_column = column_of(frame, time, "the time")
    entry_column = None if entry is None else column_of(frame, entry, "the entry time")
    notes: tuple[str, ...] = ()
    entries, unit = None, date_unit if start is not None or exit_column.dtype.kind == "m" else ""
    if start is None:
        times = _durations(exit_column) / (DAYS_IN[unit] if unit else 1)
    else:
        columns = [column_of(frame, start, "the start date"), exit_column]
        if entry_column is not None and looks_like_dates(entry_column):
            columns.append(entry_column)
        (origin, *later), notes = read_dates(columns, day_first)
        for column, days in zip(columns[1:], later, strict=True):
            if (early := days < origin).any():
                raise InputError(
                    f"The date in column {named(column.name)} is before the start date in {named(start)} in "
                    f"{name_rows(early, column)}. Correct the dates, or check the order of day and month."
                )
        times, *rest = (time_between(origin, days, date_unit) for days in later)
        entries = rest[0] if rest else None
    if entry_column is not None and entries is None:
        entries = _durations(entry_column)
        unit = unit or (date_unit if entry_column.dtype.kind == "m" and not time_unit(frame, time) else "")
        conversion = to_one_unit(frame, [entry] if unit else [time, entry], unit)
        entries, notes = entries * conversion.factors[-1], (*notes, *conversion.notes)
        if start is not None and not time_unit(frame, entry):
            notes += (f"Column {named(entry)} states no unit, and was read as {unit} since the start date.",)
    if entry_column is not None and entries is not None and (late := entries > times * (1 + TIE_TOLERANCE)).any():
        raise InputError(
            f"The entry in column {named(entry)} is after the exit in {named(time)} in "
            f"{name_rows(late, entry_column)}. Measure both from the same origin, with entry first."
        )
    return times, entries, notes


def _durations(column: pd.Series) -> Floats:
    if column.dtype.kind not in "iuf" and looks_like_dates(column):
        raise InputError(f"Column {named(column.name)} holds dates. Choose a start date too, or a column of times.")
    return read_times(column, "Enter a time of 0 or more, or leave the cell empty if it is unknown.")


def _missing_note(missing: Mapping[str, Bools], keep: Bools, status: pd.Series, outcome_missing: bool) -> str:
    places = [
        f"{rows.sum():,} in {name} ({name_rows(rows, status, values=False)})"
        for name, rows in missing.items()
        if rows.any()
    ]
    note = f"Left out {counted(int((~keep).sum()), 'row')} of {len(keep):,} for a missing value: {joined(places)}."
    return f"{note} A missing outcome is not censoring." if outcome_missing else note


def _mixed_endpoints(frame: pd.DataFrame, group: Hashable) -> tuple[str, ...]:
    """A CDISC time-to-event file stacks its endpoints, a row for each subject and endpoint."""
    if group == "PARAMCD" or list(frame.columns).count("PARAMCD") != 1 or frame["PARAMCD"].nunique() < 2:
        return ()
    return (
        f'Column "PARAMCD" lists several endpoints ({listing(frame["PARAMCD"].dropna().unique())}), so subjects are '
        "probably counted more than once. Keep the rows of one endpoint only.",
    )


def _lopsided_notes(outcomes: Labels, keep: Bools) -> list[str]:
    """Losing most of one outcome is no accident: its time is probably in another column."""
    every, lost = outcomes.counts(), outcomes.counts(~keep)
    mostly_lost = [value for value, rows in every.items() if 2 * lost[value] > rows]
    return [
        f"The rows left out hold {lost[value]:,} of the {every[value]:,} with outcome {named(value)}, which "
        "biases every result. If their time is in another column, use the first of several events."
        for value in mostly_lost
        if lost[value] > 1 and len(mostly_lost) < len(every)
    ]


def _without_unused(read: Subjects) -> Subjects:
    cause, causes = without_unused(read.cause, (None, *read.causes))
    cause, causes = (cause, causes[1:]) if causes[0] is None else (cause + 1, causes)
    group, groups = without_unused(read.group, read.groups)
    return replace(read, cause=cause, causes=causes, group=group, groups=groups)
