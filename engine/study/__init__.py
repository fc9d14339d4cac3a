"""The Study, its file format, and how to run it."""

from .file import read_study
from .result import Result
from .runner import load_market, run
from .study import Study

__all__ = ["Result", "Study", "load_market", "read_study", "run"]
