import streamlit as st

from hazcalc.analyses.life_table import ANALYSIS, Fields
from hazcalc.ui.frame.page import open_page
from hazcalc.ui.intervals.input import draw_interval_input

page = open_page(ANALYSIS)
draw_interval_input(page)
with st.sidebar:
    page.draw(Fields.cause, Fields.method, Fields.limits, Fields.naive, heading="Estimate")
    page.draw(Fields.target_scale, Fields.competing_scale, heading="What if")
    page.draw_display()
page.show()
