"""The figures by which portfolios are set side by side."""

from dataclasses import dataclass

import numpy as np

from ..core.arrays import Floats
from ..market.frequency import cagr
from ..market.history import History
from ..problem import Problem
from ..problem.quadratic import Volatility
from ..problem.units import Units
from .out_of_sample import compounded


@dataclass(frozen=True)
class Figures:
    """As people read them, which is for a year unless `Units` says otherwise. None is what does not exist."""

    expected_return: float
    volatility: float
    risk: float
    sharpe_ratio: float | None
    ratio: float | None
    """Excess return over the problem's own measure of risk."""
    cagr: float | None
    max_drawdown: float | None


def earned(problem: Problem, history: History, weights: Floats) -> Floats:
    """The returns that these weights had, held constant and without costs. No estimator has a say in them."""
    return np.asarray(history.returns.to_numpy() @ weights + problem.estimates.cash_return(weights))


def figures(problem: Problem, history: History | None, units: Units, weights: Floats) -> Figures:
    """What the problem expects of these weights, and what happened to them in the history."""
    estimates = problem.estimates
    mean, risk = float(problem.mean_of(weights)), float(problem.risk_of(weights))
    deviation = float(Volatility().value(weights, estimates))
    sharpe = Units(units.periods_per_year, Volatility(), units.span).ratio(mean, estimates.risk_free, deviation)
    yearly = drawdown = None
    if history is not None and estimates.sequential:
        wealth = compounded(earned(problem, history, weights))
        yearly = cagr(wealth[-1], history.days.sum())
        drawdown = float(1 - (wealth / np.maximum.accumulate(wealth)).min())
    ratio = units.ratio(mean, estimates.risk_free, risk)
    return Figures(units.mean(mean), units.deviation(deviation), units.risk(risk), sharpe, ratio, yearly, drawdown)


def share_in(tangency: Floats, weights: Floats) -> float | None:
    """How much of a portfolio is the tangency portfolio, if all the rest is cash."""
    share = float(weights @ tangency / (tangency @ tangency))
    return share if abs(tangency.sum() - 1) < 1e-6 and np.abs(weights - share * tangency).max() < 1e-4 else None
