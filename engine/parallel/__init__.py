"""The ways that `Workers` runs jobs elsewhere, and keeps their answers."""
