"""Whether the groups of a life table differ."""

from collections.abc import Iterator

import numpy as np

from hazcalc.stats.calculators.mantel_haenszel import StratifiedRateRatio, stratified_rate_ratio
from hazcalc.stats.intervals.life_table import LifeTable


def group_ratios(result: LifeTable) -> Iterator[tuple[int, int, StratifiedRateRatio | None]]:
    """Each later group against the first: its index, how many intervals they share, and the ratio across those."""
    rows, time = result.intervals, result.table["person_time"].to_numpy()
    events = result.table["events"].to_numpy()
    spans = np.column_stack([rows.start, rows.end]).view(complex).ravel()  # one sortable key for both ends
    reference = np.flatnonzero((rows.group == 0) & (time > 0))
    for group in range(1, len(rows.groups)):
        own = np.flatnonzero((rows.group == group) & (time > 0))
        _, in_own, in_reference = np.intersect1d(spans[own], spans[reference], return_indices=True)
        a, b = own[in_own], reference[in_reference]
        ratio = stratified_rate_ratio(events[a], time[a], events[b], time[b], result.confidence) if len(a) else None
        yield group, len(a), ratio
