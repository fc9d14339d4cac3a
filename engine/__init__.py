"""Frontier Lab's engine. The names here are its public interface; the modules behind them may change."""

from .core.errors import InputError
from .descriptive.statistics import describe
from .estimates import EstimateSettings, estimate
from .frontier import trace_frontier
from .market.bundled import load_dataset
from .optimizers import OptimizerSettings
from .problem import Constraints, Group, Problem
from .problem.linear import MAD, CDaR, CVaR, MaxDrawdown, WorstLoss
from .problem.nonconvex import ModifiedCVaR, ModifiedVaR, VaR
from .problem.quadratic import Semideviation, Volatility
from .study import Study, load_market, read_study, run

__all__ = [
    "MAD",
    "CDaR",
    "CVaR",
    "Constraints",
    "EstimateSettings",
    "Group",
    "InputError",
    "MaxDrawdown",
    "ModifiedCVaR",
    "ModifiedVaR",
    "OptimizerSettings",
    "Problem",
    "Semideviation",
    "Study",
    "VaR",
    "Volatility",
    "WorstLoss",
    "describe",
    "estimate",
    "load_dataset",
    "load_market",
    "read_study",
    "run",
    "trace_frontier",
]
