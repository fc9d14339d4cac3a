"""A module for each kind of study. Each has `run` and `expected_seconds`, and imports only what its kind needs."""
