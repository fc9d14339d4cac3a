"""Traces an efficient frontier with any optimizer."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import Annotated, Any

import numpy as np
import pandas as pd
from pydantic import Field, field_validator

from ..core.arrays import Floats
from ..core.errors import ConstraintError, StudyError
from ..core.phrases import counted, percent
from ..core.presentable import Presentable
from ..core.printing import Printout
from ..core.progress import Progress, portion, silent
from ..core.settings import Count, Number, Settings
from ..estimates.factor_covariance import is_singular
from ..optimizers import Optimizer, OptimizerSettings, optimizer_for
from ..problem import Portfolio, Problem
from ..problem.portfolio import units_of, with_basis
from .kelly import Kelly, max_growth
from .notable import max_ratio, max_utility
from .resampling import Resampled

MOST_POINTS = 10_000
TRACED = ("max_ratio", "min_risk", "max_utility")
"""The notable portfolios that are solved with the points."""


class FrontierSettings(Settings):
    points: Count = Field(50, ge=1, le=MOST_POINTS, description="How many portfolios are solved along the frontier.")
    targets: Annotated[tuple[Number, ...], Field(min_length=1, max_length=MOST_POINTS)] | None = Field(
        None, description="The expected returns to solve for, in place of evenly spaced ones."
    )
    risk_aversion: Annotated[Number, Field(gt=0)] | None = Field(
        None,
        description="How much expected return you would give up to shed risk; it picks the maximum utility portfolio.",
    )
    split: Number | date | None = Field(
        None, description="The last date, or the share of the returns, used to estimate; the rest is out of sample."
    )
    resamples: Annotated[Count, Field(ge=0, le=10_000)] | None = Field(
        None,
        description="Redraws the history this many times, traces the frontier of each bootstrap sample, and averages "
        "their weights rank by rank. The spread of those frontiers shows the estimation error.",
    )
    periods: Annotated[Count, Field(ge=0, le=100)] | None = Field(
        None, description="Cuts the dates into this many equal stretches, and traces the frontier of each."
    )

    @field_validator("split")
    @classmethod
    def _a_share_or_a_date(cls, split: float | date | None) -> float | date | None:
        if isinstance(split, float) and not 0 < split < 1:
            raise ValueError(f'{split:g} is neither a share between 0 and 1 nor a date such as "2019-12-31".')
        return split


@dataclass(frozen=True, eq=False)
class Period:
    """The `frontier` of the returns from the close of `start` to that of `end`, on their own estimates."""

    start: date
    end: date
    frontier: "Frontier"

    @property
    def points(self) -> tuple[Portfolio, ...]:
        """Those of its frontier."""
        return self.frontier.points

    def to_json(self) -> dict[str, Any]:
        """The fields that the command line prints, per period of the data."""
        dated = {"start": self.start.isoformat(), "end": self.end.isoformat()}
        return dated | {"periods_per_year": self.frontier.problem.estimates.periods_per_year} | self.frontier.to_json()


@dataclass(frozen=True, eq=False)
class Frontier(Presentable):
    """An efficient frontier.

    `points` are its portfolios. `min_risk`, `max_sharpe` (or `max_ratio`) and, with a risk aversion, `max_utility` are
    solved for, and not picked from the points. `to_frame()` has a row for each point, and `summary()` a column for each
    of those three. `max_growth`, the Kelly portfolio, is solved when first asked for. `means`, `risks` and `weights`
    are arrays, per period. Read `warnings` before using any of it.
    """

    _listed_in = "frontier"

    problem: Problem
    points: tuple[Portfolio, ...]
    min_risk: Portfolio
    max_ratio: Portfolio | None
    max_utility: Portfolio | None
    method: str
    """How it was solved, and why so."""
    warnings: tuple[str, ...]
    resampled: Resampled | None = None
    """Only with `resamples`."""
    periods: tuple[Period, ...] = ()
    """Only with `periods`."""

    @cached_property
    def means(self) -> Floats:
        """Each point's expected return for one period."""
        return np.array([point.mean for point in self.points])

    @cached_property
    def risks(self) -> Floats:
        """Each point's risk for one period."""
        return np.array([point.risk for point in self.points])

    @cached_property
    def weights(self) -> Floats:
        """Points by assets."""
        return np.array([point.vector for point in self.points])

    @cached_property
    def kelly(self) -> Kelly:
        """`max_growth` as its `portfolio`, with a `warning` that says why where there is none."""
        return max_growth(self.problem, self.points)

    @property
    def max_growth(self) -> Portfolio | None:
        """The growth-optimal (Kelly) portfolio: the greatest mean of ln(1 + r) within the constraints.

        The risk measure has no say in it, so it need not lie on this frontier. Where it is None, see `kelly.warning`.
        """
        return self.kelly.portfolio

    @property
    def max_sharpe(self) -> Portfolio:
        """The tangency portfolio, `max_ratio`: the most excess return for each unit of this frontier's risk measure.

        Under volatility that is the maximum Sharpe ratio. Under CVaR it is the maximum of (mean − risk-free) / CVaR,
        and so on; its `sharpe_ratio` may then be below that of the volatility frontier's tangency portfolio.

        Where there is none, `max_ratio` is None, and this raises an InputError that says why.
        """
        if self.max_ratio is None:
            reasons = [text for text in self.warnings if "no maximum" in text.lower()]
            raise StudyError(" ".join(reasons) or "This frontier has no tangency portfolio.")
        return self.max_ratio

    def to_frame(self, yearly: bool = False) -> pd.DataFrame:
        """A row for each point: `mean`, `risk`, any `robust_mean`, `status`, and then each asset's weight.

        Figures are fractions per period. `yearly` gives them as the dashboard does: the mean for a year, and so a
        deviation, by the square root of time; a tail loss or a drawdown stays as it is. An asset that is named like
        one of the first columns is headed as in "mean (weight)".
        """
        means, risks, units = self.means, self.risks, units_of(self.problem)
        figures = {"mean": units.mean(means) if yearly else means, "risk": units.risk(risks) if yearly else risks}
        if self.min_risk.robust_mean is not None:
            robust = np.array([point.counted_mean for point in self.points])
            figures["robust_mean"] = units.mean(robust) if yearly else robust
        table = pd.DataFrame({**figures, "status": [point.status for point in self.points]})
        names = [f"{name} (weight)" if name in table.columns else name for name in self.problem.assets]
        return pd.concat([table, pd.DataFrame(self.weights, columns=names, copy=True)], axis=1).rename_axis("point")

    def summary(self) -> pd.DataFrame:
        """A column for each notable portfolio, with its yearly figures and Sharpe ratio."""
        return pd.DataFrame({title: point.summary() for title, point in self._notable().items()})

    def with_warnings(self, first: Sequence[str]) -> "Frontier":
        """The same frontier, with these warnings before its own."""
        return replace(self, warnings=tuple(dict.fromkeys([*first, *self.warnings])))

    def _notable(self) -> dict[str, Portfolio]:
        titles = units_of(self.problem).titles
        return {titles[name]: point for name in TRACED if (point := getattr(self, name))}

    def _printout(self) -> Printout:
        proven = sum(point.status == "optimal" for point in self.points)
        measure = units_of(self.problem).risk_name
        heading = (
            f"Efficient frontier of {counted(len(self.problem.assets), 'asset')} by {measure}: "
            f"{counted(len(self.points), 'point')}, {'all' if proven == len(self.points) else proven} proven optimal"
        )
        table = pd.DataFrame({title: point._shown() for title, point in self._notable().items()})
        return Printout(heading, table, self.warnings, [self.method])

    def to_json(self) -> dict[str, Any]:
        """The fields that the command line prints, per period."""
        notable = {name: getattr(self, name) for name in ("min_risk", "max_ratio", "max_utility", "max_growth")}
        return {
            "points": [point.to_json() for point in self.points],
            **{name: point and point.to_json() for name, point in notable.items()},
            **({"max_growth_warning": self.kelly.warning} if self.kelly.warning else {}),
            "method": self.method,
            **({"resampled": self.resampled.to_json()} if self.resampled else {}),
            **({"periods": [period.to_json() for period in self.periods]} if self.periods else {}),
        }


