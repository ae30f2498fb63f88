import streamlit as st

from hazcalc.analyses.simulation import ANALYSIS, STUDY, TREATMENT, TRUTH, Fields
from hazcalc.report.analyses.simulation.report import LESSONS
from hazcalc.ui.controls.fields import draw_field
from hazcalc.ui.frame.page import open_page
from hazcalc.ui.teaching.lesson_buttons import draw_lesson_buttons
from hazcalc.ui.teaching.simulated_cohort import draw_simulated_cohort_buttons

page = open_page(ANALYSIS)
draw_lesson_buttons(page)
with st.sidebar:
    answer_is_hidden = draw_field(Fields.hidden, page.workspace)
    page.draw(LESSONS[page.value(Fields.lesson)].slider, Fields.studies, heading="" if page.stage else "Drag this")
    page.draw(*TRUTH, heading="The truth")
    page.draw(*TREATMENT, heading="The treatment")
    page.draw(*STUDY, heading="The study")
    page.draw_display()
if answer_is_hidden:
    st.button("Show the answer", on_click=page.workspace.change, args=({Fields.hidden.key: None},), type="primary")
    page.write_link()
else:
    top = st.container()
    draw_simulated_cohort_buttons(page.settings.setting if page.settings else None)
    page.show(top)
