import io
from contextlib import contextmanager
from unittest.mock import patch

import openpyxl
from streamlit.delta_generator import DeltaGenerator
from streamlit.runtime.state import session_state_proxy

from hazcalc.analyses.patients.whole_study import STUDY_ANALYSES
from hazcalc.report.model import Omission
from hazcalc.report.references import cited
from hazcalc.report.render.csv_files import summary_csv, table_csv
from hazcalc.report.render.excel import tables_excel
from hazcalc.ui.subjects import study_page
from tests.pages.driver import Driver


@contextmanager
def outside_a_run():
    """Where a download is built. The session's state is then one that every user shares, so nothing may touch it."""
    with (
        patch.object(session_state_proxy, "get_session_state", side_effect=AssertionError),
        patch.object(DeltaGenerator, "_enqueue", side_effect=AssertionError),
        patch.object(DeltaGenerator, "_block", side_effect=AssertionError),
    ):
        yield


def study_of(page):
    with patch.object(study_page, "draw_papers", wraps=study_page.draw_papers) as offered:
        page.go("data")
    with outside_a_run():
        parts = offered.call_args.args[0]()
        return parts, [said(part) for part in parts if not isinstance(part, Omission)]


def said(report):
    return summary_csv(report), list(map(table_csv, report.tables)), [one.description for one in report.charts()]


def test_pages_never_visited_give_their_defaults():
    page = Driver("data")
    parts, _ = study_of(page)
    assert [part.title for part in parts] == ["Data", "Cumulative incidence", "Survival", "Regression"]
    book = openpyxl.load_workbook(io.BytesIO(tables_excel(*parts)))
    assert [row[2] for row in book["Summary"].values if row[0] == "Subjects"] == [205] * 4
    papers = [paper.split()[0] for paper in cited([part.method for part in parts])[1]]
    assert {"Aalen", "Gray", "Kaplan", "Mantel", "Cox", "Fine"} < set(papers) and not {"Holm", "Zhou"} & set(papers)


def test_each_part_is_its_page_as_the_user_left_it():
    page = Driver("cumulative_incidence").set("selectbox", "Target cause", "Other death")
    page.type("Times for the table", "1 3").type("Landmark time", "0.5").type("Confidence level (%)", "90")
    page.go("regression").set("multiselect", "Covariates", ["Sex", "Age (years)"])
    page.set("multiselect", "Strata", ["Ulceration"]).set("toggle", "Every cause side by side", True)
    _, in_study = study_of(page)
    assert in_study == [said(page.go(one.route).report) for one in STUDY_ANALYSES]
    assert b"Other death" in in_study[1][0] and b"stratified by Ulceration" in in_study[3][0]


def test_a_part_that_cannot_be_made_says_why():
    page = Driver("survival").type("Times for the table", "soon")
    page.go("regression").set("multiselect", "Covariates", ["Sex"])
    (data, incidence, survival, regression), _ = study_of(page)
    assert "“Times for the table”" in incidence.reason and survival.reason.startswith("The Survival page says")
    assert data.tables and regression.tables
