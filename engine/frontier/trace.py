"""Traces an efficient frontier with any optimizer."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Annotated, Any

import numpy as np
from pydantic import Field, field_validator

from ..core.arrays import Floats
from ..core.errors import ConstraintError
from ..core.phrases import percent
from ..core.progress import Progress, portion, silent
from ..core.settings import Count, Number, Settings
from ..optimizers import Optimizer, OptimizerSettings, optimizer_for
from ..problem import Portfolio, Problem
from .notable import max_ratio, max_utility

MOST_POINTS = 10_000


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

    @field_validator("split")
    @classmethod
    def _a_share_or_a_date(cls, split: float | date | None) -> float | date | None:
        if isinstance(split, float) and not 0 < split < 1:
            raise ValueError(f'{split:g} is neither a share between 0 and 1 nor a date such as "2019-12-31".')
        return split


@dataclass(frozen=True, eq=False)
class Frontier:
    problem: Problem
    points: tuple[Portfolio, ...]
    min_risk: Portfolio
    max_ratio: Portfolio | None
    max_utility: Portfolio | None
    method: str
    """How it was solved, and why so."""
    warnings: tuple[str, ...]

    @cached_property
    def means(self) -> Floats:
        return np.array([point.mean for point in self.points])

    @cached_property
    def risks(self) -> Floats:
        return np.array([point.risk for point in self.points])

    @cached_property
    def weights(self) -> Floats:
        """Points by assets."""
        return np.array([point.vector for point in self.points])

    def to_json(self) -> dict[str, Any]:
        notable = {"min_risk": self.min_risk, "max_ratio": self.max_ratio, "max_utility": self.max_utility}
        return {
            "points": [point.to_json() for point in self.points],
            **{name: point and point.to_json() for name, point in notable.items()},
            "method": self.method,
        }


def trace_frontier(
    problem: Problem,
    points: int = 50,
    *,
    targets: Sequence[float] | None = None,
    risk_aversion: float | None = None,
    optimizer: OptimizerSettings | None = None,
    progress: Progress = silent,
) -> Frontier:
    """The least risk at each target mean, or at `points` means from the least-risk portfolio's to the greatest."""
    asked = FrontierSettings.parse(
        {
            "points": points,
            "targets": targets if targets is None else [*map(float, targets)],
            "risk_aversion": risk_aversion,
        }
    )
    solver = optimizer_for(problem, optimizer)
    least, solved = solve_points(solver, asked, portion(progress, 0, 0.9))
    known = [least, *solved]
    ratio = max_ratio(solver, known, portion(progress, 0.9, 0.95))
    utility = None if risk_aversion is None else max_utility(solver, risk_aversion, known, portion(progress, 0.95, 1))
    least = _least_risky(least, [point for point in (ratio, utility) if point])
    warnings = (*problem.estimates.warnings, *problem.risk.warnings(problem.estimates), *_too_few_returns(problem))
    return Frontier(problem, tuple(solved), least, ratio, utility, solver.method, (*warnings, *solver.warnings))


def _too_few_returns(problem: Problem) -> list[str]:
    """With no more returns than assets, a risk is fitted to noise unless it comes from a shrunk covariance."""
    scenarios, risky = problem.estimates.scenarios, np.flatnonzero(problem.estimates.sd > 1e-12)
    assets = len(risky)
    if scenarios is None or (count := len(scenarios)) > assets:
        return []
    if problem.risk.needs_scenarios:
        remedy = "No shrunk covariance helps this measure: use more returns, or fewer assets."
    elif np.linalg.matrix_rank(problem.estimates.subset(risky[:count]).covariance, hermitian=True) < count:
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
    first_share = 1 / (1 + (len(asked.targets) if asked.targets else asked.points))
    least = solver.min_risk(portion(progress, 0, first_share))
    progress = portion(progress, first_share, 1)
    if asked.targets is not None:
        points = solver.minimise_risk(_reachable(problem, least, np.array(asked.targets)), progress)
        return _least_risky(least, points), points
    if greatest == np.inf:
        means = problem.estimates.mean
        greatest = max(float(means.max()), least.mean + (float(np.ptp(means)) or problem.mean_scale))
        solver.warn(
            f"Nothing limits the expected return, so the frontier has no end. It is traced up to "
            f"{percent(greatest, 3)} {_span(problem)}."
        )
    if greatest - least.mean <= 1e-8 * problem.mean_scale or asked.points == 1:
        return least, [least]
    rest = solver.sweep(np.linspace(least.mean, greatest, asked.points)[1:], progress)
    least = _least_risky(least, rest)
    return least, sorted([least, *rest], key=lambda point: point.mean)


def _least_risky(least: Portfolio, others: Sequence[Portfolio]) -> Portfolio:
    """A search may do better at some target than it did without one."""
    return least if least.status == "optimal" else min([least, *others], key=lambda point: point.risk)


def _reachable(problem: Problem, least: Portfolio, targets: Floats) -> Floats:
    """The targets, if all can be reached. One that is a hair too high, as from rounding, stands for the greatest."""
    greatest = problem.top[0]
    if targets.max() > greatest + 1e-7 * problem.mean_scale:
        raise ConstraintError(
            f"A target return of {targets.max():.8g} is out of reach. Efficient portfolios have expected returns from "
            f"{least.mean:.8g} to {greatest:.8g} {_span(problem)} ({percent(least.mean)} to {percent(greatest)})."
        )
    return np.minimum(targets, greatest)


def _span(problem: Problem) -> str:
    return "a period" if problem.estimates.sequential else "over the horizon"
