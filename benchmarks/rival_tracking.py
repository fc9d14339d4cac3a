"""One skfolio tracking fit of all the stocks. It runs among the rivals."""

import time
from typing import Any

import numpy as np
from skfolio.optimization import BenchmarkTracker


def answer(question: dict[str, Any]) -> float:
    """The shortest time of three fits, in seconds."""
    returns, index, times = np.array(question["returns"]), np.array(question["index"]), []
    for _ in range(3):
        started = time.perf_counter()
        BenchmarkTracker().fit(returns, index)
        times.append(time.perf_counter() - started)
    return min(times)
