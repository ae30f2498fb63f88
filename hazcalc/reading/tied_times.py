"""Times that are equal but for floating-point error are tied."""

import numpy as np

from hazcalc.arrays import Floats

# Wide enough for a difference of calendar years (2005.3 - 2005.2), narrow enough to keep seconds since 1970 apart.
TIE_TOLERANCE = 1e-10


def tie_sorted(times: Floats) -> Floats:
    """Give each run of nearly equal times its first value. The times ascend, and none is negative.

    >>> tie_sorted(np.array([0.3, 0.1 + 0.2, 0.4])).tolist()
    [0.3, 0.3, 0.4]
    """
    gaps = np.diff(times)
    close = gaps <= TIE_TOLERANCE * times[1:]
    if not gaps[close].any():
        return times
    return np.maximum.accumulate(np.where(np.append(False, close), 0.0, times))


def snap_to(times: Floats, known: Floats) -> Floats:
    """Replace each time by the one of `known` (ascending) that it nearly equals, if there is one."""
    if not len(known):
        return times
    nearest = known[np.minimum(np.searchsorted(known, times * (1 - TIE_TOLERANCE)), len(known) - 1)]
    return np.where(np.abs(nearest - times) <= TIE_TOLERANCE * nearest, nearest, times)
