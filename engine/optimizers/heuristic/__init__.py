"""Population searches, and the baselines that they race against."""

from .methods import DEOptimizer, JADEOptimizer, ParetoOptimizer, PSOOptimizer, RandomOptimizer, SLSQPOptimizer
from .optimizer import Answer, Heuristic
from .search import Generation

HEURISTICS: dict[str, type[Heuristic]] = {
    "de": DEOptimizer,
    "jade": JADEOptimizer,
    "pso": PSOOptimizer,
    "pareto_de": ParetoOptimizer,
    "random": RandomOptimizer,
    "slsqp": SLSQPOptimizer,
}

__all__ = ["HEURISTICS", "Answer", "Generation", "Heuristic"]
