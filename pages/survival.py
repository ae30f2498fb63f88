import streamlit as st

from hazcalc.analyses.patients.shared_fields import HORIZON, PAIR, TIMES
from hazcalc.analyses.patients.survival import ANALYSIS, Fields
from hazcalc.ui.subjects.controls import draw_curve_options, draw_group
from hazcalc.ui.subjects.study_page import draw_cohort_line, open_study_page

page, session = open_study_page(ANALYSIS)
if draw_cohort_line(page, session):
    with st.sidebar:
        st.subheader("Estimate", anchor=False)
        draw_group(session)
        page.draw(Fields.counted_causes, HORIZON, TIMES, *PAIR)
        draw_curve_options(page)
        page.draw_display()
    page.show()
