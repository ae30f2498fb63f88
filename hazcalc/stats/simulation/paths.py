"""People's paths through a model of states, as the state of each at each of a row of times."""

import numpy as np

from hazcalc.arrays import Floats, Ints
from hazcalc.stats.simulation.stream import Stream
from hazcalc.stats.states.exponential import over_widths
from hazcalc.stats.states.model import StateModel


def sampled_states(model: StateModel, start: int, times: Floats, size: int, seed: int) -> Ints:
    """A row a time, from 0, and a column a person.

    Each step is drawn from its exact probabilities, so a fast rate costs no more than a slow one.
    """
    edges = np.union1d(times, model.piece_starts[model.piece_starts < times[-1]])
    pieces, widths = np.searchsorted(model.piece_starts, edges[:-1], side="right") - 1, np.diff(edges)
    steps = np.concatenate([over_widths(model.generators[one], widths[pieces == one])[0] for one in np.unique(pieces)])
    stream, states = Stream([seed]), [np.full(size, start)]
    for step in steps:
        reached = np.cumsum(step, axis=1)[states[-1]]
        states.append((stream.uniform(size)[:, None] * reached[:, -1:] >= reached[:, :-1]).sum(axis=1))
    return np.asarray(np.array(states)[np.searchsorted(edges, times)])
