"""A factor on each cause's hazard, for a window of time."""

import math
from dataclasses import dataclass

import numpy as np

from hazcalc.arrays import Floats
from hazcalc.stats.piecewise import PiecewiseHazards


@dataclass(frozen=True)
class HazardChange:
    factors: tuple[float, ...]
    start: float = 0
    end: float = math.inf

    @classmethod
    def none(cls, causes: int) -> "HazardChange":
        return cls((1.0,) * causes)

    @property
    def segment_factors(self) -> Floats:
        """A row each for before, within and after the window; a column a cause."""
        return np.array([np.ones(len(self.factors)), self.factors, np.ones(len(self.factors))])

    def segments(self, start: Floats, end: Floats) -> tuple[Floats, Floats]:
        """The start and width of each row's part before, within and after the window. Most have no width."""
        edges = np.column_stack([start, np.clip(self.start, start, end), np.clip(self.end, start, end), end])
        first, last = edges[:, :-1], edges[:, 1:]
        return first, np.subtract(last, first, out=np.zeros(first.shape), where=last > first)

    def applied(self, model: PiecewiseHazards) -> PiecewiseHazards:
        """Pieces are cut at the window's ends."""
        start, width = self.segments(model.start, model.end)
        end = np.column_stack([start[:, 1:], model.end])
        rates = model.rates[:, None, :] * self.segment_factors
        return PiecewiseHazards(start[width > 0], end[width > 0], rates[width > 0])
