"""Random numbers that are the same in every release, since links rest on them.

NumPy promises only the raw bits of its generators. The first links were drawn by its `Generator`, so the bits are
turned into numbers here in the way that it then used.
"""

import math
from collections.abc import Sequence

import numpy as np

from hazcalc.arrays import Floats

# The ziggurat of Marsaglia and Tsang (J Stat Softw 2000;5(8)): layers of equal area, which cover e^(−x).
LAYERS, TAIL_START = 256, 7.69711747013105


def _layer_edges() -> Floats:
    area, edges = (TAIL_START + 1) * math.exp(-TAIL_START), [TAIL_START]
    while len(edges) < LAYERS - 1:
        edges.append(-math.log(area / edges[-1] + math.exp(-edges[-1])))
    return np.array([0.0, *reversed(edges)])


_EDGES = _layer_edges()
_HEIGHTS = np.exp(-_EDGES)
_WIDTHS = np.append(TAIL_START + 1, _EDGES[1:])  # layer 0 is the base, with the tail
_UNDER_THE_CURVE = np.append(TAIL_START, _EDGES[:-1])  # up to here a layer needs no test


class Stream:
    def __init__(self, seed: Sequence[int]) -> None:
        self._bits = np.random.PCG64(list(seed))

    def uniform(self, size: int) -> Floats:
        return np.asarray((self._bits.random_raw(size) >> np.uint64(11)) / 2.0**53)

    def exponential(self, size: int) -> Floats:
        drawn = np.empty(0)
        while len(drawn) < size:
            drawn = np.append(drawn, self._at_most_exponential(size - len(drawn)))
        return drawn

    def _at_most_exponential(self, size: int) -> Floats:
        """A point near its layer's edge uses up the next word for a test, and may be rejected."""
        words = self._bits.random_raw(size)
        layers = ((words >> np.uint64(3)) & np.uint64(LAYERS - 1)).astype(np.intp)
        uniform = (words >> np.uint64(11)) / 2.0**53
        values, kept = uniform * _WIDTHS[layers], np.ones(size, dtype=np.bool_)
        for at in np.flatnonzero(values >= _UNDER_THE_CURVE[layers]).tolist():
            if not kept[at]:
                continue
            chance, layer = uniform[at + 1] if at + 1 < size else self.uniform(1)[0], layers[at]
            kept[at + 1 : at + 2] = False
            if layer == 0:
                values[at] = TAIL_START - math.log1p(-chance)
            else:
                kept[at] = _HEIGHTS[layer] + chance * (_HEIGHTS[layer - 1] - _HEIGHTS[layer]) < math.exp(-values[at])
        return np.asarray(values[kept])
