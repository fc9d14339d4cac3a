"""The charts and tables of index tracking."""
