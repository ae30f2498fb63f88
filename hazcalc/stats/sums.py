"""Running sums and weighted products of long arrays."""

import numpy as np

from hazcalc.arrays import Floats

_BLOCK = 8_192  # columns at a time, so that products stay in the processor's cache


def sums_before(values: Floats) -> Floats:
    """Element k is the sum of values[:k], for k from 0 to the length."""
    sums = np.zeros(len(values) + 1)
    np.cumsum(values, out=sums[1:])
    return sums


def sums_above(rows: Floats) -> Floats:
    """For each row, the sum of the rows above it. Unlike `sums_before`, it has no element for the total."""
    return np.concatenate([np.zeros_like(rows[:1]), np.cumsum(rows[:-1], axis=0)])


def sums_from(values: Floats) -> Floats:
    """Element k is the sum of values[k:], for k from 0 to the length."""
    sums = np.zeros(len(values) + 1)
    np.cumsum(values[::-1], out=sums[-2::-1])
    return sums


def weighted_products(rows: Floats, weight: Floats, others: Floats | None = None) -> Floats:
    """rows · diag(weight) · othersᵀ, the others being the rows themselves unless given."""
    others = rows if others is None else others
    total = np.zeros((len(rows), len(others)))
    for start in range(0, len(weight), _BLOCK):
        block = slice(start, start + _BLOCK)
        total += (rows[:, block] * weight[block]) @ others[:, block].T
    return total
