"""Population searches, and the baselines that they race against."""

from ..base import Optimizer

HEURISTICS: dict[str, type[Optimizer]] = {}
