"""Each module is an experiment: its `CONTROLS`, and `run`, which takes their values by name and gives a `Finding`."""
