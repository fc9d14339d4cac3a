"""The parts of the Options page."""
