"""The charts and tables of every result. Figures are plain dicts in Plotly's form."""
