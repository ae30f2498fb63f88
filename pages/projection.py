import streamlit as st

from hazcalc.analyses.projection import ANALYSIS, Fields
from hazcalc.ui.controls.sections import closed_section
from hazcalc.ui.projection import draw_source, open_counts_page, uses_counts
from hazcalc.ui.subjects.controls import draw_group
from hazcalc.ui.subjects.study_page import draw_cohort_line, open_study_page

page, session = (open_counts_page(), None) if uses_counts() else open_study_page(ANALYSIS)
with st.sidebar:
    draw_source()
if not session or draw_cohort_line(page, session):
    with st.sidebar:
        if session:
            draw_group(session)
        page.draw(Fields.cause, Fields.projected_to)
        page.draw(*page.starting_with(f"{Fields.family.key}."), heading="Family for each cause")
        page.draw(*page.starting_with(f"{Fields.scale.key}."), Fields.change_from, heading="What if")
        if cycle := page.asked(Fields.cycle, Fields.cycle_unit):
            section = closed_section("Cycles for a spreadsheet model", [])
            with section, st.container(horizontal=True, wrap=False):
                page.draw(*cycle)
        page.draw_display()
    page.show()
