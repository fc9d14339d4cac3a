"""One tracking portfolio from one stretch of returns: a weight model, a search, and the check."""

from dataclasses import dataclass, replace

import numpy as np

from ..core.arrays import Floats
from ..core.errors import ConstraintError, DataError, StudyError
from ..core.phrases import counted
from ..core.progress import Progress, silent
from ..optimizers import OptimizerSettings
from ..optimizers.heuristic import HEURISTICS
from ..problem import Limits, Portfolio
from .auto import auto
from .beam_search import Growth, Node, Widening
from .models import model_loss, trading_cost
from .sets import Fitter
from .settings import GROWING, LEAST_FITTED, TrackingSettings
from .solvers import by_heuristic, checked, exact, refit
from .task import Restart, Task


@dataclass(frozen=True, eq=False)
class Tracker:
    weights: Floats
    status: str
    """"optimal" only where no allowed portfolio is proven to have a lower loss; else "feasible"."""
    gap: float | None
    trail: tuple[Node, ...] = ()
    """The sets that a growing search kept on its way, the winner first."""
    sortino: tuple[float, float] | None = None
    """For the Sortino match: the portfolio's ratio and the index's, for one period."""
    warnings: tuple[str, ...] = ()
    restarts: tuple[Restart, ...] = ()


def track(
    returns: Floats,
    benchmark: Floats,
    limits: Limits,
    settings: TrackingSettings,
    optimizer: OptimizerSettings,
    periods_per_year: float,
    held: Floats | None = None,
) -> Floats:
    """Weights that follow the benchmark. `returns` are periods by stocks, with no gap; `held` are today's weights."""
    if settings.search == "none" and limits.max_assets < returns.shape[1]:
        raise StudyError('The search "none" uses all the stocks, so it cannot keep to max_assets. Choose a search.')
    return fit_tracker(returns, benchmark, limits, settings, optimizer, periods_per_year, held).weights


def fit_tracker(
    returns: Floats,
    benchmark: Floats,
    limits: Limits,
    settings: TrackingSettings,
    optimizer: OptimizerSettings,
    periods_per_year: float,
    held: Floats | None = None,
    progress: Progress = silent,
) -> Tracker:
    """As `track`, with what is known of how the weights were found. The search "none" lifts `max_assets`."""
    return _solve(*task_of(returns, benchmark, limits, settings, optimizer, periods_per_year, held, progress))


def task_of(
    returns: Floats,
    benchmark: Floats,
    limits: Limits,
    settings: TrackingSettings,
    optimizer: OptimizerSettings,
    periods_per_year: float,
    held: Floats | None = None,
    progress: Progress = silent,
) -> tuple[Task, Floats | None]:
    """The task on the returns that weights are fitted on, and the validation part's returns over the index's."""
    fitted = len(returns) - (settings.validation if settings.search in GROWING else 0)
    if fitted < LEAST_FITTED:
        raise DataError(
            f"Tracking needs at least {counted(len(returns) - fitted + LEAST_FITTED, 'return')} to learn from, and "
            f"there are {len(returns)}. Use a longer history."
        )
    if not (np.isfinite(returns).all() and np.isfinite(benchmark).all()):
        raise DataError("Tracking needs a return for every stock and the index in each period. Leave the gaps out.")
    if not np.ptp(benchmark[:fitted]):
        raise DataError("The index does not move in these dates, so there is nothing to follow. Choose another.")
    if not limits.budget[0] <= 1 <= limits.budget[1]:
        raise ConstraintError("An index tracker is fully invested. Set the budget to 100%.")
    limits = replace(limits, budget=(1.0, 1.0))
    if settings.search == "none":
        limits = replace(limits, max_assets=returns.shape[1])
    trading = None
    if settings.rebalancing != "fresh" and held is not None and held.sum() > 0:
        trading = trading_cost(returns[:fitted], benchmark[:fitted], held, settings)
    validation = returns[fitted:] - benchmark[fitted:, None] if fitted < len(returns) else None
    held, data = held if trading else None, (returns[:fitted], benchmark[:fitted])
    return Task(*data, limits, settings, optimizer, periods_per_year, trading, held, progress), validation


def _solve(task: Task, validation: Floats | None) -> Tracker:
    search, heuristic = task.settings.search, task.optimizer.name in HEURISTICS
    loss = task.traded(model_loss(task.settings.model, task.returns, task.benchmark))
    trail: tuple[Node, ...] = ()
    if search == "none" and not task.match:
        problem, every = loss.problem(task.means, task.limits), np.arange(len(task.means))
        return _tracker(task, by_heuristic(task, problem, every) if heuristic else exact(task, loss, task.limits))
    if search == "exact" and not task.match:
        return _tracker(task, exact(task, loss, task.limits))
    fitter, start = task.begin(loss)
    if search == "auto":
        loss, weights = auto(task, loss, fitter, start)
    elif search in GROWING:
        trail = tuple(_growth(task, fitter, validation).run(start, task.progress))
        weights = trail[0].fit.spread(fitter.count)
    else:
        weights = exact(task, loss, fitter.limits).vector
    if task.match or heuristic:
        weights = refit(task, loss, weights, heuristic)
    return _tracker(task, checked(loss.problem(task.means, task.limits), weights), trail)


def _tracker(task: Task, portfolio: Portfolio, trail: tuple[Node, ...] = ()) -> Tracker:
    weights, told = portfolio.vector, (tuple(task.warnings), tuple(task.restarts))
    if not task.match:
        return Tracker(weights, portfolio.status, portfolio.gap, trail, None, *told)
    ratios = float(task.match.ratio(weights)), task.match.target
    return Tracker(weights, "feasible", None, trail, ratios, *told)


def _growth(task: Task, fitter: Fitter, validation: Floats | None) -> Growth:
    settings, widening = task.settings, None
    if settings.search == "widened" and settings.width > 1:
        covariance = model_loss("gmv", task.returns, task.benchmark).quadratic
        widening = Widening(settings.diversity, settings.distance, covariance)
    width = 1 if settings.search == "hill_climbing" else settings.width
    return Growth(fitter, width, widening, validation, settings.error_weight, task.trading, settings.grow_on)
