"""Auto's view of the past: an estimate of the tracking error to come, where the raw past would be overfitted.

1. The index is itself a portfolio, so regress it on the stocks to learn its weights v as they are today.
2. Restate its past returns as if it had always had those weights.
3. Blend the errors' second moments with (w − v)′F(w − v), where F is a factor model of them.
"""

from dataclasses import dataclass

import numpy as np

from ..core.arrays import Floats
from ..core.errors import SolverError
from .loss import Loss
from .models import model_loss
from .sets import RIDGE

_RIDGE = 0.05
"""Of each stock's own squared error. It spreads the index's weights where there are too few returns to fix them."""
_HALF_LIFE = 0.75
"""Of the training part's length."""
_POOLING = 1 / 3
"""How far the logarithm of each stock's residual variance moves toward the mean of them all."""
_MOST_PIVOTS = 10_000


@dataclass(frozen=True, eq=False)
class Index:
    """What the stocks' returns tell of an index."""

    weights: Floats
    """Today's, long-only."""
    restated: Floats
    """The returns that it would have had with those weights."""


def default_shrinkage(periods: int, stocks: int) -> float:
    """The more stocks there are to choose from for each return, the more of the best set's past is luck."""
    return stocks / (stocks + periods / 3)


def infer_index(returns: Floats, benchmark: Floats) -> Index:
    """Takes the index for fixed holdings or for constant weights, whichever explains its returns better."""
    errors = returns - benchmark[:, None]
    # A fixed holding's weight at the start of each period, as a multiple of today's.
    lead = np.cumsum(np.log1p(np.maximum(returns, -0.99)) - np.log1p(np.maximum(benchmark, -0.99))[:, None], axis=0)
    earlier = np.exp(np.vstack([np.zeros(returns.shape[1]), lead[:-1]]) - lead[-1])
    (drifting, drifting_miss), (constant, constant_miss) = _regress(errors * earlier), _regress(errors)
    if constant_miss <= drifting_miss:
        return Index(constant, benchmark)
    return Index(drifting, benchmark + (errors * (1 - earlier)) @ drifting)


def _regress(errors: Floats) -> tuple[Floats, float]:
    """The long-only weights with the least squared error, under a ridge, and that error."""
    moments = errors.T @ errors
    ridged = moments / Loss(moments).typical()
    np.fill_diagonal(ridged, (1 + _RIDGE) * np.diag(ridged) + RIDGE)
    weights = _least_long_only(ridged)
    return weights, float(weights @ moments @ weights)


def _least_long_only(matrix: Floats) -> Floats:
    """The least w′Mw over weights from 0 that sum to 1, for a positive definite M, by block principal pivoting.

    They are in proportion to the x ≥ 0 with Mx ≥ 1, and equality wherever x > 0. An active-set solver changes one stock
    at a time, which is slow for hundreds. Here all that break a condition change sides at once; but only the last of
    them where that has stopped helping, which cannot cycle (Júdice and Pires, 1994).
    """
    held, fewest, patience = np.ones(len(matrix), dtype=bool), len(matrix) + 1, 0
    for _ in range(_MOST_PIVOTS):
        x = np.zeros(len(matrix))
        x[held] = np.linalg.solve(matrix[held][:, held], np.ones(held.sum()))
        wrong = np.flatnonzero(np.where(held, x < 0, matrix @ x < 1 - 1e-9))
        if not len(wrong):
            return np.asarray(x / x.sum())
        fewest, patience = (len(wrong), 3) if len(wrong) < fewest else (fewest, patience - 1)
        held[wrong if patience > 0 else wrong[-1]] ^= True
    raise SolverError("The index's weights could not be inferred from these returns. Choose another search.")


def denoised_loss(model: str, returns: Floats, index: Index, shrinkage: float) -> Loss:
    """(1 − shrinkage) × the model's loss against the restated index + shrinkage × the factor model's."""
    emphasis = 0.5 ** (np.arange(len(returns))[::-1] / (_HALF_LIFE * len(returns)))
    emphasis /= emphasis.sum()
    sample = model_loss(model, returns, index.restated, emphasis)
    moments = sample.quadratic if sample.behind is None else sample.behind.T @ sample.behind / 2
    factors = _factor_model(moments, len(returns))
    shift = factors @ index.weights
    # (w − v)′F(w − v), as a quadratic form in weights that sum to 1.
    around_index = factors - shift - shift[:, None] + index.weights @ shift
    return sample.times(1 - shrinkage).plus(Loss(shrinkage * around_index))


def _factor_model(moments: Floats, periods: int) -> Floats:
    """The principal components that stand above noise by the Marchenko-Pastur law, plus residual variances."""
    count, own = len(moments), np.diag(moments)
    floor = 1e-6 * float(own.mean()) or 1e-30
    sd = np.sqrt(np.maximum(own, floor))
    values, vectors = np.linalg.eigh(moments / np.outer(sd, sd))
    kept = max(min(int((values > (1 + np.sqrt(count / periods)) ** 2).sum()), count // 4), 1)
    loadings = vectors[:, -kept:] * sd[:, None] * np.sqrt(np.maximum(values[-kept:], 0))
    shared = loadings @ loadings.T
    residual = np.log(np.maximum(own - np.diag(shared), floor))
    return np.asarray(shared + np.diag(np.exp(residual + _POOLING * (residual.mean() - residual))))
