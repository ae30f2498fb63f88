"""Covariate columns as the terms of a regression: categories become indicators, incomplete rows are left out."""

from collections.abc import Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import cast

import numpy as np
import pandas as pd
from pandas.api.types import is_bool_dtype, is_list_like, is_numeric_dtype

from hazcalc.arrays import Bools, Floats, Ints
from hazcalc.errors import InputError
from hazcalc.stats.regression.strata import (
    Columns,
    ModelStrata,
    column_names,
    one_after_another,
    read_division,
    strata_of,
)
from hazcalc.tables.columns import column_of, likeliest_typos, name_rows, read_numbers, try_numbers
from hazcalc.tables.dates import looks_like_dates
from hazcalc.tables.labels import Labels, find_label, plain_value, read_labels, without_unused
from hazcalc.tables.notes import caution
from hazcalc.tables.subjects import Subjects
from hazcalc.tables.wording import counted, joined, listing, named

MAX_LEVELS = 50
MAX_TERMS = 200
MAX_CELLS = 100_000_000  # rows x terms; a fit holds a few such arrays
_MANY_EVENTS_LOST = 0.2  # a share of them, to missing values
_FEW_CODES = 5  # up to this many numbers beside a word can be the levels of a category, such as 0, 1, 2 and "3+"


@dataclass(frozen=True)
class Term:
    """A row of a regression table. `level` and `reference` are None for a numeric covariate."""

    name: str
    column: Hashable
    level: Hashable = None
    reference: Hashable = None


@dataclass(frozen=True)
class Covariate:
    """A number has its range and median; a category has its levels, the commonest as `typical`, and a NaN range."""

    column: Hashable
    levels: tuple[Hashable, ...] | None
    low: float
    high: float
    typical: Hashable
    subjects: tuple[int, ...] = ()  # people who ever have each level; one entry for a number
    events: tuple[int, ...] = ()
    sd: float = np.nan  # of a number, over the rows in the model


@dataclass(frozen=True, eq=False)
class Design:
    """The complete subjects, sorted by stratum and time. `x` is terms x subjects, as (value − centre) / scale."""

    x: Floats
    centres: Floats  # strata x terms
    scale: Floats
    time: Floats
    entry: Floats | None
    clock: Floats  # ascends: the time itself, or with strata a rank that runs through one stratum after another
    clock_entry: Floats | None
    target: Bools
    competing: Bools
    places: Ints  # among the subjects that were given
    strata: ModelStrata | None
    bounds: Ints  # where each stratum starts, and the last one ends
    cluster_column: Hashable
    cluster: Ints | None
    censoring_column: Hashable
    censoring_group: Ints | None
    terms: tuple[Term, ...]
    without_events: Mapping[int, Ints]  # by place among the terms: the subjects at a level that has none, where x is 1
    levels: Mapping[Hashable, Labels]  # of each category, and each number with two values
    covariates: tuple[Covariate, ...]
    cause: Hashable
    n_subjects: int
    n_dropped: int
    notes: tuple[str, ...]

    @property
    def centre(self) -> Floats:
        """Of a model without strata."""
        return np.asarray(self.centres[0])

    @property
    def weightless(self) -> Ints:
        """The subjects whose ratio is 0."""
        return np.concatenate([np.empty(0, dtype=np.intp), *self.without_events.values()])


def rows_at_risk(subjects: Subjects) -> Subjects:
    """The spells, each with its own covariates, if there are any."""
    return replace(subjects.spells, notes=subjects.notes) if subjects.spells else subjects


