"""The yardstick for response: one slider, a small grid and two three-line charts, and nothing else."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import streamlit as st

st.set_page_config(layout="wide")
rate = st.sidebar.slider("Rate", 0.0, 3.0, 1.0, 0.05)
st.data_editor(pd.DataFrame(np.arange(24).reshape(4, 6), columns=list("abcdef")), num_rows="dynamic")
times = np.linspace(0, 4, 41)
for place, column in enumerate(st.columns(2)):
    lines = [go.Scatter(x=times, y=1 - np.exp(-rate * times / (2 + line + place)), mode="lines") for line in range(3)]
    column.plotly_chart(go.Figure(lines), key=f"chart {place}")
