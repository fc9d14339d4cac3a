"""Mixed-integer programs, which prove what the local search found or improve on it."""