def build_design(
    subjects: Subjects,
    cause: Hashable,
    covariates: Iterable[Hashable],
    references: Mapping[Hashable, Hashable] | None,
    categorical: Collection[Hashable],
    strata: Columns = None,
    cluster: Hashable = None,
    censoring_by: Hashable = None,
) -> Design:
    code = subjects.code_of(cause)
    names = _checked_names(subjects, covariates)
    references = {name: level for name, level in (references or {}).items() if level is not None}
    categories = {*([categorical] if isinstance(categorical, str) else categorical), *references}
    columns = {
        name: read_covariate(column_of(subjects.frame, name, "a covariate"), name in categories) for name in names
    }
    layers = {name: read_division(subjects, name, "the strata") for name in column_names(strata)}
    clusters = _one_division(subjects, cluster, "the clusters")
    censoring = _one_division(subjects, censoring_by, "the censoring groups")
    unlisted = {name: column for name, column in censoring.items() if name not in columns}
    keep, notes = _complete(
        subjects, code, {"covariate": columns, "stratum": layers, "cluster": clusters, "censoring group": unlisted}
    )
    if not (subjects.cause[keep] == code).any():
        raise InputError(
            f"No event of cause {named(cause)} is left among the subjects with every covariate. {' '.join(notes[-1:])} "
            "Remove the columns that are often missing."
        )

    clock, clock_entry = subjects.time[keep], None if subjects.entry is None else subjects.entry[keep]
    places, layout = np.arange(len(subjects.time))[keep], None
    if layers:
        layout = strata_of(layers, subjects.rows[keep])
        clock, clock_entry = one_after_another(layout, clock, clock_entry)
        order = np.argsort(layout.code.astype(np.min_scalar_type(len(layout))), kind="stable")
        keep = places = places[order]
        clock, clock_entry = clock[order], None if clock_entry is None else clock_entry[order]
        layout = replace(layout, code=layout.code[order])
    rows, outcome = subjects.rows[keep], subjects.cause[keep]
    target, person = outcome == code, None if subjects.person is None else subjects.person[keep]
    n_subjects = len(rows) if person is None else len(np.unique(person))

    terms: list[Term] = []
    described: list[Covariate] = []
    values: list[Floats | Bools] = []
    levels: dict[Hashable, Labels] = {}
    for name, column in columns.items():
        if isinstance(column, Labels):
            labels = Labels(*without_unused(column.codes[rows], column.values))
            covariate = _category(name, labels, target, person)
            base = _reference(covariate, references.get(name), notes)
            others = [index for index in range(len(labels.values)) if index != base]
            terms += [Term(f"{name}: {labels.values[i]}", name, labels.values[i], labels.values[base]) for i in others]
            values += [labels.codes == index for index in others]
            levels[name] = Labels(labels.codes.astype(np.int8), labels.values)
        else:
            values.append(column[rows])
            covariate = _number(name, np.asarray(values[-1], dtype=np.float64), n_subjects, int(target.sum()))
            terms.append(Term(str(name), name))
            if ((is_high := values[-1] == covariate.high) | (values[-1] == covariate.low)).all():
                levels[name] = Labels(
                    is_high.astype(np.int8), (plain_value(covariate.low), plain_value(covariate.high))
                )
        described.append(covariate)
        _check_size(len(terms), len(rows))

    bounds = np.array([0, len(rows)]) if layout is None else layout.bounds
    x, centres, scale = _scaled(terms, values, described, bounds)
    empty, late = {}, clock >= clock[target][0]
    for place, (term, value) in enumerate(zip(terms, values, strict=True)):
        if term.column not in levels:
            continue
        at_events = value[target]
        if term.level is not None and not at_events.any():
            empty[place] = np.flatnonzero(value)
        elif term.level is None and (at_events == at_events[0]).all() and (value[late] != at_events[0]).any():
            # A number with two values is then a category, whose reference is the value that has the events.
            x[place], centres[:, place] = value != at_events[0], at_events[0]
            empty[place] = np.flatnonzero(x[place])
            scale[place] = value[empty[place][0]] - centres[0, place]
    return Design(
        x=x,
        centres=centres,
        scale=scale,
        time=subjects.time[keep],
        entry=None if subjects.entry is None else subjects.entry[keep],
        clock=clock,
        clock_entry=clock_entry,
        target=target,
        competing=(outcome != 0) & ~target,
        places=places,
        strata=layout,
        bounds=bounds,
        cluster_column=cluster,
        cluster=_cluster_codes(cluster, clusters[cluster], rows) if clusters else None,
        censoring_column=censoring_by,
        censoring_group=_censoring_codes(censoring_by, censoring[censoring_by], rows) if censoring else None,
        terms=tuple(terms),
        without_events=empty,
        levels=levels,
        covariates=tuple(described),
        cause=subjects.causes[code - 1],
        n_subjects=n_subjects,
        n_dropped=subjects.n_dropped + len(subjects.time) - len(rows),
        notes=(*subjects.notes, *notes),
    )


