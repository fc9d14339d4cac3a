"""Population searches, and the baselines that they race against."""

from ...plugins.registry import Registry
from . import methods
from .optimizer import Answer, Heuristic
from .plugin import optimizer_of
from .search import Generation

_BUILT_IN: dict[str, type[Heuristic]] = {
    "de": methods.DEOptimizer,
    "jade": methods.JADEOptimizer,
    "pso": methods.PSOOptimizer,
    "pareto_de": methods.ParetoOptimizer,
    "random": methods.RandomOptimizer,
    "slsqp": methods.SLSQPOptimizer,
    "cma_es": methods.CMAESOptimizer,
    "lshade": methods.LSHADEOptimizer,
    "ga": methods.GAOptimizer,
    "annealing": methods.AnnealingOptimizer,
    "nsga2": methods.NSGA2Optimizer,
}
"""A racer's colour follows its place here, so new ones go last."""
HEURISTICS = Registry("optimizer", _BUILT_IN, optimizer_of)

__all__ = ["HEURISTICS", "Answer", "Generation", "Heuristic"]
