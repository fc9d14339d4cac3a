"""cvxcla's critical line on a factor model. This runs in the rivals' environment."""

import time
from typing import Any

import numpy as np


def answer(question: dict[str, Any]) -> tuple[float, Any]:
    """The least seconds to find the turning points, and the weights at the targets, which are not timed."""
    from cvxcla import CLA, FactorCovariance

    # In its own units, a year.
    mean, own, loadings = 252 * question["mean"], 252 * question["own"], question["loadings"]
    assets, factors = loadings.shape
    times = []
    for _ in range(question["repeats"]):
        started = time.perf_counter()
        traced = CLA(
            mean=mean,
            covariance=FactorCovariance(d=own, u=loadings, delta=np.full(factors, 252.0)),
            lower_bounds=np.zeros(assets),
            upper_bounds=np.ones(assets),
            a=np.ones((1, assets)),
            b=np.ones(1),
        )
        times.append(time.perf_counter() - started)
    corners = np.array([point.weights for point in reversed(traced.turning_points)])
    means = corners @ question["mean"]
    return min(times), np.column_stack([np.interp(question["targets"], means, column) for column in corners.T])
