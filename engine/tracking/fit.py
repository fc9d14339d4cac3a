"""One tracking portfolio from one stretch of returns: a weight model, a search, and the check."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ..arrays import Floats, Ints
from ..errors import ConstraintError, DataError, SolverError, StudyError
from ..estimates import per_period
from ..optimizers import OptimizerSettings, optimizer_for
from ..optimizers.heuristic import HEURISTICS
from ..problem import Limits, Portfolio, Problem, check
from ..progress import Progress, silent
from ..wording import counted
from .denoise import default_shrinkage, denoised_loss, infer_index
from .grow import Growth, Node, Widening
from .loss import Loss, MixedLoss
from .models import AT_A_MEAN, OWN_VARIANCE, at_mean, leaves_no_play, model_loss, trading_cost
from .sets import Fit, Fitter
from .settings import GROWING, LEAST_FITTED, TrackingSettings
from .sortino import SortinoMatch
from .start import first_set
from .swaps import best_set, largest, settle

_REPLICA = 1e-6
"""A loss this far below a single stock's, from few stocks, is the index itself, to the rounding of prices."""
_NO_SHORTFALL = 1e-9


@dataclass(frozen=True, eq=False)
class Tracker:
    weights: Floats
    status: str
    """"optimal" only where no allowed portfolio is proven to have a lower loss; else "feasible"."""
    gap: float | None
    trail: tuple[Node, ...] = ()
    """The sets that a growing search kept on its way, the best first."""
    sortino: tuple[float, float] | None = None
    """For the Sortino match: the portfolio's ratio and the index's, for one period."""
    warnings: tuple[str, ...] = ()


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
    task = _Task(returns[:fitted], benchmark[:fitted], validation, limits, settings, optimizer, periods_per_year)
    return replace(task, trading=trading, held=held if trading else None, progress=progress).solve()


def _checked(problem: Problem, weights: Floats) -> Portfolio:
    if (portfolio := check(problem, weights[None])[0]) is None:
        raise SolverError(
            "The search found no weights that pass the check, which happens when limits are nearly in conflict. "
            "Loosen them, or choose the exact search."
        )
    return portfolio


