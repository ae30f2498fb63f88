"""The rules of a table with a row for each stay in a state."""

import re
from collections.abc import Hashable
from dataclasses import replace

import numpy as np
import pandas as pd

from hazcalc.arrays import Bools, Floats, Ints
from hazcalc.errors import InputError
from hazcalc.reading.cells.dates import read_dates, time_between
from hazcalc.reading.states.proposals import named_for_death, says_censored
from hazcalc.reading.states.shared import as_list, check_size, final_states, left_out_note, read_groups, with_ties
from hazcalc.reading.subjects.time_units import to_one_unit
from hazcalc.tables.columns import column_of, name_rows, read_numbers, read_times
from hazcalc.tables.dates import looks_like_dates
from hazcalc.tables.labels import Labels, find_label, read_labels, without_unused
from hazcalc.tables.limits import MAX_STATES
from hazcalc.tables.paths import NO_MOVE, Paths
from hazcalc.tables.wording import counted, figure, listing, named

_BLANK = -2  # among the codes of states


def paths(
    frame: pd.DataFrame,
    id: Hashable,
    entry: Hashable,
    time: Hashable,
    from_state: Hashable,
    to_state: Hashable,
    censored: object = (),
    group: Hashable = None,
    *,
    status: Hashable = None,
    final: object = None,
    day_first: bool | None = None,
) -> Paths:
    """Validate a table in which each row is a subject's stay in `from_state`, from `entry` until a move at `time`.

    `censored` is the value, or values, of `to_state` that mean no move. `final` names the states that nobody may
    leave, by default those named for death. Dates become days since each subject's first entry. A subject's group is
    that of the first stay, and a subject with a missing value in any stay is left out.

    `status` names a column that is 1 if the move happened and 0 if not. A stay may then have a row for each possible
    move, as in the long format of R's mstate.

    >>> frame = pd.DataFrame({"id": [1, 1, 2], "in": [0, 4, 0], "out": [4, 6, 9]})
    >>> frame["from"], frame["to"] = ["Ward", "ICU", "Ward"], ["ICU", "cens", "Home"]
    >>> paths(frame, "id", "in", "out", "from", "to", censored="cens")
    Paths: 2 subjects in 3 stays
      Ward → ICU: 1
      Ward → Home: 1
    """
    check_size(frame)
    roles = {
        "the ID": id,
        "the entry": entry,
        "the time": time,
        "the state left": from_state,
        "the next state": to_state,
    }
    ids, entries, exits, sources, targets = columns = [column_of(frame, name, role) for role, name in roles.items()]
    if len({*roles.values(), group}) <= len(roles):
        raise InputError(
            f"One column is chosen twice among {listing(roles.values())} and the group. Choose one for each."
        )
    person = pd.factorize(ids)[0]
    began, ended, notes = _read_times(frame, entries, exits, person, day_first)
    source, target, states, state_notes = _read_states(sources, targets, as_list(censored))
    moved = np.ones(len(frame)) if status is None else _read_status(column_of(frame, status, "the status"))
    target[moved == 0] = NO_MOVE
    groups = read_groups(frame, group)
    notes += [*state_notes, *groups.notes]

    order = np.lexsort((-moved, ended, began, person))
    if status is not None:
        same_stay = np.all([np.diff(values[order]) == 0 for values in (person, began, ended, source)], axis=0)
        order = order[~np.append(False, same_stay & (moved[order][1:] == 0))]
    first_rows = order[np.diff(person[order], prepend=-2) != 0]
    first_row = first_rows[person - person.min()]
    blanks = (person < 0, np.isnan(began), np.isnan(ended), source == _BLANK, target == _BLANK)
    missing = {named(column.name): rows for column, rows in zip(columns, blanks, strict=True)}
    missing[named(group)] = (groups.codes < 0) & (first_row == np.arange(len(frame)))
    if status is not None:
        missing[named(status)] = np.isnan(moved)
    if (lacking := np.unique(person[np.logical_or.reduce(list(missing.values()))])).size:
        notes.append(left_out_note(len(lacking), missing, ids))
        order = order[~np.isin(person[order], lacking)]
    if not len(order):
        raise InputError(f"No row can be used. {notes[-1]} Check the choice of columns.")
    if (
        changed := (groups.codes >= 0) & (groups.codes[first_row] >= 0) & (groups.codes != groups.codes[first_row])
    ).any():
        notes.append(
            f"Column {named(group)} changes within a subject in {name_rows(changed, ids, values=False)}. "
            "Each subject stays in the group of the first stay."
        )
    codes, rows = groups.codes[first_row], np.arange(len(frame))
    read = Paths(person, began, ended, source, target, states, codes, groups.values, frame.copy(deep=False), rows)
    read = _in_order_of_moves(read.only(order))
    is_final = final_states(named_for_death(states) if final is None else final, states)
    _check_sequence(read, is_final, ids)
    return _tidied(_without_instants(replace(read, notes=(*notes, *_sequence_notes(read, ids))), ids))


