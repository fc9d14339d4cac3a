"""Exact solvers and heuristics, behind one interface."""

from .base import Optimizer
from .registry import OPTIMIZERS, optimizer_for
from .settings import OptimizerSettings

__all__ = ["OPTIMIZERS", "Optimizer", "OptimizerSettings", "optimizer_for"]
