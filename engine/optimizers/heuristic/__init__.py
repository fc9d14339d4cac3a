"""Population searches, and the baselines that they race against."""

from ...plugins.registry import Registry
from .methods import DEOptimizer, JADEOptimizer, ParetoOptimizer, PSOOptimizer, RandomOptimizer, SLSQPOptimizer
from .optimizer import Answer, Heuristic
from .plugin import optimizer_of
from .search import Generation

_BUILT_IN: dict[str, type[Heuristic]] = {
    "de": DEOptimizer,
    "jade": JADEOptimizer,
    "pso": PSOOptimizer,
    "pareto_de": ParetoOptimizer,
    "random": RandomOptimizer,
    "slsqp": SLSQPOptimizer,
}
HEURISTICS = Registry("optimizer", _BUILT_IN, optimizer_of)

__all__ = ["HEURISTICS", "Answer", "Generation", "Heuristic"]
