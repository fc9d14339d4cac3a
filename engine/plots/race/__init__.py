"""The charts and tables of a race."""
