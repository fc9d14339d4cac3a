"""Efficient frontiers, their notable portfolios, and what became of them."""

from .result import Frontier
from .settings import FrontierSettings
from .trace import trace_frontier

__all__ = ["Frontier", "FrontierSettings", "trace_frontier"]
