"""The charts and tables of a frontier with options."""
