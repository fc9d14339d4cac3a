"""A portfolio, and the one check that every portfolio passes before anyone sees it."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from ..core.arrays import Floats
from .constraints import TOLERANCE
from .problem import Problem

PROVEN = 1e-7
"""The largest gap between a risk and its lower bound that counts as a proof of optimality."""


@dataclass(frozen=True, eq=False)
class Portfolio:
    """Checked weights, with their mean and risk in fractions per period."""

    assets: tuple[str, ...]
    vector: Floats
    """The weights as a plain array."""
    mean: float
    risk: float
    status: Literal["optimal", "feasible"]
    gap: float | None
    """How much lower the risk could at most be, as a share of it. None where no bound is known."""
    slope: float | None = None
    """How fast the least risk rises with the target mean here, where the solver knows."""

    @property
    def weights(self) -> "pd.Series[float]":
        return pd.Series(self.vector, index=list(self.assets), name="weight", copy=True)

    @property
    def net(self) -> float:
        return float(self.vector.sum())

    @property
    def gross(self) -> float:
        return float(np.abs(self.vector).sum())

    def to_json(self) -> dict[str, Any]:
        weights = self.vector.tolist()
        return {"mean": self.mean, "risk": self.risk, "weights": weights, "status": self.status, "gap": self.gap}


def check(
    problem: Problem,
    weights: Floats,
    targets: Floats | None = None,
    bounds: Floats | None = None,
    slopes: Floats | None = None,
) -> list[Portfolio | None]:
    """A Portfolio for each row of weights that meets every constraint and its target mean, and None for the others.

    Means and risks are computed afresh from the weights. `bounds` are proven lower bounds on the risk, or −inf.
    """
    count = len(weights)
    finite = np.isfinite(weights.sum(axis=1))
    weights = np.where(finite[:, None] & (np.abs(weights) > 1e-12), weights, 0.0)
    means, risks = problem.mean_of(weights), problem.risk_of(weights)
    allowed = finite & (problem.limits.violation(weights) <= TOLERANCE)
    if targets is not None:
        allowed &= means >= targets - TOLERANCE * np.maximum(np.abs(means), problem.mean_scale)
    # A tail measure can pass through zero, so the gap is a share of no less than a typical asset's deviation.
    floor = np.where(np.abs(risks) < 0.01 * problem.risk_scale, problem.risk_scale, np.abs(risks))
    gaps = np.full(count, np.inf) if bounds is None else (risks - bounds) / floor
    # A bound above the risk is a false one.
    gaps = np.where(gaps >= -10 * PROVEN, gaps, np.inf)
    if problem.risk.never_negative:
        gaps[risks <= PROVEN * floor] = 0
    known_slopes: list[float | None] = [None] * count if slopes is None else slopes.tolist()
    return [
        Portfolio(problem.assets, row, mean, risk, *_status(gap), slope) if ok else None
        for row, mean, risk, gap, slope, ok in zip(
            weights, means.tolist(), risks.tolist(), gaps.tolist(), known_slopes, allowed.tolist(), strict=True
        )
    ]


def _status(gap: float) -> tuple[Literal["optimal", "feasible"], float | None]:
    return ("optimal", 0.0) if gap <= PROVEN else ("feasible", gap if gap < np.inf else None)
