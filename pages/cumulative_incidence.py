import streamlit as st

from hazcalc.analyses.patients.incidence import ANALYSIS, Fields
from hazcalc.analyses.patients.shared_fields import CAUSE, HORIZON, PAIR, TIMES
from hazcalc.ui.projection import PATIENTS, draw_way_to_projection
from hazcalc.ui.subjects.binning import draw_binning
from hazcalc.ui.subjects.controls import draw_curve_options, draw_group
from hazcalc.ui.subjects.study_page import draw_cohort_line, open_study_page

page, session = open_study_page(ANALYSIS)
if draw_cohort_line(page, session):
    with st.sidebar:
        st.subheader("Estimate", anchor=False)
        draw_group(session)
        page.draw(CAUSE, HORIZON, TIMES, *PAIR, Fields.variance, Fields.naive)
        draw_curve_options(page)
        if page.settings:
            draw_binning(session, page.settings.cohort, page.settings.cause)
        draw_way_to_projection(PATIENTS)
        page.draw_display()
    page.show()
