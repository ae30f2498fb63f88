import math

import numpy as np
import pytest

from hazcalc.report.chart import round_times, thinned
from hazcalc.report.formats import Display, p_value, plain, rounded, shorten


@pytest.mark.parametrize(
    ("value", "text"),
    [(1234.5678, "1,234.57"), (0.000123, "0.00012"), (-0.5, "−0.50"), (1e-9, "1×10⁻⁹"), (0, "0"), (math.nan, "–")],
)
def test_no_figure_is_rounded_to_nothing(value, text):
    assert rounded(value, 2) == text


def test_nearly_certain_is_not_certain():
    assert [Display().percent(share) for share in (0.999999, 1)] == [">99.99%", "100.00%"]


def test_counts_and_p_values():
    assert [plain(value) for value in (1000, 0.1 + 0.2, 140.5)] == ["1,000", "0.3", "140.5"]
    assert [p_value(value) for value in (0.0004, 0.0499, 0.2)] == ["< 0.001", "0.0499", "0.200"]


def test_units_take_a_plural_only_where_it_is_known():
    assert (Display(time_unit="Month").time(2), Display(time_unit="mois").time(1)) == ("2 months", "1 mois")


def test_long_names_are_visibly_cut_and_keep_their_ends():
    assert shorten("abcdefghijklmnop", 8) == "abcde…op"


def test_round_times():
    assert round_times(0, 15.2) == [0, 2, 4, 6, 8, 10, 12, 14]
    assert round_times(0, 0.3, 3) == [0, 0.1, 0.2, 0.3]


def test_a_thinned_curve_keeps_its_ends_and_stays_close():
    times = np.sort(np.random.default_rng(1).uniform(size=100_000))
    kept = thinned(times)
    assert len(kept) <= 602 and (kept[0], kept[-1]) == (0, 99_999)
    assert np.diff(times[kept]).max() < 0.004
