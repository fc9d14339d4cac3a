"""skfolio's walk-forward. Runs in the rivals' environment."""

import time
from typing import Any

import numpy as np
import pandas as pd
from skfolio import RiskMeasure
from skfolio.model_selection import WalkForward, cross_val_predict
from skfolio.optimization import MeanRisk


def answer(question: dict[str, Any]) -> tuple[float, list[list[float]]]:
    """The best of two times, and each month's weights."""
    returns = pd.DataFrame(question["returns"], index=pd.to_datetime(question["dates"]))
    measure = {"volatility": RiskMeasure.VARIANCE, "cvar": RiskMeasure.CVAR}[question["measure"]]
    months = WalkForward(test_size=1, train_size=question["months"], freq="MS")
    times = []
    for _ in range(2):
        started = time.perf_counter()
        walked = cross_val_predict(MeanRisk(risk_measure=measure), returns, cv=months)
        times.append(time.perf_counter() - started)
    return min(times), [np.asarray(portfolio.weights).tolist() for portfolio in walked]
