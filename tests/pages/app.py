"""Streamlit's test runner takes a script, not an `st.App`."""

from hazcalc.ui.app import run_page

run_page()
