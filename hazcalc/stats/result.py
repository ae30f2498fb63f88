"""What every result shares: an estimate with its limits, and how it prints."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, fields
from html import escape

import pandas as pd


@dataclass(frozen=True)
class Estimate:
    """A value and its confidence limits. The limits are NaN where there is no interval."""

    value: float
    lower: float
    upper: float

    def __str__(self) -> str:
        if pd.isna(self.value):
            return "undefined"
        if pd.isna(self.lower):
            return f"{self.value:.6g}"
        return f"{self.value:.6g} ({self.lower:.6g} to {self.upper:.6g})"


UNDEFINED = Estimate(math.nan, math.nan, math.nan)


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """Base of all results. Subclasses pass `repr=False` to `dataclass`, and to any field that should not print."""

    notes: tuple[str, ...] = field(default=(), kw_only=True, repr=False)

    def _shown(self) -> Iterator[tuple[str, str | pd.DataFrame]]:
        for item in fields(self):
            value = getattr(self, item.name)
            if not item.repr or value is None:
                continue
            if isinstance(value, pd.DataFrame):
                yield item.name, value
            else:
                yield item.name, f"{value:.6g}" if isinstance(value, float) else str(value)

    def __repr__(self) -> str:
        lines = [type(self).__name__]
        for name, value in self._shown():
            lines.append(f"  {name}: {value}" if isinstance(value, str) else f"  {name}:\n{value!r}")
        return "\n".join([*lines, *(f"Note: {note}" for note in self.notes)])

    def _repr_html_(self) -> str:
        parts = [f"<strong>{type(self).__name__}</strong>"]
        for name, value in self._shown():
            parts.append(
                f"<div>{name}: {escape(value)}</div>" if isinstance(value, str) else value.to_html(max_rows=30)
            )
        return "".join([*parts, *(f"<p><em>{escape(note)}</em></p>" for note in self.notes)])
