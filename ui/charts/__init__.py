"""Functions from results to Plotly figures. None of them calls Streamlit."""
