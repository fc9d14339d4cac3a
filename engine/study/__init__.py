"""The Study, its file format, and how to run it."""

from .file import read_study
from .result import Result
from .runner import run
from .study import Study

__all__ = ["Result", "Study", "read_study", "run"]
