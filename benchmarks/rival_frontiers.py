"""Each rival's 50-point frontier, by its quickest documented way. This runs in the rivals' environment."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

POINTS = 50


def pyportfolioopt() -> Callable[[pd.DataFrame, str], Any]:
    from pypfopt import EfficientCVaR, EfficientFrontier
    from pypfopt.exceptions import OptimizationError

    def trace(returns: pd.DataFrame, measure: str) -> Any:
        # In its own units, a year, which also suits its solver's tolerances.
        mean = 252 * returns.mean()

        def model(solver: str | None = None) -> Any:
            if measure == "cvar":
                return EfficientCVaR(mean, returns, solver=solver)
            return EfficientFrontier(mean, 252 * returns.cov(), solver=solver)

        first = model()
        first.min_cvar() if measure == "cvar" else first.min_volatility()
        weights, reused = [first.weights], model()
        for target in np.linspace(first.weights @ mean, mean.max() - 1e-4, POINTS)[1:]:
            try:
                reused.efficient_return(float(target))
            except OptimizationError:  # Its default solver, the quicker one, can give up near the greatest mean.
                reused = model("CLARABEL")
                reused.efficient_return(float(target))
            weights.append(reused.weights)
        return weights

    return trace


def skfolio() -> Callable[[pd.DataFrame, str], Any]:
    from skfolio import RiskMeasure
    from skfolio.optimization import MeanRisk

    def trace(returns: pd.DataFrame, measure: str) -> Any:
        risk = RiskMeasure.CVAR if measure == "cvar" else RiskMeasure.VARIANCE
        return MeanRisk(risk_measure=risk, efficient_frontier_size=POINTS).fit(returns).weights_

    return trace


def riskfolio() -> Callable[[pd.DataFrame, str], Any]:
    from riskfolio import Portfolio

    def trace(returns: pd.DataFrame, measure: str) -> Any:
        portfolio = Portfolio(returns=returns)
        portfolio.assets_stats(method_mu="hist", method_cov="hist")
        return portfolio.efficient_frontier(rm="CVaR" if measure == "cvar" else "MV", points=POINTS).to_numpy().T

    return trace


RIVALS = {"PyPortfolioOpt": pyportfolioopt, "skfolio": skfolio, "Riskfolio-Lib": riskfolio}


def answer(question: tuple[str, str, list[list[float]]]) -> tuple[float, list[list[float]]]:
    """The shortest time of up to three runs, imports apart, and the weights."""
    rival, measure, values = question
    trace, returns = RIVALS[rival](), pd.DataFrame(values).add_prefix("A")
    times: list[float] = []
    while len(times) < 3 and sum(times) < 4:
        started = time.perf_counter()
        weights = trace(returns, measure)
        times.append(time.perf_counter() - started)
    return min(times), np.array(weights).tolist()