@dataclass(frozen=True, eq=False)
class _Task:
    returns: Floats
    benchmark: Floats
    validation: Floats | None
    given: Limits
    settings: TrackingSettings
    optimizer: OptimizerSettings
    periods_per_year: float
    trading: Loss | None = None
    held: Floats | None = None
    progress: Progress = silent
    warnings: list[str] = field(default_factory=list)

    @cached_property
    def means(self) -> Floats:
        return np.asarray(self.returns.mean(axis=0))

    @cached_property
    def match(self) -> SortinoMatch | None:
        if self.settings.model != "sortino_match":
            return None
        return SortinoMatch.of(self.returns, self.benchmark, self._hurdle)

    @property
    def _hurdle(self) -> float:
        return per_period(self.settings.annual_hurdle, self.periods_per_year)

    @cached_property
    def limits(self) -> Limits:
        """The user's, and the model's own."""
        if self.match:
            return at_mean(self.given, self.means, self._hurdle, np.inf, self.periods_per_year, "The hurdle")
        if self.settings.model not in AT_A_MEAN:
            return self.given
        asked = self.settings.annual_mean
        mean = float(self.benchmark.mean()) if asked is None else asked / self.periods_per_year
        what = "The index's mean" if asked is None else "The required mean"
        if leaves_no_play(self.given):
            raise ConstraintError(
                f"With at most {counted(self.given.max_assets, 'stock')}, each must be held at its cap, so no weight "
                "is free to meet a required mean. Allow more stocks, raise the cap, or choose another weight model."
            )
        return at_mean(self.given, self.means, mean, mean, self.periods_per_year, what)

    def solve(self) -> Tracker:
        search, heuristic = self.settings.search, self.optimizer.name in HEURISTICS
        loss = self._traded(model_loss(self.settings.model, self.returns, self.benchmark))
        trail: tuple[Node, ...] = ()
        if search == "none" and not self.match:
            problem = loss.problem(self.means, self.limits)
            return self._tracker(self._optimised(problem) if heuristic else self._exact(loss, self.limits))
        if search == "exact" and not self.match:
            return self._tracker(self._exact(loss, self.limits))
        fitter, start = self._begin(loss)
        if search == "auto":
            loss, weights = self._auto(loss, fitter, start)
        elif search in GROWING:
            trail = tuple(self._growth(fitter).run(start, self.progress))
            weights = trail[0].fit.spread(fitter.count)
        else:
            weights = self._exact(loss, fitter.limits).vector
        if self.match or heuristic:
            weights = self._refitted(loss, weights, heuristic)
        return self._tracker(_checked(loss.problem(self.means, self.limits), weights), trail)

    def _tracker(self, portfolio: Portfolio, trail: tuple[Node, ...] = ()) -> Tracker:
        weights = portfolio.vector
        if not self.match:
            return Tracker(weights, portfolio.status, portfolio.gap, trail, None, tuple(self.warnings))
        ratios = float(self.match.ratio(weights)), self.match.target
        return Tracker(weights, "feasible", None, trail, ratios, tuple(self.warnings))

    def _traded(self, loss: Loss) -> Loss:
        return loss.times(self.settings.error_weight).plus(self.trading) if self.trading else loss

    def _begin(self, loss: Loss) -> tuple[Fitter, Fit]:
        """For the Sortino match, stocks are sought that can come near it, unless too few may be held for that."""
        if self.match and not leaves_no_play(self.given):
            try:
                evenly = np.full(len(self.means), 1 / len(self.means))
                return self._started(loss, self.match.matched_near(evenly, self.limits))
            except ConstraintError:
                return self._started(loss, self.limits)
        return self._started(loss, self.limits)

    def _started(self, loss: Loss, limits: Limits) -> tuple[Fitter, Fit]:
        fitter = Fitter(loss, limits)
        return fitter, first_set(fitter, lambda: self._any_allowed(loss, limits))

    def _any_allowed(self, loss: Loss, limits: Limits) -> Floats:
        """Without means to tell portfolios apart, a solver stops at the first."""
        try:
            return Loss(loss.quadratic).problem(0 * self.means, limits).top[1]
        except ConstraintError as error:
            mean = " and has the mean that the model requires" * (len(limits.rows) > len(self.given.rows))
            raise ConstraintError(
                f"No portfolio of at most {counted(limits.max_assets, 'stock')} meets the limits{mean}. "
                "Allow more stocks, or loosen the limits."
            ) from error

    def _growth(self, fitter: Fitter) -> Growth:
        settings, widening = self.settings, None
        if settings.search == "widened":
            covariance = model_loss("gmv", self.returns, self.benchmark).quadratic
            widening = Widening(settings.diversity, settings.distance, covariance)
        width = 1 if settings.search == "hill_climbing" else settings.width
        return Growth(fitter, width, widening, self.validation, settings.error_weight, self.trading)

    def _auto(self, loss: Loss, fitter: Fitter, start: Fit) -> tuple[Loss, Floats]:
        """The loss that was minimised, and the weights."""
        settings, limits, (periods, count) = self.settings, fitter.limits, self.returns.shape
        starts = [] if self.held is None else [self.held]
        if settings.model not in OWN_VARIANCE:
            index = infer_index(self.returns, self.benchmark)
            starts.append(index.weights)
            shrinkage = default_shrinkage(periods, count) if settings.shrinkage is None else settings.shrinkage
            if settings.shrinkage is None and (replica := self._replica(fitter, index.weights)):
                return loss, replica.spread(count)
            if shrinkage:
                loss = self._traded(denoised_loss(settings.model, self.returns, index, shrinkage))
                fitter, start = self._started(loss, limits)
        if limits.convex:
            whole = fitter.fit(np.arange(count)) if limits.max_gross == np.inf else None
            return loss, whole.spread(count) if whole else self._exact(loss, limits).vector
        fits = [start, *filter(None, (largest(fitter, weights) for weights in starts))]
        return loss, best_set(fitter, fits, self.optimizer.seed, self.progress).spread(count)

    def _replica(self, fitter: Fitter, index_weights: Floats) -> Fit | None:
        """Stocks that are the index. They must be few for their fit to be no luck; then there is no noise to filter."""
        few = min(fitter.limits.max_assets, len(self.returns) // 4)
        if self.settings.model == "downside" or self.trading or np.sort(index_weights)[-few:].sum() < 0.7:
            return None
        fitter = Fitter(fitter.loss, replace(fitter.limits, max_assets=few))
        fit = largest(fitter, index_weights)
        fit = fit and settle(fitter, fit)
        return fit if fit and fit.loss < _REPLICA else None

    def _refitted(self, loss: Loss, weights: Floats, heuristic: bool) -> Floats:
        """New weights on the chosen stocks: by the heuristic that the study names, or to match the Sortino ratio."""
        at: Ints = np.arange(len(weights)) if self.settings.search == "none" else np.flatnonzero(weights)
        loss, means, limits = loss.subset(at), self.means[at], self.limits.subset(at)
        refitted = np.zeros(len(weights))
        if self.match and not heuristic:
            refitted[at] = self.match.subset(at).closest(loss, limits, weights[at])
        elif self.match:
            refitted[at] = self._optimised(self.match.subset(at).problem(loss, means, limits)).vector
        else:
            refitted[at] = self._optimised(loss.problem(means, limits)).vector
        return refitted

    def _exact(self, loss: Loss, limits: Limits) -> Portfolio:
        problem = loss.problem(self.means, limits)
        if loss.behind is not None and limits.convex and (fit := Fitter(loss, limits).fit(np.arange(len(self.means)))):
            # Many stocks may never fall behind at all. Such an optimum is not unique, which stalls the usual solvers.
            found = check(problem, fit.spread(len(self.means))[None])[0]
            if found and fit.loss < _NO_SHORTFALL:
                return found
        if isinstance(problem.risk, MixedLoss) and not limits.convex:
            return self._unproven(problem, loss)
        name = "exact" if "exact" in (self.settings.search, self.optimizer.name) else "auto"
        return self._least(problem, self.optimizer.changed(name=name))

    def _unproven(self, problem: Problem, loss: Loss) -> Portfolio:
        """The mixed-integer solvers take no loss with two kinds of term, so swaps stand in for them."""
        self.warnings.append(
            "No mixed-integer solver can weigh this cost of trading with this model, so adding and swapping stocks "
            "found the holdings, with no proof."
        )
        fitter, start = self._started(loss, problem.limits)
        kept = None if self.held is None else largest(fitter, self.held)
        starts = [start, kept] if kept else [start]
        return _checked(problem, best_set(fitter, starts, self.optimizer.seed, self.progress).spread(fitter.count))

    def _optimised(self, problem: Problem) -> Portfolio:
        """By the study's heuristic, which runs several times. The best run counts."""
        seeds = np.random.SeedSequence(self.optimizer.seed).spawn(self.settings.restarts)
        runs = [self._least(problem, self.optimizer.changed(seed=int(seed.generate_state(1)[0]))) for seed in seeds]
        return min(runs, key=lambda portfolio: portfolio.risk)

    def _least(self, problem: Problem, settings: OptimizerSettings) -> Portfolio:
        solver = optimizer_for(problem, settings)
        least = solver.min_risk(self.progress)
        self.warnings.extend(text for text in solver.warnings if text not in self.warnings)
        return least
