"""Piecewise-constant competing hazards: survival, cumulative incidence and random cohorts."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from hazcalc.arrays import Floats, Ints
from hazcalc.stats.sums import sums_above

# Stands in for the infinite cumulative hazard of a certain event: e^−x is exactly 0, and shares stay defined.
CERTAIN = 1e100


def rate_of_risk(risk: ArrayLike) -> Floats:
    """The constant rate that gives this risk in one unit of time."""
    with np.errstate(divide="ignore"):
        return np.asarray(np.minimum(-np.log1p(-np.asarray(risk, dtype=float)), CERTAIN))


def divide(top: ArrayLike, bottom: ArrayLike, otherwise: float = 0.0) -> Floats:
    """top / bottom where bottom is positive."""
    tops, bottoms = np.broadcast_arrays(np.asarray(top, dtype=float), np.asarray(bottom, dtype=float))
    return np.asarray(np.divide(tops, bottoms, out=np.full(tops.shape, otherwise), where=bottoms > 0))


@dataclass(frozen=True, eq=False)
class PiecewiseHazards:
    """Sorted pieces with a rate for each cause. Nothing happens between pieces; the last may end at infinity.

    In a piece of width Δ with total rate h, survival is multiplied by e^(−hΔ) and the cumulative incidence of
    cause k grows by S_start · (h_k / h) · (1 − e^(−hΔ)).

    >>> model = PiecewiseHazards.constant([0.3, 0.1])
    >>> model.cif([np.inf]).round(2).tolist()
    [[0.75, 0.25]]
    """

    start: Floats
    end: Floats
    rates: Floats  # a row a piece, a column a cause

    @classmethod
    def constant(cls, rates: ArrayLike) -> "PiecewiseHazards":
        return cls(np.zeros(1), np.full(1, np.inf), np.asarray(rates, dtype=float)[None, :])

    def scaled(self, factors: ArrayLike) -> "PiecewiseHazards":
        return replace(self, rates=self.rates * np.asarray(factors, dtype=float))

    @cached_property
    def total(self) -> Floats:
        return np.asarray(self.rates.sum(axis=1))

    @cached_property
    def shares(self) -> Floats:
        return divide(self.rates, self.total[:, None])

    @cached_property
    def _piece_hazard(self) -> Floats:
        return _exposure(self.total, self.end - self.start)

    @cached_property
    def survival_at_start(self) -> Floats:
        return np.exp(-sums_above(self._piece_hazard))

    @cached_property
    def cif_at_start(self) -> Floats:
        return sums_above(self.shares * (self.survival_at_start * -np.expm1(-self._piece_hazard))[:, None])

    def locate(self, times: ArrayLike) -> tuple[Ints, Floats]:
        """For each time, the last piece to have begun before it, and how much of that piece has passed."""
        at = np.asarray(times, dtype=float)
        piece = np.maximum(np.searchsorted(self.start, at, side="left") - 1, 0)
        return piece, np.clip(at - self.start[piece], 0, (self.end - self.start)[piece])

    def survival(self, times: ArrayLike) -> Floats:
        piece, elapsed = self.locate(times)
        return self.survival_at_start[piece] * np.exp(-_exposure(self.total[piece], elapsed))

    def cif(self, times: ArrayLike) -> Floats:
        """A row a time, a column a cause."""
        piece, elapsed = self.locate(times)
        leaving = self.survival_at_start[piece] * -np.expm1(-_exposure(self.total[piece], elapsed))
        return np.minimum(self.cif_at_start[piece] + self.shares[piece] * leaving[:, None], 1.0)

    def isolated_risk(self, times: ArrayLike, cause: int) -> Floats:
        """The risk of one cause if no other could come first."""
        return self.scaled(np.arange(self.rates.shape[1]) == cause).cif(times)[:, cause]

    def hazard(self, times: ArrayLike) -> Floats:
        """A row a time, a column a cause."""
        return self.rates[self.locate(times)[0]]

    def sample(self, size: int, rng: np.random.Generator) -> tuple[Floats, Ints]:
        """Event times, and causes counted from 1. Whoever outlasts the last piece gets its end and cause 0."""
        return self.events_of(rng.exponential(size=size), rng.random(size))

    def events_of(self, threshold: Floats, pick: Floats) -> tuple[Floats, Ints]:
        """The same from each subject's luck: an exponential number for the time, and a uniform one for the cause."""
        reached = np.searchsorted(np.cumsum(self._piece_hazard), threshold, side="right")
        outlasts = reached == len(self.start)
        piece = np.minimum(reached, len(self.start) - 1)
        time = self.start[piece] + divide(threshold - sums_above(self._piece_hazard)[piece], self.total[piece])
        cause = 1 + (pick[:, None] >= np.cumsum(self.shares, axis=1)[piece, :-1]).sum(axis=1)
        return np.where(outlasts, self.end[-1], time), np.where(outlasts, 0, cause)


def _exposure(rate: Floats, width: Floats) -> Floats:
    """rate · width, with no rate over an endless width being 0."""
    return rate * np.where(rate > 0, width, 0.0)
