"""Invariants, simulated scenarios, and options priced on them. `book.simulate` is the way in."""
