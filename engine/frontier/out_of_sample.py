"""What became of a frontier's portfolios in the periods after those that it was estimated on."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..core.arrays import Floats
from ..market.history import History
from ..problem import Problem


@dataclass(frozen=True, eq=False)
class OutOfSample:
    """The later periods. Weights are held constant through them, without costs, as a frontier assumes."""

    history: History
    problem: Problem
    """The same measure and constraints, on the plain sample statistics of these periods."""

    def growth(self, weights: Floats) -> "pd.Series[float]":
        return growth(self.history, self.problem.estimates.returns_of(weights))


def growth(history: History, returns: Floats) -> "pd.Series[float]":
    """What 1 grew to, from the history's start. A loss of everything is final, and a missing return leaves a gap."""
    return pd.Series(compounded(returns), index=history.dates.insert(0, history.start))


def compounded(returns: Floats) -> Floats:
    """The same without the dates, which take longer than the figures."""
    wealth = np.cumprod(np.maximum(1 + np.nan_to_num(returns), 0))
    wealth[np.isnan(returns)] = np.nan
    return np.append(1.0, wealth)