def _read_times(
    frame: pd.DataFrame, entries: pd.Series, exits: pd.Series, person: Ints, day_first: bool | None
) -> tuple[Floats, Floats, list[str]]:
    if dated := looks_like_dates(entries) or looks_like_dates(exits):
        (began, ended), date_notes = read_dates([entries, exits], day_first)
        notes = [*date_notes, "Time is counted in days from the start of each subject's first stay."]
    else:
        began, ended = (read_times(column, "Enter a time of 0 or more.") for column in (entries, exits))
        _, factors, notes = to_one_unit(frame, [exits.name, entries.name])
        began, ended = with_ties(np.array([began * factors[1], ended * factors[0]]))
    if (backwards := ended < began).any():
        raise InputError(
            f"A stay ends before it begins in {name_rows(backwards, exits)}. Measure {named(entries.name)} and "
            f"{named(exits.name)} from the same origin."
        )
    if dated:
        origin = pd.Series(began).groupby(person).transform("min").to_numpy()
        began, ended = time_between(origin, began, "days"), time_between(origin, ended, "days")
    return began, ended, notes


def _read_status(column: pd.Series) -> Floats:
    moved = read_numbers(column)
    if (wrong := ~np.isin(moved, (0, 1)) & ~np.isnan(moved)).any():
        raise InputError(
            f"Column {named(column.name)} must be 1 for a move or 0 for none: see {name_rows(wrong, column)}."
        )
    return moved


def state_labels(sources: pd.Series, targets: pd.Series) -> Labels:
    """Of the two columns, one after the other. The values that mean censored are among them."""
    both = pd.concat([sources.astype(object), targets.astype(object)], ignore_index=True).rename(str(targets.name))
    if sources.dtype.kind in "iuf" and targets.dtype.kind not in "iuf":  # its word for censoring made the codes text
        codes, found = pd.factorize(both)
        values = [int(one) if isinstance(one, str) and re.fullmatch(r"\d{1,9}", one) else one for one in found]
        both = pd.Series(np.array([*values, None], dtype=object)[codes], name=both.name)
    return read_labels(both, 2 * MAX_STATES, "Choose the columns that name the states.")


def _read_states(
    sources: pd.Series, targets: pd.Series, censored: list[Hashable]
) -> tuple[Ints, Ints, tuple[Hashable, ...], list[str]]:
    labels = state_labels(sources, targets)
    source, target = np.split(labels.codes, 2)
    blank_is_censored = any(value == "" or pd.isna(value) is True for value in censored)
    no_move = {place for value in censored if (place := find_label(value, labels.values)) is not None}
    notes = list(labels.notes)
    only_entered = {place: value for place, value in enumerate(labels.values) if not (source == place).any()}
    suspects = [value for place, value in only_entered.items() if place not in no_move and says_censored(value)]
    if suspects and not no_move:
        raise InputError(
            f"Column {named(targets.name)} has {listing(suspects)}, which would count as a state. If it means that no "
            "move was seen, choose it as the censored value; otherwise rename it."
        )
    if censored and not no_move and not blank_is_censored:
        notes.append(f"No row of {named(targets.name)} is {listing(censored)}, so no stay is censored.")
    # A code such as 0 may be both a state that is left and the mark of censoring.
    places = [place for place in range(len(labels.values)) if place not in no_move or place not in only_entered]
    if len(places) > MAX_STATES:
        raise InputError(f"The table has {len(places)} states; at most {MAX_STATES} can be used. Merge some of them.")
    recode = np.full(len(labels.values) + 1, _BLANK)
    recode[places] = np.arange(len(places))
    stays = np.isin(target, list(no_move)) | ((target < 0) & blank_is_censored)
    if (same := (source == target) & (source >= 0) & ~stays).any():
        notes.append(f"A stay ends in its own state in {name_rows(same, sources, values=False)}. That is no move.")
    states = tuple(labels.values[place] for place in places)
    return recode[source], np.where(stays | same, NO_MOVE, recode[target]), states, notes


def _state_after(read: Paths) -> Ints:
    return np.where(read.target == NO_MOVE, read.source, read.target)


def _in_order_of_moves(read: Paths) -> Paths:
    """Times cannot order a subject's stays of no length at one time, so each is put after the one that leads to it."""
    alike = np.append(False, (np.diff(read.time) == 0) & (np.diff(read.entry) == 0)) & ~read.is_first
    after, order = _state_after(read), np.arange(len(read.time))
    for at in np.flatnonzero(alike[1:]):
        if not read.is_first[at]:
            end = at + 1
            while end < len(order) and alike[end]:
                end += 1
            following = np.flatnonzero(read.source[order[at:end]] == after[order[at - 1]])
            if following.size:
                order[[at, at + following[0]]] = order[[at + following[0], at]]
    return read.only(order)


