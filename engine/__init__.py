"""Frontier Lab's engine. The names here are its public interface; the modules behind them may change.

market = engine.from_prices(frame, benchmark="SPY")      # or from_returns, from_moments, load_dataset
frontier = engine.efficient_frontier(market, measure="cvar", max_weight=0.2)
frontier.max_sharpe.weights, frontier.to_frame(), frontier.plot()
result = engine.run({"kind": "backtest"}, market=market)  # any kind of study
"""

from .allocation.labelled_orders import plan_orders
from .core.errors import InputError
from .descriptive.statistics import describe
from .estimates import EstimateSettings, estimate
from .frontier import trace_frontier
from .homework.marking import mark_homework
from .lessons.result import run_lesson
from .market.bundled import load_dataset
from .market.frames import from_prices, from_returns
from .market.moments import from_moments
from .optimizers import OptimizerSettings
from .plugins import registry as _registry
from .plugins.decorators import register_measure, register_optimizer, register_strategy
from .problem import Constraints, Group, Problem
from .problem.linear import MAD, AverageDrawdown, CDaR, CVaR, LowerPartialMoment, MaxDrawdown, WorstLoss
from .problem.nonconvex import ModifiedCVaR, ModifiedVaR, VaR
from .problem.quadratic import Semideviation, Volatility
from .problem.smooth import EDaR, EVaR, Gini, UlcerIndex
from .problem.tracking_error import TrackingError
from .study import Study, efficient_frontier, load_market, read_study, run

__all__ = [
    "MAD",
    "AverageDrawdown",
    "CDaR",
    "CVaR",
    "Constraints",
    "EDaR",
    "EVaR",
    "EstimateSettings",
    "Gini",
    "Group",
    "InputError",
    "LowerPartialMoment",
    "MaxDrawdown",
    "ModifiedCVaR",
    "ModifiedVaR",
    "OptimizerSettings",
    "Problem",
    "Semideviation",
    "Study",
    "TrackingError",
    "UlcerIndex",
    "VaR",
    "Volatility",
    "WorstLoss",
    "describe",
    "efficient_frontier",
    "estimate",
    "from_moments",
    "from_prices",
    "from_returns",
    "load_dataset",
    "load_market",
    "mark_homework",
    "plan_orders",
    "read_study",
    "register_measure",
    "register_optimizer",
    "register_strategy",
    "run",
    "run_lesson",
    "trace_frontier",
]

_registry.admit_entry_points()
