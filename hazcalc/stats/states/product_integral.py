"""The Aalen–Johansen recursion for any number of states, with variances, in time linear in the number of moves.

With M = I + ΔA at an event time, the shares p become pM, and their covariance V becomes
MᵀVM + Σ_j p_j² (diag(M_j) − M_jᵀM_j) / Y_j, which is of Greenwood's type (Andersen, Borgan, Gill and Keiding, 1993,
section IV.4). The mean times m become m + pΔt, so the same recursion on the pair (p, m) gives their variances too.

A loop over a million times would be slow in Python. The times are cut into about √n stretches, and one loop of √n
turns carries all the stretches forward at once. Since the recursion is linear, the stretches can then be joined.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hazcalc.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Moves:
    """One group's moves, each with the place of its time among the distinct times of a move."""

    time: Floats
    at_risk: Floats  # times x states
    when: Ints
    source: Ints
    target: Ints


@dataclass(frozen=True, eq=False)
class Estimates:
    """Each has a column a state, a first row for time 0, and then a row for just after each time of a move."""

    share: Floats
    share_variance: Floats
    spent: Floats
    spent_variance: Floats
    covariance: Floats  # of a state's share with the time spent in it


def product_integral(moves: Moves, starting: Floats) -> Estimates:
    """`starting` counts those who begin in each state. Their shares are estimates too, with a multinomial variance."""
    size, stretches = len(starting), _Stretches(moves)
    products = stretches.products()
    values = np.zeros((stretches.count, 2 * size))
    values[0, :size] = share = starting / starting.sum()
    for at in range(1, stretches.count):
        values[at] = values[at - 1] @ products[at - 1]

    covariances = np.zeros_like(products)
    added = covariances
    for _, later in stretches.carried(values, covariances):
        added = later
    covariances[0, :size, :size] = (np.diag(share) - np.outer(share, share)) / starting.sum()
    for at in range(1, stretches.count):
        covariances[at] = products[at - 1].T @ covariances[at - 1] @ products[at - 1] + added[at - 1]

    rows = np.empty((1 + stretches.count * stretches.length, 5 * size))
    rows[0] = _kept(values, covariances)[0]
    for turn, pair in enumerate(stretches.carried(values, covariances)):
        rows[1 + turn :: stretches.length] = _kept(*pair)
    shares, spent, share_variance, spent_variance, covariance = np.split(rows[: 1 + len(moves.time)], 5, axis=1)
    shares /= shares.sum(axis=1, keepdims=True)  # so that rounding leaves no sole state just short of 1
    share_variance[(shares == 0) | (shares == 1) | (share_variance < 0)] = 0
    return Estimates(shares, share_variance, spent, spent_variance, covariance)


def _kept(values: Floats, covariances: Floats) -> Floats:
    size = values.shape[1] // 2
    return np.hstack([values, covariances.diagonal(0, 1, 2), covariances.diagonal(size, 1, 2)])


@dataclass(frozen=True, eq=False)
class _Stretches:
    moves: Moves

    @cached_property
    def length(self) -> int:
        return math.isqrt(len(self.moves.time)) + 1

    @cached_property
    def count(self) -> int:
        return len(self.moves.time) // self.length + 1

    def products(self) -> Floats:
        product = np.eye(2 * self.moves.at_risk.shape[1])
        for matrices, _ in self._turns():
            product = product @ matrices
        return product

    def carried(self, values: Floats, covariances: Floats) -> Iterator[tuple[Floats, Floats]]:
        """From those at each stretch's start, the values and their covariances after each turn."""
        size = values.shape[1] // 2
        diagonal = np.arange(size)
        for matrices, inverse_at_risk in self._turns():
            moved, weights = matrices[:, :size, :size], (values[:, :size] ** 2 * inverse_at_risk)[:, None, :]
            covariances = matrices.swapaxes(1, 2) @ covariances @ matrices
            covariances[:, :size, :size] -= (moved.swapaxes(1, 2) * weights) @ moved
            covariances[:, diagonal, diagonal] += (weights @ moved)[:, 0]
            values = (values[:, None, :] @ matrices)[:, 0]
            yield values, covariances

    def _turns(self) -> Iterator[tuple[Floats, Floats]]:
        """For each stretch's next time: [[M, Δt·I], [0, I]], and 1 / Y for the states that someone leaves then."""
        size = self.moves.at_risk.shape[1]
        diagonal, widths = np.arange(size), self._by_turn(np.diff(self.moves.time, prepend=0))
        for cells, at_risk, width in zip(self._cells, self._at_risk, widths, strict=True):
            counts = np.bincount(cells, minlength=self.count * size**2).reshape(self.count, size, size)
            leaving = counts.sum(axis=2)
            matrices = np.zeros((self.count, 2 * size, 2 * size))
            matrices[:, :size, :size] = counts / at_risk[:, :, None]
            matrices[:, diagonal, diagonal] = (at_risk - leaving) / at_risk
            matrices[:, diagonal, size + diagonal] = width[:, None]
            matrices[:, size + diagonal, size + diagonal] = 1
            yield matrices, (leaving > 0) / at_risk

    @cached_property
    def _at_risk(self) -> Floats:
        """Where nobody is at risk nobody moves, and any divisor serves."""
        return np.maximum(self._by_turn(self.moves.at_risk), 1)

    @cached_property
    def _cells(self) -> list[Ints]:
        """For each turn, its moves' places in an array of stretches x states x states."""
        moves, size = self.moves, self.moves.at_risk.shape[1]
        stretch, turn = np.divmod(moves.when, self.length)
        cells = ((stretch * size + moves.source) * size + moves.target)[
            np.argsort(turn.astype(np.uint16), kind="stable")
        ]
        return np.split(cells, np.cumsum(np.bincount(turn, minlength=self.length))[:-1])

    def _by_turn(self, values: Floats) -> Floats:
        padded = np.zeros((self.count * self.length, *values.shape[1:]))
        padded[: len(values)] = values
        return padded.reshape(self.count, self.length, *values.shape[1:]).swapaxes(0, 1)
