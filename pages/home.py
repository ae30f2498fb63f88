import streamlit as st

from hazcalc import __version__
from hazcalc.analyses.catalogue import GROUPS
from hazcalc.ui.frame.header import draw_presentation_switch
from hazcalc.ui.frame.navigation import page_at
from hazcalc.ui.markdown import literal
from hazcalc.ui.privacy import where_data_go

with st.container(horizontal=True, vertical_alignment="center", key="header"):
    st.title("Hazards and competing risks", anchor=False)
    draw_presentation_switch()
st.markdown(
    "When one kind of event can prevent another, a rate and a risk tell different stories. hazcalc computes both, "
    "with intervals, charts and a report. Every page opens on a worked example: replace it with your own numbers."
)
for group, pages in GROUPS.items():
    st.header(group, anchor=False)
    cards = st.grid(5, min_column_width=220, border=True)
    for page in pages:
        with cards.container(height="stretch", gap="xsmall", key=f"card-{page.route}"):
            st.subheader(f":primary[:material/{page.icon}:] {page.have}", anchor=False)
            st.markdown(page.get)
            st.space("stretch")
            label = f":primary[**{page.title}**]"
            st.page_link(page_at(page.route), label=label, icon=":material/arrow_forward:", icon_position="right")
st.caption(literal(f"hazcalc {__version__}. {where_data_go()}"))
