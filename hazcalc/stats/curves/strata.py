"""The strata within which a test compares groups."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from hazcalc.arrays import Ints
from hazcalc.errors import InputError
from hazcalc.tables.columns import column_of, name_rows
from hazcalc.tables.labels import read_labels
from hazcalc.tables.subjects import Subjects
from hazcalc.tables.wording import counted, named

MOST_STRATA = 5_000


@dataclass(frozen=True, eq=False)
class ComparisonStrata:
    """Only strata that hold two groups or more, since the others add nothing to a test."""

    places: Ints  # positions in `Subjects`, by stratum and then by time
    starts: Ints  # where in `places` each stratum begins
    notes: tuple[str, ...] = ()


def strata_of(subjects: Subjects, name: Hashable) -> ComparisonStrata:
    """Without a column's name everyone is in one stratum."""
    if name is None:
        return ComparisonStrata(np.arange(len(subjects.time)), np.zeros(1, dtype=np.intp))
    if not isinstance(name, Hashable):
        raise InputError(f"The strata are {name!r}. Name one column; to cross several, make a column of them.")
    column = column_of(subjects.frame, name, "the strata")
    if name in subjects.outcome_columns:
        raise InputError(f"Column {named(name)} is part of the outcome. Stratify by something known at the start.")
    labels = read_labels(column, MOST_STRATA, "Stratify by a column of categories.")
    if (spells := subjects.spells) is not None and spells.person is not None:
        own, last = labels.codes[spells.rows], np.empty(spells.person.max() + 1, dtype=np.intp)
        last[spells.person] = own
        if (changes := own != last[spells.person]).any():
            where = name_rows(np.isin(np.arange(len(column)), spells.rows[changes]), column)
            raise InputError(
                f"Column {named(name)} changes during a subject's follow-up, in {where}. Stratify by something known "
                "at the start, or use a landmark."
            )
    codes, notes = labels.codes[subjects.rows], [*labels.notes]
    if (missing := np.flatnonzero(codes < 0)).size:
        lacking = counted(len(subjects.only(missing)), "subject")
        notes.append(f"The stratified test leaves out {lacking} with no value of {named(name)}.")

    shape = (len(labels.values) + 1, len(subjects.groups))  # the first row is for the missing
    cells = np.bincount((codes + 1) * shape[1] + subjects.group, minlength=shape[0] * shape[1]).reshape(shape)
    held = np.count_nonzero(cells, axis=1) * (np.arange(shape[0]) > 0)
    if not (held > 1).any():
        raise InputError(
            f"No stratum of {named(name)} holds two of the groups, so they cannot be compared within strata. "
            "Stratify by another column."
        )
    if (alone := np.flatnonzero(held[codes + 1] == 1)).size:
        notes.append(
            f"Strata of {named(name)} that hold a single group add nothing to the test; they have "
            f"{counted(len(subjects.only(alone)), 'subject')}."
        )
    kept = np.flatnonzero(held[codes + 1] > 1)
    places = kept[np.argsort(codes[kept].astype(np.int16), kind="stable")]  # a radix sort, at this width
    return ComparisonStrata(places, np.flatnonzero(np.diff(codes[places], prepend=-1)), tuple(notes))
