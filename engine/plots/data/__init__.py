"""The charts and tables of a market."""
