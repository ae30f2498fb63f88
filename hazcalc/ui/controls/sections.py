"""Settings that wait in a closed section, whose heading says what is in use."""

from collections.abc import Iterable

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from hazcalc.report.formats import shorten
from hazcalc.ui.markdown import literal


def closed_section(title: str, in_use: Iterable[str]) -> DeltaGenerator:
    words, key = literal(shorten(", ".join(dict.fromkeys(in_use)), 60)), f"section {title}"
    label = f"{title} :primary[({words})]" if words else title
    # A new label makes a new section, which would close under the user's hands.
    return st.expander(label, st.session_state.get(key, False), key=key, type="compact", on_change="rerun")
