"""The parts of the Tracking page."""
