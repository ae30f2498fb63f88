"""When in their interval the censored leave. 200 start; 20 die and 30 are lost, and then 15 of 150 die."""

from dataclasses import replace
from pathlib import Path

import pytest

import hazcalc as hc
from hazcalc.reading.intervals.stored import intervals_to_csv
from hazcalc.tables.intervals import CensoredAt

STORED = Path(__file__).parents[2] / "reading" / "intervals" / "stored_format_3.csv"


@pytest.mark.parametrize(("when", "exposed"), [("start", 170), ("middle", 185), ("end", 200)])
def test_the_exposed_and_their_time_follow_it(when, exposed):
    intervals = replace(hc.read_intervals(STORED), censored_at=CensoredAt(when))
    for rows in (intervals, intervals.to_frame(), hc.parse_intervals(intervals_to_csv(intervals))):
        table = hc.life_table(rows, method="actuarial").table
        assert table["survival"].tolist() == pytest.approx([1 - 20 / exposed, (1 - 20 / exposed) * 0.9])
        assert (table["person_time"][0], table["censored"][0]) == (exposed - 10, 30)


def test_format_3_still_opens():
    assert hc.read_intervals(STORED).censored_at == "end"
