"""A cohort's characteristics by group, as the first table of a paper has them."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from hazcalc.arrays import Floats
from hazcalc.errors import InputError
from hazcalc.stats.baseline_tests import Comparison, compare_counts, compare_means, compare_ranks
from hazcalc.tables.columns import column_of, read_numbers, try_numbers
from hazcalc.tables.dates import looks_like_dates
from hazcalc.tables.labels import Labels, read_labels
from hazcalc.tables.subjects import Subjects
from hazcalc.tables.wording import named

MOST_LEVELS = 50


@dataclass(frozen=True, eq=False)
class Characteristic:
    """Each array has a column for everyone, then one for each group, if there are several."""

    column: Hashable
    levels: tuple[Hashable, ...]  # none for a number
    counts: Floats  # a row a level
    numbers: Floats  # rows of mean, SD, lower quartile, median and upper quartile
    known: Floats
    missing: Floats
    differences: Floats  # standardised: one for each level, or one for the number
    samples: Sequence[Floats]  # each group's known values; a category's are places among all the column's levels

    def comparison(self, by_means: bool) -> Comparison | None:
        if self.levels:
            return compare_counts(self.counts[:, 1:])
        return (compare_means if by_means else compare_ranks)(self.samples)

    @property
    def decimals(self) -> int:
        """As many as the values were recorded with, up to six."""
        values = np.concatenate([sample[:2000] for sample in self.samples])
        return next((places for places in range(6) if np.allclose(values, values.round(places), 1e-7, 0)), 6)


def characteristic(subjects: Subjects, name: Hashable, as_category: bool = False) -> Characteristic:
    """A standardised difference is (m₁ − m₀) / √((v₁ + v₀) / 2), with v = p(1 − p) for a share.

    Two groups give the second less the first; more give the largest between any two, without its sign.
    """
    read = _read(column_of(subjects.frame, name, "the baseline table"), as_category)
    people = slice(None) if subjects.person is None else np.unique(subjects.person, return_index=True)[1]
    rows, group = subjects.rows[people], subjects.group[people]
    values = np.where(read.codes < 0, np.nan, read.codes)[rows] if isinstance(read, Labels) else read[rows]
    members = [values, *(values[group == code] for code in range(len(subjects.groups)) if len(subjects.groups) > 1)]
    present = [part[~np.isnan(part)] for part in members]
    known, sizes = (np.array([len(part) for part in parts], dtype=float) for parts in (present, members))
    samples, missing = present[1:] or present, sizes - known
    with np.errstate(all="ignore"):
        if isinstance(read, Labels):
            counts = np.array([np.bincount(part.astype(int), minlength=len(read.values)) for part in present], float).T
            levels = tuple(level for level, count in zip(read.values, counts[:, 0], strict=True) if count)
            counts = counts[counts[:, 0] > 0]
            differences = np.array([_difference(share, share * (1 - share)) for share in counts / known])
            return Characteristic(name, levels, counts, np.empty((0, len(known))), known, missing, differences, samples)
        numbers = np.array([_summary(part) for part in present]).T
        differences = np.array([_difference(numbers[0], numbers[1] ** 2)])
    return Characteristic(name, (), np.empty((0, len(known))), numbers, known, missing, differences, samples)


def _read(column: pd.Series, as_category: bool) -> Floats | Labels:
    """Text is a category unless all of it is numbers: describing it as it stands also shows its typos."""
    if looks_like_dates(column):
        raise InputError(f"Column {named(column.name)} holds dates. Remove it from the characteristics.")
    is_text = column.dtype.kind == "O" and (try_numbers(column.head(1000))[1].any() or try_numbers(column)[1].any())
    if as_category or is_text or column.dtype.kind == "b" or isinstance(column.dtype, pd.CategoricalDtype):
        return read_labels(
            column, MOST_LEVELS, "Correct what should be numbers, or remove it from the characteristics."
        )
    return read_numbers(column)


def _summary(values: Floats) -> list[float]:
    if not len(values):
        return [np.nan] * 5
    return [values.mean(), values.std(ddof=1) if len(values) > 1 else np.nan, *np.quantile(values, [0.25, 0.5, 0.75])]


def _difference(means: Floats, variances: Floats) -> float:
    pairs = list(combinations(range(1, len(means)), 2))
    gaps = np.array([(means[b] - means[a]) / np.sqrt((variances[a] + variances[b]) / 2) for a, b in pairs])
    gaps = gaps[~np.isnan(gaps)]
    # Between groups without any spread it is unbounded, and the largest of the others would understate it.
    return (
        np.nan if not len(gaps) or np.isinf(gaps).any() else float(gaps[0] if len(pairs) == 1 else np.abs(gaps).max())
    )
