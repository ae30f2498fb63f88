"""The steps that prepare a table. Each is plain data, says what it does in words, and leaves its input unchanged."""

import operator
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd
from pandas.api.types import is_bool_dtype, is_numeric_dtype

from hazcalc.arrays import Bools, Floats
from hazcalc.errors import InputError
from hazcalc.reading.cells.dates import read_dates
from hazcalc.reading.cells.typed import parse_number
from hazcalc.tables.columns import column_of, read_numbers, try_numbers
from hazcalc.tables.dates import looks_like_dates
from hazcalc.tables.labels import find_label, plain_value, read_labels
from hazcalc.tables.limits import MAX_GROUPS
from hazcalc.tables.titles import Titles
from hazcalc.tables.wording import figure, joined, named, quoted

MOST_CATEGORIES = 200
COMPARISONS = {"is above": operator.gt, "is at least": operator.ge, "is below": operator.lt, "is at most": operator.le}
TESTS = ("is", "is not", *COMPARISONS, "is not blank")
QUANTILES = {2: "the median", 3: "tertiles", 4: "quartiles", 5: "quintiles", 10: "deciles"}


@dataclass(frozen=True)
class Keep:
    """A row whose value is missing passes no test."""

    column: str
    test: str
    values: tuple[str, ...] = ()

    @property
    def words(self) -> str:
        return f"Keep rows where {self.column} {self.test} {' or '.join(self.values)}".strip()

    def apply(self, frame: pd.DataFrame) -> pd.DataFrame:
        return frame[self.passing(frame)]

    def passing(self, frame: pd.DataFrame) -> Bools:
        column = column_of(frame, self.column, "the rows to keep")
        if self.test not in TESTS or (self.test != "is not blank") != bool(self.values):
            raise InputError(f"Give a value to finish “{self.words} …”.")
        passing: Bools = column.notna().to_numpy()
        if self.test in COMPARISONS:
            passing = COMPARISONS[self.test](*_with_bound(column, self.values[0]))
        elif self.values:
            passing = passing & (_matches(column, self.values) == (self.test == "is"))
        if not passing.any():
            raise InputError(f"No row is left by the step “{self.words}”. Change or remove it.")
        return passing


@dataclass(frozen=True)
class Missing:
    column: str
    values: tuple[str, ...]

    @property
    def words(self) -> str:
        return f"In {self.column}, read {joined(self.values)} as missing"

    def apply(self, frame: pd.DataFrame) -> pd.DataFrame:
        column = column_of(frame, self.column, "the missing values")
        if not self.values:
            raise InputError(f"Choose the values of {quoted(self.column)} that mean missing.")
        column = column.mask(_matches(column, self.values))
        if column.dtype == "str" and not try_numbers(column)[1].any():  # only the code had kept it text
            column = pd.Series(read_numbers(column), column.index)
        return frame.assign(**{self.column: column})


@dataclass(frozen=True)
class Cut:
    """At `points`, each of which opens a group; or else into `parts` of equal size, each closed by its quantile."""

    column: str
    name: str
    points: tuple[float, ...] = ()
    parts: int = 2

    @property
    def words(self) -> str:
        where = joined(map(figure, self.points)) if self.points else QUANTILES.get(self.parts, f"{self.parts} parts")
        return f"Cut {self.column} at {where}, as {self.name}"

    def apply(self, frame: pd.DataFrame) -> pd.DataFrame:
        values = read_numbers(column_of(frame, self.column, "the groups"))
        if not self.name or self.name in frame.columns:
            raise InputError(f"The new column cannot be called {quoted(self.name)}. Give it a name of its own.")
        if np.isnan(values).all() or not 2 <= (len(self.points) + 1 if self.points else self.parts) <= MAX_GROUPS:
            raise InputError(
                f"Column {quoted(self.column)} must have numbers, to be cut into 2 to {MAX_GROUPS} groups."
            )
        cuts = np.unique(self.points or np.nanquantile(values, np.arange(1, self.parts) / self.parts))
        codes = np.searchsorted(cuts, values, side="right" if self.points else "left")
        shown = next(
            texts for digits in range(4, 18) if len(set(texts := [_short(cut, digits) for cut in cuts])) == len(cuts)
        )
        inner = "{} to < {}" if self.points else "> {} to {}"
        first, last = ("< {}", "≥ {}") if self.points else ("≤ {}", "> {}")
        names = [first.format(shown[0]), *(inner.format(*pair) for pair in pairwise(shown)), last.format(shown[-1])]
        groups = pd.Categorical.from_codes(np.where(np.isnan(values), -1, codes), pd.Index(names), ordered=True)
        return frame.assign(**{self.name: groups})