def trace_frontier(
    problem: Problem,
    points: int = 50,
    *,
    targets: Sequence[float] | None = None,
    risk_aversion: float | None = None,
    optimizer: OptimizerSettings | Mapping[str, Any] | str | None = None,
    progress: Progress = silent,
) -> Frontier:
    """The efficient frontier of a Problem. `efficient_frontier` does the same from a market in one call.

    points: how many expected returns to solve for, evenly spaced from the minimum-risk portfolio's to the greatest.
    targets: expected returns for one period, in place of those.
    risk_aversion: A, which adds the portfolio of the greatest mean − A·variance/2; under other measures, mean − A·risk.
    optimizer: OptimizerSettings, a dict of its keys, or a name. Unset, the best method for the problem.
    progress: is called with the share of the work that is done.

    >>> frontier = engine.trace_frontier(engine.Problem(engine.estimate(engine.load_dataset("factor-funds"))), 20)
    """
    if not isinstance(problem, Problem):
        raise StudyError(
            f"trace_frontier takes a Problem, and this is of the type {type(problem).__name__}. For a market or a "
            "frame of prices, call engine.efficient_frontier(market); for estimates, engine.Problem(estimates)."
        )
    named = {"name": optimizer} if isinstance(optimizer, str) else optimizer
    asked = FrontierSettings.parse(
        {
            "points": points,
            "targets": targets if targets is None else _numbers(targets),
            "risk_aversion": risk_aversion,
        }
    )
    solver = optimizer_for(problem, None if named is None else OptimizerSettings.parse(named))
    least, solved = solve_points(solver, asked, portion(progress, 0, 0.9))
    known = [least, *solved]
    ratio = max_ratio(solver, known, portion(progress, 0.9, 0.95))
    utility = None if risk_aversion is None else max_utility(solver, risk_aversion, known, portion(progress, 0.95, 1))
    least = _least_risky(least, [point for point in (ratio, utility) if point])
    warnings = (*problem.warnings, *problem.risk.warnings(problem.estimates), *_too_few_returns(problem))
    found = list(dict.fromkeys([*solved, least, *filter(None, [ratio, utility])]))
    final = dict(zip(found, with_basis(problem, found), strict=True))
    notable = (final[least], ratio and final[ratio], utility and final[utility])
    return Frontier(
        problem, tuple(final[one] for one in solved), *notable, solver.method, (*warnings, *solver.warnings)
    )