def _check_size(terms: int, rows: int) -> None:
    if terms > (most := min(MAX_TERMS, MAX_CELLS // rows)):
        raise InputError(
            f"The model has more than {counted(most, 'term')} for {rows:,} rows, which is more than can be fitted. "
            f"The limit is {MAX_TERMS} terms, and {MAX_CELLS:,} rows × terms. Choose fewer covariates, "
            "or merge categories."
        )


def _one_division(subjects: Subjects, name: Hashable, role: str) -> dict[Hashable, Labels]:
    if is_list_like(name):
        raise InputError(f"{role.capitalize()} are given as {name}. Name one column.")
    return {} if name is None else {name: read_division(subjects, name, role)}


def _censoring_codes(name: Hashable, column: Labels, rows: Ints) -> Ints:
    codes, levels = without_unused(column.codes[rows], column.values)
    if len(levels) > MAX_LEVELS:
        raise InputError(
            f"Column {named(name)} has {len(levels):,} different values; at most {MAX_LEVELS} can each have a "
            "censoring curve. Cut it into a few categories."
        )
    return codes


def _scaled(
    terms: list[Term], values: list[Floats | Bools], covariates: list[Covariate], bounds: Ints
) -> tuple[Floats, Floats, Floats]:
    """x, its centres and its scale. A median, unlike a mean, stays among the bulk of skewed values."""
    numbers = {covariate.column: covariate for covariate in covariates if covariate.levels is None}
    sizes = np.diff(bounds)
    centres, scale, x = np.zeros((len(sizes), len(terms))), np.ones(len(terms)), np.empty((len(terms), bounds[-1]))
    probes = bounds[:-1] + np.outer([1, 2, 3], sizes) // 4
    for index, (term, value) in enumerate(zip(terms, values, strict=True)):
        if not (number := numbers.get(term.column)):
            x[index] = value
            continue
        if len(sizes) == 1:
            centres[0, index], scale[index] = cast(float, number.typical), number.high - number.low
            np.subtract(value, centres[0, index], out=x[index])
        else:
            # Only differences within a stratum count, and those between strata may be far larger.
            centres[:, index] = np.sort(value[probes], axis=0)[1]
            np.subtract(value, centres[:, index].repeat(sizes), out=x[index])
            scale[index] = np.ptp(x[index])
            if scale[index] <= 1e-12 * max(number.high, -number.low):
                x[index], scale[index] = 0, 1
        x[index] /= scale[index]
    return x, centres, scale


def _cluster_codes(name: Hashable, column: Labels, rows: Ints) -> Ints:
    codes, levels = without_unused(column.codes[rows], column.values)
    if len(levels) == 1:
        raise InputError(
            f"Column {named(name)} is {named(levels[0])} for every subject in the model, and one cluster gives no "
            "standard error. Choose another column for the clusters, or none."
        )
    return codes


def changing_covariates(subjects: Subjects, covariates: Iterable[Hashable]) -> list[Hashable]:
    """Those that differ between the spells of one subject."""
    if not (spells := subjects.spells):
        return []
    assert spells.person is not None
    first = np.zeros(spells.person.max() + 1, dtype=np.intp)
    first[spells.person[::-1]] = spells.rows[::-1]
    codes = {
        name: pd.factorize(column_of(spells.frame, name, "a covariate"))[0]
        for name in _checked_names(subjects, covariates)
    }
    return [name for name, values in codes.items() if (values[spells.rows] != values[first[spells.person]]).any()]


def covariate_levels(subjects: Subjects, name: Hashable, as_category: bool) -> tuple[Hashable, ...]:
    """The categories that the subjects have, in order; none for a number."""
    column = read_covariate(column_of(subjects.frame, name, "a covariate"), as_category)
    if not isinstance(column, Labels):
        return ()
    codes = column.codes[(subjects.spells or subjects).rows]
    return without_unused(codes[codes >= 0], column.values)[1]


def _checked_names(subjects: Subjects, covariates: Iterable[Hashable]) -> list[Hashable]:
    names: list[Hashable] = [covariates] if isinstance(covariates, str) else list(covariates)
    for name in names:
        if names.count(name) > 1:
            raise InputError(f"Covariate {named(name)} is chosen twice. Choose it once.")
        if name in subjects.outcome_columns:
            raise InputError(
                f"Column {named(name)} is the time or the outcome, so it cannot be a covariate. Remove it."
            )
    return names


def read_covariate(column: pd.Series, as_category: bool) -> Floats | Labels:
    mend = "Merge its rare categories, or remove it from the covariates."
    if as_category or isinstance(column.dtype, pd.CategoricalDtype):
        return read_labels(column, MAX_LEVELS, mend)
    if is_numeric_dtype(column.dtype) and not is_bool_dtype(column.dtype):
        return read_numbers(column)
    if looks_like_dates(column):
        raise InputError(f"Covariate {named(column.name)} holds dates. Use a number, such as the year, in its place.")
    numbers, unread = try_numbers(column)
    if not unread.any() and not is_bool_dtype(column.dtype):
        return read_numbers(column)
    typos = likeliest_typos(column, unread) if unread.any() else unread
    numeric = ~np.isnan(numbers) | (unread & ~typos)
    if typos.any() and numeric.sum() > typos.sum() and column[numeric].nunique() > _FEW_CODES:
        raise InputError(
            f"Covariate {named(column.name)} holds mostly numbers, but not in {name_rows(typos, column)}. "
            "Correct these cells or leave them empty; or, if the values are categories, mark the column as such."
        )
    labels = read_labels(column, MAX_LEVELS, mend)
    if typos.any() and numeric.any():
        note = (
            f"Covariate {named(column.name)} mixes numbers with text, as in {name_rows(typos, column)}, so it is "
            "treated as categories. Correct these cells if it should be a number."
        )
        return Labels(labels.codes, labels.values, (*labels.notes, note))
    return labels


def _complete(
    subjects: Subjects, code: int, roles: Mapping[str, Mapping[Hashable, Floats | Labels]]
) -> tuple[Ints | slice, list[str]]:
    columns = {name: column for role in roles.values() for name, column in role.items()}
    notes = [note for c in columns.values() if isinstance(c, Labels) for note in c.notes if note not in subjects.notes]
    absent = {name: c.codes < 0 if isinstance(c, Labels) else np.isnan(c) for name, c in columns.items()}
    missing = {name: lacking for name, rows in absent.items() if rows.any() and (lacking := rows[subjects.rows]).any()}
    if not missing:
        return slice(None), notes
    incomplete: Bools = np.logical_or.reduce(list(missing.values()))
    left_out = counted(int(incomplete.sum()), "subject" if subjects.person is None else "spell")
    what = " or ".join(role for role, names in roles.items() if missing.keys() & names.keys())
    places = joined(f"{rows.sum():,} in {named(name)}" for name, rows in missing.items())
    target = subjects.cause == code
    lost, events = int((target & incomplete).sum()), int(target.sum())
    note = (
        f"Left out {left_out} of {len(incomplete):,} for a missing {what}: {places}. "
        f"They had {lost:,} of the {counted(events, 'event')} of this cause."
    )
    return np.flatnonzero(~incomplete), [*notes, caution(note) if lost > _MANY_EVENTS_LOST * events else note]


def _number(name: Hashable, values: Floats, subjects: int, events: int) -> Covariate:
    low, high = float(values.min()), float(values.max())
    if high - low <= 1e-12 * abs(high):
        raise _constant(name, f"{low:g}")
    sd = (high - low) * float(np.std(values / (high - low), ddof=1))  # squares of huge values would overflow
    return Covariate(name, None, low, high, float(np.median(values)), (subjects,), (events,), sd)


def _category(name: Hashable, labels: Labels, target: Bools, person: Ints | None) -> Covariate:
    codes, levels = labels.codes, labels.values
    if len(levels) == 1:
        raise _constant(name, named(levels[0]))
    people = np.bincount(codes if person is None else pd.unique(person * len(levels) + codes) % len(levels))
    events = np.bincount(codes[target], minlength=len(levels))
    return Covariate(
        name, levels, np.nan, np.nan, levels[int(people.argmax())], tuple(people.tolist()), tuple(events.tolist())
    )


def _reference(covariate: Covariate, chosen: Hashable, notes: list[str]) -> int:
    name, levels = named(covariate.column), covariate.levels or ()
    with_events = [index for index, events in enumerate(covariate.events) if events]
    if chosen is None:
        if with_events[0]:
            notes.append(
                f"The reference of {name} is {named(levels[with_events[0]])}, because its first category, "
                f"{named(levels[0])}, has no events of this cause."
            )
        return with_events[0]
    if (base := find_label(chosen, levels)) is None:
        raise InputError(
            f"No subject in the model has {named(chosen)} in covariate {name}. "
            f"Choose the reference among {listing(levels, 20)}."
        )
    if base not in with_events:
        raise InputError(
            f"Covariate {name} has no events of this cause in its reference category {named(levels[base])}, so every "
            f"ratio would be infinite. Choose the reference among {listing((levels[i] for i in with_events), 20)}."
        )
    return base


def _constant(name: Hashable, value: str) -> InputError:
    return InputError(
        f"Covariate {named(name)} is constant: it is {value} for every subject in the model, so its effect cannot be "
        "estimated. Remove it."
    )
