"""Each transition's rate: its moves over the time spent in the state that it leaves."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hazcalc.stats.confidence import rate_limits
from hazcalc.stats.piecewise import divide
from hazcalc.stats.result import Result
from hazcalc.stats.states.occupation import check_paths
from hazcalc.tables.paths import Paths


@dataclass(frozen=True, eq=False, repr=False)
class TransitionRates(Result):
    """`table` has a row for each group, and for each transition that is seen in any group."""

    confidence: float
    table: pd.DataFrame


def transition_rates(paths: Paths, confidence: float = 0.95) -> TransitionRates:
    """The table's columns are group, from, to, events, person_time, rate, lower and upper.

    Limits are the life table's, on the log scale. A rate is NaN where a group spent no time in the state.
    """
    check_paths(paths)
    size, groups = len(paths.states), len(paths.groups)
    spent = np.bincount(paths.group * size + paths.source, paths.time - paths.entry, groups * size).reshape(-1, size)
    group, source, target = np.nonzero(np.broadcast_to(paths.moves.any(axis=0), paths.moves.shape))
    events, time = paths.moves[group, source, target], spent[group, source]
    lower, upper = rate_limits(events.astype(np.float64), np.where(time > 0, time, np.nan), confidence)
    table = pd.DataFrame(
        {
            "group": [paths.groups[code] for code in group],
            "from": [paths.states[code] for code in source],
            "to": [paths.states[code] for code in target],
            "events": events,
            "person_time": time,
            "rate": divide(events, time, np.nan),
            "lower": lower,
            "upper": upper,
        }
    )
    return TransitionRates(confidence, table, notes=paths.notes)