@dataclass(frozen=True)
class Recode:
    """Old and new names, in the new order. Those named alike merge, and one that is not listed comes last."""

    column: str
    names: tuple[tuple[str, str], ...]

    @property
    def words(self) -> str:
        merged: dict[str, list[str]] = {}
        for old, new in self.names:
            merged.setdefault(new, []).append(old)
        parts = (new if olds == [new] else f"{new} ({', '.join(olds)})" for new, olds in merged.items())
        return f"Give {self.column} the categories {joined(parts)}"

    def apply(self, frame: pd.DataFrame) -> pd.DataFrame:
        column = column_of(frame, self.column, "the categories")
        codes, texts = _spellings(column)
        names = dict(self.names)
        order = list(dict.fromkeys([*names.values(), *sorted(text for text in texts if text not in names)]))
        recode = np.array([*(order.index(names.get(text, text)) for text in texts), -1])
        return frame.assign(**{self.column: pd.Categorical.from_codes(recode[codes], pd.Index(order), ordered=True)})


@dataclass(frozen=True)
class Label:
    """What reports call a column. It keeps its name, by which the endpoints and the settings know it."""

    column: str
    label: str = ""
    unit: str = ""

    @property
    def words(self) -> str:
        return f"Call {self.column} “{titles_of([self]).of(self.column)}”"

    def apply(self, frame: pd.DataFrame) -> pd.DataFrame:
        if not (self.label or self.unit):
            raise InputError(f"Give {quoted(self.column)} a label, a unit or both.")
        return frame


Step = Keep | Missing | Cut | Recode | Label


def titles_of(steps: Sequence[Step]) -> Titles:
    given = [step for step in steps if isinstance(step, Label)]
    return Titles({step.column: step.label for step in given}, {step.column: step.unit for step in given})


def needing(steps: Sequence[Step], at: int) -> int | None:
    """The place of the first later step that uses the column or the names that the step at `at` makes."""
    step = steps[at]
    names = {new for old, new in step.names if old != new} if isinstance(step, Recode) else set()
    for place, later in enumerate(steps[at + 1 :], at + 1):
        used = (
            dict(later.names)
            if isinstance(later, Recode)
            else later.values
            if isinstance(later, Keep | Missing)
            else ()
        )
        if (isinstance(step, Cut) and later.column == step.name) or (later.column == step.column and names & set(used)):
            return place
    return None


def absent_values(step: Step, frame: pd.DataFrame) -> list[str]:
    """Those that a step keeps or drops rows by, and that no row has."""
    if not isinstance(step, Keep) or step.test in COMPARISONS:
        return []
    return [value for value in step.values if not _matches(frame[step.column], (value,)).any()]


def categories_of(column: pd.Series) -> dict[str, str]:
    """Each spelling in the column, in order, and the label that it is read as."""
    codes, texts = _spellings(column)
    labels = read_labels(column, MOST_CATEGORIES, "Choose a column of categories.")
    label_of = np.full(len(texts) + 1, -1)
    label_of[codes] = labels.codes
    pairs = sorted((label, text) for label, text in zip(label_of.tolist(), texts, strict=False) if label >= 0)
    return {text: str(labels.values[label]) for label, text in pairs}


def _spellings(column: pd.Series) -> tuple[np.ndarray, list[str]]:
    codes, found = pd.factorize(column)
    if len(found) > MOST_CATEGORIES:
        raise InputError(
            f"Column {named(column.name)} has {len(found):,} different values; at most {MOST_CATEGORIES} can be "
            "categories. Cut it into groups instead."
        )
    return codes, [str(plain_value(value)) for value in found]


def _matches(column: pd.Series, values: tuple[str, ...]) -> Bools:
    if is_numeric_dtype(column.dtype) and not is_bool_dtype(column.dtype):
        return np.isin(
            read_numbers(column), [parse_number(value, f"A value of {named(column.name)}") for value in values]
        )
    codes, found = pd.factorize(column)
    if len(found) > MOST_CATEGORIES:
        return np.append(pd.Series(found).astype(str).str.strip().isin(values).to_numpy(), False)[codes]
    # By label, since which spelling stands for a merged one depends on the rows.
    labels = read_labels(pd.Series(found, name=column.name), MOST_CATEGORIES, "")
    wanted = [code for value in values if (code := find_label(value, labels.values)) is not None]
    return np.append(np.isin(labels.codes, wanted), False)[codes]


def _with_bound(column: pd.Series, text: str) -> tuple[Floats, float]:
    if not looks_like_dates(column):
        return read_numbers(column), parse_number(text, f"The limit for {named(column.name)}")
    if not looks_like_dates(limit := pd.Series([text], name="Value")):
        raise InputError(
            f"Column {named(column.name)} holds dates, but {quoted(text)} is none. Write it as 2020-12-31."
        )
    (days, (bound,)), _ = read_dates([column, limit])
    return days if bound % 1 else np.floor(days), float(bound)  # a date without a clock is the whole day


def _short(value: float, digits: int) -> str:
    return np.format_float_positional(value, max(digits, len(f"{abs(value):.0f}")), fractional=False, trim="-")
