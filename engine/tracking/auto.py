"""The search "auto": the noise is filtered out of the loss, and then stocks are added and swapped."""

from dataclasses import replace

import numpy as np

from ..core.arrays import Floats
from .denoise import default_shrinkage, denoised_loss, infer_index
from .loss import Loss
from .models import OWN_VARIANCE
from .sets import Fit, Fitter
from .solvers import exact
from .swaps import best_set, largest, settle
from .task import Task

_REPLICA = 1e-6
"""A loss this far below a single stock's, from few stocks, is the index itself, to the rounding of prices."""


def auto(task: Task, loss: Loss, fitter: Fitter, start: Fit) -> tuple[Loss, Floats]:
    """The loss that was minimised, and the weights."""
    settings, limits, (periods, count) = task.settings, fitter.limits, task.returns.shape
    starts = [] if task.held is None else [task.held]
    if settings.model not in OWN_VARIANCE:
        index = infer_index(task.returns, task.benchmark)
        starts.append(index.weights)
        shrinkage = default_shrinkage(periods, count) if settings.shrinkage is None else settings.shrinkage
        if settings.shrinkage is None and (replica := _replica(task, fitter, index.weights)):
            return loss, replica.spread(count)
        if shrinkage:
            loss = task.traded(denoised_loss(settings.model, task.returns, index, shrinkage))
            fitter, start = task.started(loss, limits)
    if limits.convex:
        whole = fitter.fit(np.arange(count)) if limits.max_gross == np.inf else None
        return loss, whole.spread(count) if whole else exact(task, loss, limits).vector
    fits = [start, *filter(None, (largest(fitter, weights) for weights in starts))]
    return loss, best_set(fitter, fits, task.optimizer.seed, task.progress).spread(count)


def _replica(task: Task, fitter: Fitter, index_weights: Floats) -> Fit | None:
    """Stocks that are the index. They must be few for their fit to be no luck; then there is no noise to filter."""
    few = min(fitter.limits.max_assets, len(task.returns) // 4)
    if task.settings.model == "downside" or task.trading or np.sort(index_weights)[-few:].sum() < 0.7:
        return None
    fitter = Fitter(fitter.loss, replace(fitter.limits, max_assets=few))
    fit = largest(fitter, index_weights)
    fit = fit and settle(fitter, fit, set())
    return fit if fit and fit.loss < _REPLICA else None
