"""The floor for a redraw: one number box and two trivial charts."""

import plotly.graph_objects as go
import streamlit as st

st.set_page_config(layout="wide")
cap = st.sidebar.number_input("Max weight (%)", value=100.0)
for number, column in enumerate(st.columns(2)):
    column.plotly_chart(go.Figure(go.Scatter(x=[1, 2, 3], y=[number, cap, 3])))
