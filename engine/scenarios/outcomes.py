"""A portfolio's returns over the scenarios, summed up."""

from dataclasses import dataclass

import numpy as np

from ..core.arrays import Floats
from ..problem.linear import CVaR
from ..problem.nonconvex import VaR


@dataclass(frozen=True, eq=False)
class Outcomes:
    """VaR and CVaR are losses, so a negative one is a gain."""

    returns: Floats
    confidence: float
    mean: float
    var: float
    cvar: float
    worst: float
    chance_of_loss: float

    @classmethod
    def of(cls, returns: Floats, confidence: float = 0.95) -> "Outcomes":
        var, cvar = (float(measure(confidence).of_returns(returns)) for measure in (VaR, CVaR))
        return cls(returns, confidence, float(returns.mean()), var, cvar, returns.min(), float(np.mean(returns < 0)))
