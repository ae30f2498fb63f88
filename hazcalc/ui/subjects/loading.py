"""The line on the Data page that names the table, with the ways to load another."""

from html import escape

import streamlit as st

from hazcalc.report.formats import shorten
from hazcalc.tables.wording import counted
from hazcalc.ui.controls.loaders import draw_loaders, draw_sheet_choice, draw_upload
from hazcalc.ui.frame import report_html
from hazcalc.ui.subjects.session import ORIGIN, Origin, Session

EXPECTED = "Months, Outcome, Group, Age\n14.2, relapse, A, 61\n36, censored, B, 54\n8.5, death, A, 72"
KINDS = "CSV, text, Excel, ODS, SPSS, Stata, SAS or a saved study"
ROWS_IN_PREVIEW = 100
ASKED_ABOUT = "asked about"  # in the session: the id of the last table that the Data page has shown


def draw_table_line(session: Session) -> None:
    study, key = session.study, session.workspace.widget_key("table")
    frame = study.table.frame
    st.session_state[ASKED_ABOUT] = id(study.table)
    with st.container(horizontal=True, vertical_alignment="center", key="study-line"):
        draw_table_name(session, f"{counted(len(frame), 'row')} · {counted(len(frame.columns), 'column')}")
        preview = st.popover("View", icon=":material/table_rows:", key="preview", on_change="rerun")
        if preview.open:
            preview.caption(f"The first {ROWS_IN_PREVIEW} rows." if len(frame) > ROWS_IN_PREVIEW else "All rows.")
            preview.dataframe(frame.head(ROWS_IN_PREVIEW), width=640, hide_index=True, placeholder="")
        draw_loaders(key, session.load, EXPECTED, KINDS)
        draw_upload(key, session.load, "a study that was saved here", "Open study", "folder_open")
    origin = session.origin
    if origin.workbook:
        draw_sheet_choice(f"sheet.{id(origin.workbook)}", origin.workbook, origin.sheets, session.load)
    if earlier := origin.earlier:
        rest = Origin(origin.workbook, origin.sheets)
        with st.container(horizontal=True, vertical_alignment="center", border=True):
            st.markdown(
                "This table has the columns of the last one. Keep its outcome, steps and settings?", width="stretch"
            )
            st.button("Keep them", on_click=session.open, args=(earlier, rest), type="primary")
            st.button("Start afresh", on_click=session.workspace.change, args=({ORIGIN: rest},))


def draw_table_name(session: Session, size: str) -> None:
    table = session.study.table
    line = f"<strong>{escape(shorten(table.name))}</strong> · {escape(size)}"
    st.html(line + report_html.paragraph(table.credit, "caption"), width="stretch")
