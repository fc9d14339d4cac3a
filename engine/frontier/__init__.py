"""Efficient frontiers, their notable portfolios, and what became of them."""

from .trace import Frontier, FrontierSettings, trace_frontier

__all__ = ["Frontier", "FrontierSettings", "trace_frontier"]
