"""Following an index with a few of its stocks. `fit.track` gives one portfolio, and `rolling.roll` tests many."""
