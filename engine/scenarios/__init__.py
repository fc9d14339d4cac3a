"""Invariants, simulated scenarios, and options priced on them. `scenario_set.simulate` is the way in."""