def _rows_of(read: Paths, stays: Bools, ids: pd.Series) -> str:
    rows = np.zeros(len(ids), dtype=np.bool_)
    rows[read.rows[stays]] = True
    return name_rows(rows, ids, values=False)


def _check_sequence(read: Paths, is_final: Bools, ids: pd.Series) -> None:
    later, before, ended = ~read.is_first, np.roll(_state_after(read), 1), np.roll(read.time, 1)
    after_final = (later & is_final[before]) | is_final[read.source]
    overlapping, jumping = later & (read.entry < ended), later & (read.source != before)
    for wrong in (after_final, overlapping, jumping):
        if not wrong.any():
            continue
        at = int(np.flatnonzero(wrong)[np.argmin(read.rows[wrong])])
        this, last = (_rows_of(read, np.arange(len(wrong)) == place, ids) for place in (at, at - 1))
        whose = f"subject {named(ids.iloc[read.rows[at] :].head(1).tolist()[0])}"
        if wrong is after_final:
            state = read.states[read.source[at] if is_final[read.source[at]] else before[at]]
            fault = f"comes after the final state {named(state)}. Remove it, or do not count that state as final."
        elif wrong is overlapping:
            fault = (
                f"begins at time {figure(read.entry[at])}, and so overlaps the stay in {last}, which lasts until "
                f"{figure(ended[at])}. Correct the times, or remove a repeated row."
            )
        else:
            fault = (
                f"begins in {named(read.states[read.source[at]])}, but the stay before it, in {last}, ended in "
                f"{named(read.states[before[at]])}. Correct the state, or add the missing stay."
            )
        if (others := wrong & (np.arange(len(wrong)) != at)).any():
            fault += f" The same fault is in {_rows_of(read, others, ids)}."
        raise InputError(f"The stay of {whose} in {this} {fault}", row=int(read.rows[at]) + 1)


def _sequence_notes(read: Paths, ids: pd.Series) -> list[str]:
    notes = []
    if (gaps := ~read.is_first & (read.entry > np.roll(read.time, 1))).any():
        notes.append(
            f"A stay begins later than the one before it ended in {_rows_of(read, gaps, ids)}. "
            "The subject is not at risk in the gap."
        )
    is_last, can_be_left = np.roll(read.is_first, -1), np.append(read.moves.any(axis=(0, 2)), False)
    if (unfollowed := is_last & can_be_left[read.target]).any():
        notes.append(
            f"Follow-up ends with a move to a state that others leave in {_rows_of(read, unfollowed, ids)}. "
            "These subjects are censored on arrival."
        )
    return notes


def _without_instants(read: Paths, ids: pd.Series) -> Paths:
    """Nobody is at risk in a stay of no length, so the stay before it leads straight to where that one does."""
    instant = (read.time == read.entry) & ~(read.is_first & (read.entry == 0))
    if not instant.any():
        return read
    if instant.all():
        raise InputError("Every stay ends when it begins. Check the choice of the columns of times.")
    continues = instant & ~read.is_first & (read.entry == np.roll(read.time, 1))
    heads = np.flatnonzero(~continues)
    target = read.target.copy()
    target[heads] = _state_after(read)[np.append(heads[1:], len(target)) - 1]
    target[target == read.source] = NO_MOVE
    notes = []
    if (passed := continues & (read.target != NO_MOVE)).any():
        notes.append(
            f"{counted(int(passed.sum()), 'stay')} had no length ({_rows_of(read, passed, ids)}). "
            "The subject goes straight from the state before to the state after."
        )
    if (alone := instant & ~continues).any():
        notes.append(
            f"Left out {counted(int(alone.sum()), 'stay')} with no time at risk ({_rows_of(read, alone, ids)})."
        )
    return replace(read, target=target, notes=(*read.notes, *notes)).only(~instant)


def _tidied(read: Paths) -> Paths:
    """States in the order of a path: where most begin, the others by their use, and last those that nobody leaves."""
    size = len(read.states)
    beginning, used = (np.bincount(states, minlength=size) for states in (read.source[read.is_first], read.source))
    entered = read.moves.sum(axis=(0, 1))
    order = [at for at in np.lexsort((-entered, -used, -beginning)) if used[at] or entered[at]]
    recode = np.full(size + 1, NO_MOVE)
    recode[order] = np.arange(len(order))
    group, groups = without_unused(read.group, read.groups)
    states = tuple(read.states[at] for at in order)
    return replace(
        read, source=recode[read.source], target=recode[read.target], states=states, group=group, groups=groups
    )
