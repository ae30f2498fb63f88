"""Curves that cross, and curves that only seem to, on simulated data."""

import numpy as np
import pandas as pd
import pytest

import hazcalc as hc
from hazcalc.stats.curves.crossing import crossing_groups


def crossing_in(time, arm):
    frame = pd.DataFrame({"time": time, "event": 1, "arm": arm})
    return crossing_groups(hc.cumulative_incidence(hc.subjects(frame, "time", "event", group="arm")), 0)


def test_the_pair_whose_hazards_have_different_shapes_is_named():
    shape, scale = np.repeat([[0.5, 1, 3], [1, 1e-4, 1]], 200, axis=1)
    time = scale * np.random.default_rng(1).weibull(shape)
    assert crossing_in(time, np.repeat(["a", "b", "c"], 200)) == ("a", "c")


@pytest.mark.parametrize("ratio", [1, 1.5])
def test_proportional_hazards_seldom_seem_to_cross(ratio):
    rng, arm = np.random.default_rng(2), np.arange(200) % 2
    assert sum(crossing_in(rng.exponential(ratio**arm), arm) is not None for _ in range(40)) <= 2
