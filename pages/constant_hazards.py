import streamlit as st

from hazcalc.analyses.constant_hazards import ANALYSIS, Fields
from hazcalc.ui.frame.page import open_page

page = open_page(ANALYSIS)
with st.sidebar:
    page.draw(Fields.step, Fields.tolerance, heading="Approximate")
    page.draw_display()
page.draw(Fields.causes)
page.show()
