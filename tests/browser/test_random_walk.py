from pathlib import Path

import pytest

from benchmarks.random_walk import walk

FILES = [
    Path(__file__).parents[1] / "study" / name for name in ("two_events.csv", "format_1.hazcalc", "format_2.hazcalc")
]


@pytest.mark.parametrize("routes", [("data", "survival"), ("life_table", "hazard_ratio", "sample_size")])
def test_a_short_walk_leaves_no_traceback(open_page, server, routes):
    page = open_page(f"{server.url}/{routes[0]}")
    assert len(walk(page, server, seed=1, actions=20, routes=routes, files=FILES)) == 20
