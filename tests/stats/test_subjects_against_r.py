"""R's survival and cmprsk on the melanoma cohort and a simulated, heavily tied one. See reference/subjects.R."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hazcalc as hc

REFERENCE = Path(__file__).parent / "reference"
R = json.loads((REFERENCE / "subjects.json").read_text())
MELANOMA = pd.read_csv(Path(hc.__file__).parent / "examples" / "melanoma.csv")
TIED = pd.read_csv(REFERENCE / "tied_cohort.csv")
COHORTS = {
    "melanoma": hc.subjects(MELANOMA, "time", "status", censored=2, group="ulcer"),
    "tied": hc.subjects(TIED, "time", "status", group="arm"),
    "delayed_entry": hc.subjects(TIED, "time", "status", entry="entry"),
}
from_time_zero = pytest.mark.parametrize("name", ["melanoma", "tied"])


def assert_close(got, expected, rtol=1e-9):
    np.testing.assert_allclose(np.asarray(got, float), np.asarray(expected, float), rtol=rtol, atol=1e-14)


def rows_of(table, expected):
    return table[(table["group"] == expected["group"]) & (table["cause"] == expected["cause"])]


@from_time_zero
@pytest.mark.parametrize("variance", ["aalen", "delta"])
def test_cumulative_incidence(name, variance):
    curves = R[name]["curves"]
    table = hc.cumulative_incidence(COHORTS[name], variance).at(curves["times"])
    assert len(table) == len(curves["rows"]) * len(curves["times"])
    for expected in curves["rows"]:
        rows = rows_of(table, expected)
        assert rows["at_risk"].tolist() == expected["at_risk"]
        assert_close(rows["cif"], expected["cif"])
        assert_close(rows["cif_se"], expected[variance])


def test_cumulative_incidence_with_delayed_entry():
    expected = R["delayed_entry"]
    table = hc.cumulative_incidence(COHORTS["delayed_entry"]).at(expected["times"]).query("cause == 1")
    assert table["at_risk"].tolist() == expected["at_risk"]
    assert_close(table["cif"], expected["cif"])


@from_time_zero
def test_time_lost(name):
    curves = R[name]["curves"]
    table = hc.time_lost(hc.cumulative_incidence(COHORTS[name]), curves["horizon"]).table
    for expected in curves["rows"]:
        assert_close(rows_of(table, expected)[["time_lost", "se"]], [[expected["time_lost"], expected["time_lost_se"]]])


@from_time_zero
def test_gray(name):
    expected = R[name]["curves"]["gray"]
    tests = [hc.gray_test(COHORTS[name], cause) for cause in expected["cause"]]
    assert_close([test.statistic for test in tests], expected["statistic"])
    assert_close([test.p_value for test in tests], expected["p_value"], 1e-7)
    assert tests[0].df == len(COHORTS[name].groups) - 1


def test_difference_combines_the_two_groups_errors():
    without, _, ulcerated, _ = R["melanoma"]["curves"]["rows"]
    value = ulcerated["cif"][2] - without["cif"][2]
    margin = 1.959963984540054 * np.hypot(ulcerated["aalen"][2], without["aalen"][2])
    found = hc.cif_difference(hc.cumulative_incidence(COHORTS["melanoma"]), 1, 1825, group=1, reference=0).difference
    assert_close([found.value, found.lower, found.upper], [value, value - margin, value + margin])


@pytest.mark.parametrize("name", COHORTS)
def test_cox(name):
    expected, fit = R[name]["cox"], hc.cause_specific_cox(COHORTS[name], 1, R[name]["covariates"])
    assert (fit.n_subjects, fit.n_events) == (expected["n_subjects"], expected["n_events"])
    assert fit.n_subjects + fit.n_dropped == len(COHORTS[name].frame)
    for column in ("coef", "se", "lower", "upper", "p_value"):
        assert_close(fit.table[column], expected[column], 1e-6)


@pytest.mark.parametrize("name", COHORTS)
def test_proportional_hazards(name):
    expected = R[name]["cox"]["check"]
    check = hc.proportional_hazards(hc.cause_specific_cox(COHORTS[name], 1, R[name]["covariates"]))
    assert check.table.index.tolist() == [*R[name]["covariates"], "Global"]
    for column in ("statistic", "df", "p_value"):
        assert_close(check.table[column], expected[column], 1e-6)
    assert_close(np.unique(check.transformed_time), expected["transformed_time"])
    assert_close(pd.DataFrame(check.residuals).groupby(check.time).sum(), expected["residual_sums"], 1e-6)


@from_time_zero
def test_fine_gray_and_its_prediction(name):
    expected, fit = R[name]["fine_gray"], hc.fine_gray(COHORTS[name], 1, R[name]["covariates"])
    predicted = fit.predict(expected["profile"])
    for table, column in ((fit.table, "coef"), (fit.table, "se"), (predicted, "time"), (predicted, "cif")):
        assert_close(table[column], expected[column], 1e-6)
