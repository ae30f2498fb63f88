"""The life table's input: a grid that examples, pasted tables and files all end in."""

from functools import partial

import streamlit as st

from hazcalc.analyses.interval_grid import READING
from hazcalc.analyses.life_table import Fields, Settings
from hazcalc.errors import InputError
from hazcalc.examples import OPENING_EXAMPLE, interval_examples
from hazcalc.ui.controls.grid import draw_grid
from hazcalc.ui.controls.loaders import draw_loaders
from hazcalc.ui.frame.page import Page
from hazcalc.ui.intervals.columns import draw_column_editor
from hazcalc.ui.intervals.loading import draw_reading, load_intervals, loaded_table

EXPECTED = "Start, End, At risk, Cause events, Competing events, Censored\n0, 1, 150, 3, 2, 1\n1, 2, 144, 4, 1, 2"


def draw_interval_input(page: Page[Settings]) -> None:
    workspace, table, examples = page.workspace, Fields.table, interval_examples()
    load = partial(load_intervals, workspace)

    def open_example() -> None:
        if example := examples.get(st.session_state["examples"]):
            workspace.change(loaded_table(example.grid, kind=example.kind, unit=example.unit))

    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"**{table.label}**", help=table.help, width="stretch")
        names = [name for name in examples if name != OPENING_EXAMPLE]
        st.menu_button("Examples", names, icon=":material/library_books:", key="examples", on_click=open_example)
        draw_loaders(workspace.widget_key(table.key), load, EXPECTED)
        draw_column_editor(workspace, table.read(workspace.entries))
    draw_grid(table, workspace, load)
    with st.container(key="notices-reading"):
        if reading := workspace.entries.get(READING):
            draw_reading(workspace, reading)
    page.finish(table)
    if isinstance(page.form.remarks.get(table.key), InputError):
        # The message comes straight after the grid, before the account of how the table was read.
        st.html("<style>div:has(> .st-key-notices-reading) { order: 1; }</style>")
