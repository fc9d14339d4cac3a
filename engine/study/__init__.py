"""The Study, its file format, and how to run it."""

from .file import read_study
from .frontier_keywords import efficient_frontier
from .result import Result
from .runner import load_market, run
from .study import Study

__all__ = ["Result", "Study", "efficient_frontier", "load_market", "read_study", "run"]