def _numbers(targets: Sequence[float]) -> list[float]:
    try:
        return [*map(float, targets)]
    except (TypeError, ValueError) as error:
        raise StudyError("targets should be a list of expected returns for one period.") from error


def _too_few_returns(problem: Problem) -> list[str]:
    """With no more returns than assets, a risk is fitted to noise unless it comes from a shrunk covariance."""
    scenarios, risky = problem.estimates.scenarios, np.flatnonzero(problem.estimates.sd > 1e-12)
    assets = len(risky)
    if scenarios is None or (count := len(scenarios)) > assets:
        return []
    if problem.risk.needs_scenarios:
        remedy = "No shrunk covariance helps this measure: use more returns, or fewer assets."
    elif is_singular(problem.estimates.compact_covariance, risky[:count]):
        remedy = "Use more returns, or the Ledoit-Wolf covariance."
    else:
        return []
    return [f"{problem.risk.label} is understated, since {assets:,} assets are fitted to {count:,} returns. {remedy}"]


def solve_points(
    solver: Optimizer, asked: FrontierSettings, progress: Progress = silent
) -> tuple[Portfolio, list[Portfolio]]:
    """The least-risk portfolio and the frontier's points."""
    problem = solver.problem
    greatest = problem.top[0]
    if not problem.summit.proven:
        solver.warn(
            "Under these limits on holdings, the frontier ends at the greatest expected return that a search found. "
            "That is not proven to be the greatest."
        )
    first_share = 1 / (1 + (len(asked.targets) if asked.targets else asked.points))
    least = solver.min_risk(portion(progress, 0, first_share))
    progress = portion(progress, first_share, 1)
    if asked.targets is not None:
        points = solver.minimise_risk(_reachable(problem, least, np.array(asked.targets)), progress)
        return _least_risky(least, points), points
    if greatest == np.inf:
        means = problem.estimates.mean
        greatest = max(float(means.max()), least.counted_mean + (float(np.ptp(means)) or problem.mean_scale))
        solver.warn(
            f"Nothing limits the expected return, so the frontier has no end. It is traced up to "
            f"{percent(greatest, 3)} {_span(problem)}."
        )
    if greatest - least.counted_mean <= 1e-8 * problem.mean_scale or asked.points == 1:
        return least, [least]
    rest = solver.sweep(np.linspace(least.counted_mean, greatest, asked.points)[1:], progress)
    least = _least_risky(least, rest)
    return least, sorted([least, *rest], key=lambda point: point.counted_mean)


def _least_risky(least: Portfolio, others: Sequence[Portfolio]) -> Portfolio:
    """A search may do better at some target than it did without one."""
    return least if least.status == "optimal" else min([least, *others], key=lambda point: point.risk)


def _reachable(problem: Problem, least: Portfolio, targets: Floats) -> Floats:
    """The targets, if all can be reached. One that is a hair too high, as from rounding, stands for the greatest."""
    greatest = problem.top[0]
    if targets.max() > greatest + 1e-7 * problem.mean_scale:
        raise ConstraintError(
            f"A target return of {targets.max():.8g} is out of reach. Efficient portfolios have {problem.mean_name}s "
            f"from {least.counted_mean:.8g} to {greatest:.8g} {_span(problem)} "
            f"({percent(least.counted_mean)} to {percent(greatest)})."
        )
    return np.minimum(targets, greatest)


def _span(problem: Problem) -> str:
    return "a period" if problem.estimates.sequential else "over the horizon"
