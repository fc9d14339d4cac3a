"""Each rival's 20-point frontier of a risk measure, by its own method. This runs in the rivals' environment."""

import signal
import time
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

POINTS = 20
NAMES = {
    "evar": ("EVAR", "EVaR"),
    "edar": ("EDAR", "EDaR"),
    "gini": ("GINI_MEAN_DIFFERENCE", "GMD"),
    "ulcer": ("ULCER_INDEX", "UCI"),
    "average_drawdown": ("AVERAGE_DRAWDOWN", "ADD"),
    "lower_partial_moment": ("FIRST_LOWER_PARTIAL_MOMENT", "FLPM"),
    "tracking_error": ("VARIANCE", "MV"),
}
"""Each measure in skfolio and in Riskfolio-Lib. Tracking error is the variance of the leads over the benchmark."""


def skfolio() -> Callable[[pd.DataFrame, str], Any]:
    from skfolio import RiskMeasure
    from skfolio.optimization import MeanRisk

    def trace(returns: pd.DataFrame, measure: str) -> Any:
        hurdle = 0.0 if measure == "lower_partial_moment" else None  # Riskfolio-Lib's is its risk-free rate, of zero.
        risk = RiskMeasure[NAMES[measure][0]]
        model = MeanRisk(risk_measure=risk, efficient_frontier_size=POINTS, min_acceptable_return=hurdle)
        return model.fit(returns).weights_

    return trace


def riskfolio() -> Callable[[pd.DataFrame, str], Any]:
    from riskfolio import Portfolio

    def trace(returns: pd.DataFrame, measure: str) -> Any:
        portfolio = Portfolio(returns=returns)
        portfolio.assets_stats(method_mu="hist", method_cov="hist")
        return portfolio.efficient_frontier(rm=NAMES[measure][1], points=POINTS).to_numpy().T

    return trace


RIVALS = {"skfolio": skfolio, "Riskfolio-Lib": riskfolio}


def answer(question: tuple[str, str, list[list[float]], int]) -> tuple[float, list[list[float]]]:
    """The shortest time of up to three runs, imports apart, and the weights of the points found: none if it failed."""
    rival, measure, values, cap = question
    trace, returns = RIVALS[rival](), pd.DataFrame(values).add_prefix("A")
    times: list[float] = []
    while len(times) < 3 and sum(times) < 1.5:
        signal.alarm(cap)  # It ends the process, even inside a solver.
        started = time.perf_counter()
        try:
            weights = np.array(trace(returns, measure), dtype=float)
        except Exception as error:  # noqa: BLE001 - each rival fails in its own way, and the table reports it
            print(f"{rival} failed on {measure}: {error!r}")
            return time.perf_counter() - started, []
        finally:
            signal.alarm(0)
        times.append(time.perf_counter() - started)
    return min(times), weights[np.isfinite(weights).all(axis=1)].tolist()
