"""The resampled frontier: weights averaged, rank by rank, over the frontiers of bootstrap samples (Michaud, 1998)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..core.arrays import Floats, Ints
from ..core.errors import InputError, SolverError, StudyError
from ..core.phrases import counted
from ..core.progress import Progress, silent
from ..estimates.fit import estimate_sample
from ..estimates.sample import Sample
from ..problem import Portfolio, Problem, check
from ..problem.portfolio import with_basis

COVERAGE = 0.9
"""The share of the bootstrap frontiers that lie within the band."""


@dataclass(frozen=True, eq=False, repr=False)
class Resampled:
    """A resampled frontier. Its `points` are checked and scored on the original estimates, per period."""

    points: tuple[Portfolio, ...]
    """By rank, from the average of the minimum-risk portfolios to that of the portfolios with the greatest mean."""
    band: pd.DataFrame
    """At each `risk`, the 5th (`low`), 50th (`median`) and 95th (`high`) percentiles of the frontiers' own means."""
    draws: int
    """How many frontiers were averaged."""
    block: int
    """How many consecutive periods were drawn at a time."""
    warnings: tuple[str, ...] = ()

    @cached_property
    def weights(self) -> Floats:
        """Points by assets."""
        return np.array([point.vector for point in self.points])

    def __repr__(self) -> str:
        return f"Resampled({counted(len(self.points), 'point')}, {counted(self.draws, 'draw')})"

    def to_json(self) -> dict[str, Any]:
        """The fields that the command line prints, per period."""
        points = [point.to_json() for point in self.points]
        return {"points": points, "band": self.band.to_dict("records"), "draws": self.draws, "block": self.block}


def require_convex_limits(problem: Problem) -> None:
    if not problem.limits.convex:
        raise StudyError(
            "The resampled frontier averages portfolios that hold different assets, so it cannot keep to max holdings "
            "or a min position. Lift those limits, or set the resamples to 0 (frontier.resamples)."
        )


def resample(
    problem: Problem,
    sample: Sample,
    solve: Callable[[Problem], Sequence[Portfolio]],
    ranks: int,
    draws: int,
    seed: int,
    progress: Progress = silent,
) -> Resampled:
    """`sample` is what the problem was estimated from, and `solve` gives `ranks` points, evenly spaced in mean."""
    require_convex_limits(problem)
    block = max(round(len(sample.returns) ** 0.5), 1) if problem.risk.needs_path else 1
    # Decaying weights need the recent periods to stay last.
    in_order = "exponential" in (sample.settings.mean, sample.settings.covariance)
    random, total = np.random.default_rng(seed), np.zeros((ranks, len(problem.assets)))
    means, risks, reason = [], [], ""
    for done in range(draws):
        progress(done / draws, "Resampling the frontier")
        drawn = sample.redrawn(bootstrap_rows(len(sample.returns), block, random, in_order), random)
        try:
            # The limits stay those of the original estimates, so that an average of allowed portfolios is allowed.
            points = solve(replace(problem, estimates=estimate_sample(drawn), constraints=problem.limits))
        except InputError as error:
            reason = str(error)
            continue
        # A frontier that is a single portfolio has it at every rank.
        ranked = [points[i] for i in np.linspace(0, len(points) - 1, ranks).round().astype(int).tolist()]
        total += [point.vector for point in ranked]
        means.append([point.mean for point in ranked])
        risks.append([point.risk for point in ranked])
    if len(means) < draws / 2:
        raise SolverError(f"Most of the bootstrap samples have no frontier, so there is no resampled one. {reason}")
    averages = [point for point in check(problem, total / len(means)) if point is not None]
    if len(averages) < ranks:
        raise SolverError("The averaged weights break the constraints, so there is no resampled frontier.")
    # Nothing was minimised, so not even a riskless average is called optimal.
    scored = with_basis(problem, [replace(point, status="feasible", gap=None) for point in averages])
    failed = f"The resampled frontier leaves out {draws - len(means):,} of its {draws:,} bootstrap samples. {reason}"
    return Resampled(
        tuple(scored), _band(np.array(means), np.array(risks)), len(means), block, (failed,) * bool(reason)
    )


def bootstrap_rows(count: int, block: int, random: np.random.Generator, in_order: bool = False) -> Ints:
    """As many rows as there are, in runs of `block` that wrap around, so that every row is as likely as any other.

    `in_order` sorts the runs by date, and then none wraps around.
    """
    starts = random.integers(count - block + 1 if in_order else count, size=-(-count // block))
    starts = np.sort(starts) if in_order else starts
    return ((starts[:, None] + np.arange(block)) % count).ravel()[-count:]


def _band(means: Floats, risks: Floats) -> pd.DataFrame:
    """From draws by ranks, at each rank's median risk. A frontier that lacks that risk counts with its nearest end."""
    grid = np.median(risks, axis=0)
    reached = [np.interp(grid, np.maximum.accumulate(risk), mean) for mean, risk in zip(means, risks, strict=True)]
    low, median, high = np.quantile(reached, [(1 - COVERAGE) / 2, 0.5, (1 + COVERAGE) / 2], axis=0)
    return pd.DataFrame({"risk": grid, "low": low, "median": median, "high": high})
