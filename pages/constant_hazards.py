import streamlit as st

from hazcalc.analyses.constant_hazards import ANALYSIS, Fields
from hazcalc.analyses.entries.cells import cells_of
from hazcalc.ui.frame.page import open_page

page = open_page(ANALYSIS)
with st.sidebar:
    page.draw(Fields.step, Fields.tolerance, heading="Approximate")
    page.draw(*page.starting_with(cells_of(Fields.causes)), heading="Rates")
    page.draw_display()
page.draw(Fields.causes)
page.show()
