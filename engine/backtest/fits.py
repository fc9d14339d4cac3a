"""One fit: a rule is handed a slice of the past, and answers with target weights."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from ..allocation.costs import Friction
from ..allocation.registry import allocate
from ..allocation.risk_parity import require_convex
from ..allocation.rule_input import RuleInput
from ..core.arrays import Floats, Ints
from ..core.errors import ConstraintError, InputError, SolverError, StudyError
from ..core.phrases import counted, listing, suggestion
from ..core.progress import Progress, silent
from ..estimates import Estimates, EstimateSettings
from ..estimates.black_litterman import market_weights
from ..estimates.fit import estimate_sample
from ..estimates.sample import Sample
from ..market.earlier import in_common_periods
from ..market.frequency import periods_per_year, steps_in_days
from ..market.history import LEAST_RETURNS
from ..problem import Limits, Problem
from ..problem.conflicts import explain_conflict
from ..problem.leads import NO_BENCHMARK
from ..problem.quadratic import Volatility
from ..tracking.settings import require_no_turnover_cap
from .plan import Plan
from .schedule import window_start
from .timeline import Timeline

_MOST_HALTED = 0.1
"""The share of a window in which an asset may have been halted, and still be fitted."""
_CUT = (
    "A late listing cuts over a tenth from the history that the fit learns from. The estimates can use the whole "
    'history of each asset instead (estimates.history = "all").'
)
_INFERRED = (
    "The time before a late listing is inferred by regression on the older assets. It counts in expected returns and "
    "covariances; other risk measures, and rules that read each return, see only the common dates."
)


@dataclass(frozen=True, eq=False)
class Fit:
    row: int
    """Of its trade."""
    status: Literal["optimal", "feasible", "failed"]
    weights: Floats
    """Of the assets and then the benchmark. Where the fit failed, those that were kept."""
    mean: float = np.nan
    """With the two risks below, what the estimates promised for one period."""
    volatility: float = np.nan
    risk: float = np.nan
    notes: tuple[str, ...] = ()
    error: InputError | None = None
    periods_per_year: float = np.nan
    """In its window."""


@dataclass(frozen=True, eq=False)
class Fitter:
    """Fits one plan on any date from `start`."""

    timeline: Timeline
    plan: Plan
    start: int

    @cached_property
    def _holds_benchmark(self) -> bool:
        name, rule = self.timeline.market.benchmark, self.plan.rule
        wanted = rule.method == "treynor_black" or name in rule.weights
        return wanted and name is not None and name not in self.timeline.assets

    @cached_property
    def _names(self) -> tuple[str, ...]:
        return (*self.timeline.assets, *[str(self.timeline.market.benchmark)] * self._holds_benchmark)

    @cached_property
    def _on_loadings(self) -> bool:
        return self.plan.terms.constraints.on_loadings(self.timeline.factors)

    @cached_property
    def _limits(self) -> Limits:
        """Those that are the same in every window."""
        return self.plan.terms.constraints.without_estimated(self.timeline.factors).on(self._names)

    @cached_property
    def _interest(self) -> Floats:
        given = self.plan.terms.backtest
        earliest = window_start(given.lookback, self.timeline.dates, self.start - given.lag)[0]
        return self.timeline.interest(self.plan.terms.estimates.risk_free, earliest)

    def require_sound(self) -> None:
        """Raises for a mistake that no window can mend."""
        plan, terms, names = self.plan, self.plan.terms, self._names
        if plan.rule.method in ("treynor_black", "track_index") and self.timeline.benchmark is None:
            raise StudyError("This method needs a benchmark. Choose one.")
        if terms.backtest.tracking_limit is not None and self.timeline.benchmark is None:
            raise StudyError("A limit on tracking error needs a benchmark. Choose one.")
        if plan.risk.needs_benchmark and self.timeline.benchmark is None:
            raise StudyError(f"{plan.risk.label} needs a benchmark to be measured against. Choose one.")
        if plan.rule.method == "track_index" and not self._limits.budget[0] <= 1 <= self._limits.budget[1]:
            raise ConstraintError("An index tracker is fully invested. Give it a budget of 100%.")
        _require_known("There is a weight for", plan.rule.weights, names)
        if plan.rule.budgets:
            require_convex(plan.risk)
        _require_known("There is a risk budget for", plan.rule.typed_budgets, names)
        _require_known("There is an alpha for", plan.rule.annual_alphas, names)
        _require_known("An expected return is typed for", terms.estimates.annual_means, names)
        _require_known("A view is about", (name for view in terms.estimates.views for name in view.names), names)
        if terms.estimates.mean == "black_litterman":
            listed = self.timeline.first <= self.timeline.last
            market_weights(
                [name for name, known in zip(names, listed, strict=False) if known], self.timeline.market_caps
            )
        if plan.rule.method == "track_index":
            require_no_turnover_cap(terms.constraints.max_turnover is not None)
        if any(limit.values == "beta" for limit in terms.constraints.limits) and self.timeline.benchmark is None:
            raise StudyError("A limit on beta needs a benchmark. Choose one, or type the betas.")
        if terms.constraints.max_annual_tracking_error is not None and self.timeline.benchmark is None:
            raise StudyError(NO_BENCHMARK)
        if self._on_loadings or "factor_model" in (terms.estimates.mean, terms.estimates.covariance):
            self.timeline.require_factors()
        lasting = terms.constraints.without_estimated(self.timeline.factors)
        Problem(_unknown(names), constraints=lasting).top  # noqa: B018 - raises where constraints conflict
        self._interest  # noqa: B018 - raises where a column of rates is too short

    def fit(self, row: int, friction: Friction | None = None, progress: Progress = silent) -> Fit:
        """The target for a trade on this row. `friction` holds weights of all the columns."""
        terms, weights = self.plan.terms, np.zeros(self.timeline.returns.shape[1])
        sight = row - terms.backtest.lag
        notes: list[str] = []
        try:
            first, at = self._window(sight, notes)
            sample = self._sample(first, sight, at)
            inputs = RuleInput(
                self._problem(sample, at),
                self.plan.rule,
                sample,
                self.timeline.market.benchmark,
                terms.optimizer,
                terms.tracking,
                friction and replace(friction, held=friction.held[at]),
                progress,
                notes,
                self.timeline.dates[first + self._closes(first, sight, at)[1:]],
            )
            # By the date, so that the draws depend on neither the workers nor the other fits.
            seed = np.random.SeedSequence(terms.backtest.seed, spawn_key=(self.timeline.dates[sight].toordinal(),))
            portfolio = allocate(inputs, seed)
        except InputError as error:
            return Fit(row, "failed", weights, error=error)
        weights[at], estimates = portfolio.vector, inputs.problem.estimates
        if self.plan.uses_history:
            notes += estimates.warnings
        if self._on_loadings and estimates.factor_model is not None:
            notes += estimates.factor_model.paired.warnings
        fit = Fit(row, portfolio.status, weights, notes=tuple(dict.fromkeys(notes)))
        if sample is None:
            return fit
        volatility = float(Volatility().value(portfolio.vector, estimates))
        return replace(
            fit,
            mean=portfolio.mean,
            volatility=volatility,
            risk=portfolio.risk,
            periods_per_year=sample.periods_per_year,
        )

    def sample(self, sight: int) -> Sample:
        """What a fit with this last row learns from."""
        first, at = self._window(sight, [])
        if (sample := self._sample(first, sight, at)) is None:
            raise SolverError("There is no history to learn from. Load earlier prices.")
        return sample

    def _window(self, sight: int, notes: list[str]) -> tuple[int, Ints]:
        """The row that the window starts from, and the columns that have a price on all its rows."""
        timeline, given, count = self.timeline, self.plan.terms.backtest, len(self._names)
        born = timeline.first[:count]
        priced = (born <= sight) & (sight <= timeline.last[:count])
        if not priced.any():
            raise SolverError("No asset has a price on this date.")
        first, missing = window_start(given.lookback, timeline.dates, sight)
        needed = given.min_history or ("1y" if given.lookback == "all" else given.lookback)
        latest = first if needed == given.lookback else window_start(needed, timeline.dates, sight)[0]
        latest = max(latest, first, int(born[priced].min()))
        fixed = self.plan.rule.method == "fixed"
        at = np.flatnonzero(priced if fixed else priced & (born <= latest))
        if not fixed and timeline.halted[first : sight + 1, at].any():
            at = self._without_halted(at, first, sight, notes)
        common = int(born[self._studied(at)].max(initial=first))
        if self.plan.uses_history and missing > 0.1:
            notes.append("Over a tenth of the lookback lies before the first price, so the fit uses what there is.")
        if self.plan.uses_history and common - first > 0.1 * (sight - first):
            notes.append(_INFERRED if self.plan.terms.estimates.history == "all" else _CUT)
        required = np.flatnonzero((self._limits.lower > 0) | (self._limits.upper < 0))
        if len(at) < count and (excused := [self._names[i] for i in np.setdiff1d(required, at)]):
            notes.append(f"The limits require a position in {listing(excused)}, which is left out for lack of prices.")
        return common, at

    def _without_halted(self, at: Ints, first: int, sight: int, notes: list[str]) -> Ints:
        """Not what is halted now; nor, if there are others, what would take too many dates from the window."""
        halted = self.timeline.halted[first : sight + 1, at]
        if halted[-1].all():
            raise SolverError("Every asset is halted on this date.")
        whole = ~halted[-1] & (halted.mean(axis=0) <= _MOST_HALTED)
        usable = whole if self.plan.uses_history and whole.any() else ~halted[-1]
        if not usable.all():
            names = listing(self._names[i] for i in at[~usable])
            notes.append(f"A halt leaves {names} without the prices to be in the fit.")
        return np.asarray(at[usable])

    def _studied(self, at: Ints) -> Ints:
        """Those of the columns whose history counts."""
        held = self.plan.held
        return at if held is None else at[[self._names[i] in held for i in at]]

    def _closes(self, first: int, sight: int, at: Ints) -> Ints:
        return np.flatnonzero(~self.timeline.halted[first : sight + 1, self._studied(at)].any(axis=1))

    def _sample(self, first: int, sight: int, at: Ints) -> Sample | None:
        """Its returns run between the rows on which no asset is halted, so that a stale price is never seen."""
        timeline, rows = self.timeline, slice(first + 1, sight + 1)
        closes = self._closes(first, sight, at)
        if len(closes) <= LEAST_RETURNS:
            if not (self.plan.uses_history or self._on_loadings):
                return None
            raise SolverError(
                f"There is too little to learn from: {counted(max(len(closes) - 1, 0), 'return')}. "
                "Start later, or lengthen the lookback."
            )
        names = tuple(self._names[i] for i in at)
        benchmark = None
        if timeline.benchmark is not None:
            index = timeline.benchmark[rows]
            benchmark = np.where(np.isnan(index[closes[1:] - 1]), np.nan, _compounded(np.nan_to_num(index), closes))
        yearly = periods_per_year(timeline.dates[first + closes], timeline.frequency, timeline.periods_per_year)
        cash, deflators = _compounded(self._interest[rows], closes), _compounded(timeline.deflators[rows] - 1, closes)
        return Sample(
            names,
            _compounded(timeline.returns[rows][:, at], closes),
            benchmark,
            yearly,
            float(cash.mean()),
            _about(self.plan.terms.estimates, names) if len(at) < len(self._names) else self.plan.terms.estimates,
            timeline.market_caps,
            earlier=self._earlier(first + int(closes[0]), sight, at, yearly),
            deflator=float(1 + deflators.mean()),
            factors=timeline.factor_window(first + closes, yearly, cash, 1 + deflators),
        )

    def _earlier(self, common: int, sight: int, at: Ints, yearly: float) -> Floats | None:
        """Where the whole history counts: the lookback's returns up to the row on which the common ones start."""
        timeline, terms, born = self.timeline, self.plan.terms, self.timeline.first[at]
        if terms.estimates.history != "all":
            return None
        first = max(window_start(terms.backtest.lookback, timeline.dates, sight)[0], int(born.min()))
        if len(closes := self._closes(first, common, at)) < 2:
            return None
        returns = _compounded(timeline.returns[first + 1 : common + 1][:, at], closes)
        returns = np.where(first + closes[:-1, None] < born, np.nan, returns)
        return in_common_periods(returns, steps_in_days(timeline.dates[first + closes]), timeline.frequency, yearly)

    def _problem(self, sample: Sample | None, at: Ints) -> Problem:
        constraints, whole = self.plan.terms.constraints, len(at) == len(self._names)
        estimates = None if sample is None else estimate_sample(sample)
        estimated = constraints.estimated or self._on_loadings
        limits = constraints.on(self._names, estimates) if estimated else self._limits
        limits = limits if whole else limits.subset(at)
        if estimates is None:
            return Problem(_unknown(tuple(self._names[i] for i in at)), constraints=limits)
        problem = Problem(estimates, self.plan.risk, limits)
        if estimated or not whole:
            try:
                problem.top  # noqa: B018 - raises where the limits conflict
            except ConstraintError as error:
                if whole:
                    raise ConstraintError(explain_conflict(constraints, self._names, estimates)) from error
                raise ConstraintError(
                    f"With only {counted(len(at), 'asset')} listed for long enough, no portfolio meets the constraints."
                ) from error
        return problem


def _compounded(returns: Floats, closes: Ints) -> Floats:
    """The returns between these of their closes, of which the first return starts from close 0."""
    if len(closes) == len(returns) + 1:
        return returns
    return np.asarray(np.multiply.reduceat(1 + returns[: closes[-1]], closes[:-1]) - 1)


def _unknown(names: tuple[str, ...]) -> Estimates:
    """Stands in where only the limits matter."""
    return Estimates(names, np.zeros(len(names)), np.eye(len(names)))


def _about(settings: EstimateSettings, names: tuple[str, ...]) -> EstimateSettings:
    """Without the views and typed means of assets that are not listed."""
    views = tuple(view for view in settings.views if set(view.names) <= set(names))
    means = {name: mean for name, mean in settings.annual_means.items() if name in names}
    return settings.model_copy(update={"views": views, "annual_means": means})


def _require_known(what: str, named: Iterable[str], known: tuple[str, ...]) -> None:
    for name in named:
        if name not in known:
            raise StudyError(f'{what} "{name}", which is no asset here. {suggestion(name, known)}')
