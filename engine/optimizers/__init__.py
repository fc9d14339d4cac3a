"""Exact solvers and heuristics, behind one interface."""

from .base import Optimizer
from .registry import OPTIMIZERS, OptimizerSettings, optimizer_for

__all__ = ["OPTIMIZERS", "Optimizer", "OptimizerSettings", "optimizer_for"]
