"""What a report calls a column."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Titles:
    """The labels and units that the user has given, by the columns' names.

    >>> titles = Titles({"agedx": "Age at diagnosis"}, {"agedx": "years"})
    >>> titles.of("agedx"), titles.label("agedx"), titles.unit("agedx"), titles.of("sex")
    ('Age at diagnosis (years)', 'Age at diagnosis', 'years', 'sex')
    """

    labels: Mapping[Hashable, str] = field(default_factory=dict)
    units: Mapping[Hashable, str] = field(default_factory=dict)

    def label(self, column: Hashable) -> str:
        return self.labels.get(column) or str(column)

    def unit(self, column: Hashable) -> str:
        return self.units.get(column, "")

    def of(self, column: Hashable) -> str:
        label, unit = self.label(column), self.unit(column)
        return f"{label} ({unit})" if unit and not label.endswith(f"({unit})") else label
