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
from ..core.errors import ConstraintError, InputError, StudyError
from ..core.phrases import counted, suggestion
from ..core.progress import Progress, silent
from ..estimates import Estimates
from ..estimates.black_litterman import market_weights
from ..estimates.fit import estimate_sample
from ..estimates.sample import Sample
from ..problem import Problem
from ..problem.conflicts import explain_conflict
from ..problem.leads import NO_BENCHMARK
from ..problem.quadratic import Volatility
from ..tracking.settings import require_no_turnover_cap
from .plan import Plan
from .timeline import Timeline
from .windows import Windows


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
    def windows(self) -> Windows:
        return Windows(self.timeline, self.plan, self.start)

    def require_sound(self) -> None:
        """Raises for a mistake that no window can mend."""
        plan, terms, names = self.plan, self.plan.terms, self.windows.names
        if plan.rule.method in ("treynor_black", "track_index") and self.timeline.benchmark is None:
            raise StudyError("This method needs a benchmark. Choose one.")
        if terms.backtest.tracking_limit is not None and self.timeline.benchmark is None:
            raise StudyError("A limit on tracking error needs a benchmark. Choose one.")
        if plan.risk.needs_benchmark and self.timeline.benchmark is None:
            raise StudyError(f"{plan.risk.label} needs a benchmark to be measured against. Choose one.")
        if (
            plan.rule.method == "track_index"
            and not self.windows.limits.budget[0] <= 1 <= self.windows.limits.budget[1]
        ):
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
        if self.windows.on_loadings or "factor_model" in (terms.estimates.mean, terms.estimates.covariance):
            self.timeline.require_factors()
        lasting = terms.constraints.without_estimated(self.timeline.factors)
        Problem(_unknown(names), constraints=lasting).top  # noqa: B018 - raises where constraints conflict
        self.windows.interest  # noqa: B018 - raises where a column of rates is too short

    def fit(self, row: int, friction: Friction | None = None, progress: Progress = silent) -> Fit:
        """The target for a trade on this row. `friction` holds weights of all the columns."""
        terms, weights = self.plan.terms, np.zeros(self.timeline.returns.shape[1])
        sight = row - terms.backtest.lag
        notes: list[str] = []
        try:
            first, at = self.windows.span(sight, notes)
            sample = self.windows.sample_of(first, sight, at)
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
                self.timeline.dates_on(first + self.windows.closes(first, sight, at))[1:],
            )
            # By the date, so that the draws depend on neither the workers nor the other fits.
            seed = np.random.SeedSequence(terms.backtest.seed, spawn_key=(self.timeline.dates[sight].toordinal(),))
            portfolio = allocate(inputs, seed)
        except InputError as error:
            return Fit(row, "failed", weights, error=error)
        weights[at], estimates = portfolio.vector, inputs.problem.estimates
        if self.plan.uses_history:
            notes += estimates.warnings
        if self.windows.on_loadings and estimates.factor_model is not None:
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

    def _problem(self, sample: Sample | None, at: Ints) -> Problem:
        constraints, whole = self.plan.terms.constraints, len(at) == len(self.windows.names)
        estimates = None if sample is None else estimate_sample(sample)
        estimated = constraints.estimated or self.windows.on_loadings
        limits = constraints.on(self.windows.names, estimates) if estimated else self.windows.limits
        limits = limits if whole else limits.subset(at)
        if estimates is None:
            return Problem(_unknown(tuple(self.windows.names[i] for i in at)), constraints=limits)
        problem = Problem(estimates, self.plan.risk, limits)
        if estimated or not whole:
            try:
                problem.top  # noqa: B018 - raises where the limits conflict
            except ConstraintError as error:
                if whole:
                    raise ConstraintError(explain_conflict(constraints, self.windows.names, estimates)) from error
                raise ConstraintError(
                    f"With only {counted(len(at), 'asset')} listed for long enough, no portfolio meets the constraints."
                ) from error
        return problem


def _unknown(names: tuple[str, ...]) -> Estimates:
    """Stands in where only the limits matter."""
    return Estimates(names, np.zeros(len(names)), np.eye(len(names)))


def _require_known(what: str, named: Iterable[str], known: tuple[str, ...]) -> None:
    for name in named:
        if name not in known:
            raise StudyError(f'{what} "{name}", which is no asset here. {suggestion(name, known)}')
