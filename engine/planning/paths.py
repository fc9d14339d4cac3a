"""Paths of returns, interest and inflation. They depend on the seed, and never on the portfolios that follow them."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from ..core.arrays import Floats, Ints
from ..core.errors import StudyError
from ..core.phrases import counted, listing
from ..estimates import Estimates
from .settings import PlanSettings
from .steps import Steps

BATCH = 500
"""Paths that are followed together, so that their wealth stays in the processor's cache."""
_BLOCK_YEARS = 5
_LEAST_BLOCKS = 10

RealGrowth = Callable[[Floats], Floats]
"""From rows with the columns of `Steps.growth`, each portfolio's growth net of fees and inflation."""
Batch = Iterator[tuple[Floats, Floats]]
"""For each step in turn: the real growth, paths by portfolios, and the growth of each path's consumer prices."""


class ShortHistory(StudyError):
    """No run of the history is as long as the plan."""


@dataclass(frozen=True, eq=False)
class Paths(ABC):
    count: int
    steps_a_year: int
    steps: int
    seed: int

    @abstractmethod
    def batches(self, real_growth: RealGrowth) -> Iterator[Batch]:
        """All the paths, `BATCH` at a time."""

    def _draws(self) -> Iterator[tuple[int, np.random.Generator]]:
        """Each batch's size, and a generator of its own."""
        for first in range(0, self.count, BATCH):
            yield min(BATCH, self.count - first), np.random.default_rng([self.seed, first])


@dataclass(frozen=True, eq=False)
class _FromHistory(Paths):
    history: Steps

    @abstractmethod
    def _rows(self) -> Iterator[Ints]:
        """For each batch, positions in the history: steps by paths."""

    def batches(self, real_growth: RealGrowth) -> Iterator[Batch]:
        growth, prices = real_growth(self.history.growth), self.history.growth[:, -1].copy()
        for rows in self._rows():
            yield ((growth.take(at, axis=0), prices.take(at)) for at in rows)


@dataclass(frozen=True, eq=False)
class Runs(_FromHistory):
    """Every run of consecutive steps that is long enough."""

    firsts: Ints

    @classmethod
    def of(cls, history: Steps, plan: PlanSettings) -> Self:
        steps, lengths = plan.years * history.a_year, history.run_lengths
        if not len(firsts := np.flatnonzero(lengths >= steps)):
            longest = np.floor(10 * lengths.max() / history.a_year) / 10
            raise ShortHistory(
                f"The plan runs for {counted(plan.years, 'year')}, and the history is shorter: it has {longest:g} "
                f"years{' without a gap' * bool(history.warnings)}. Choose data that go back further, shorten the "
                'plan, or draw paths by the bootstrap (plan.method = "bootstrap").'
            )
        return cls(len(firsts), history.a_year, steps, plan.seed, history, firsts)

    def _rows(self) -> Iterator[Ints]:
        for first in range(0, self.count, BATCH):
            yield self.firsts[first : first + BATCH] + np.arange(self.steps)[:, None]


@dataclass(frozen=True, eq=False)
class Bootstrap(_FromHistory):
    """Circular blocks: one that passes the end goes on from the start, so that every step is equally likely."""

    @classmethod
    def of(cls, history: Steps, plan: PlanSettings) -> Self:
        return cls(plan.paths, history.a_year, plan.years * history.a_year, plan.seed, history)

    @property
    def block(self) -> int:
        """Its length in steps: five years, or a tenth of a shorter history."""
        return max(min(_BLOCK_YEARS * self.steps_a_year, len(self.history.growth) // _LEAST_BLOCKS), 1)

    def _rows(self) -> Iterator[Ints]:
        known, (number, within) = len(self.history.growth), np.divmod(np.arange(self.steps), self.block)
        for size, random in self._draws():
            firsts = random.integers(known, size=(number[-1] + 1, size))
            yield (firsts[number] + within[:, None]) % known


@dataclass(frozen=True, eq=False)
class Lognormal(Paths):
    """Independent steps whose growth is exp(centre + z·root), for standard normal z."""

    centre: Floats
    root: Floats

    @classmethod
    def of(cls, estimates: Estimates, history: Steps | None, inflation: float, plan: PlanSettings) -> Self:
        """The assets have the estimates' means and covariances, compounded to a step.

        Cash and prices have the history's moments and correlations. Without one they grow steadily, and prices by
        `inflation` a year.
        """
        if len(lost := np.flatnonzero(estimates.mean <= -1)):
            raise StudyError(
                f"The expected return of {listing(estimates.assets[i] for i in lost)} is −100% or less, which no "
                "lognormal return has. Check its units."
            )
        a_year = history.a_year if history else min(round(estimates.periods_per_year), 12)
        periods, assets = periods_in_a_step(estimates, a_year), len(estimates.assets)
        if history is None:
            others = np.array([(1 + estimates.risk_free) ** periods, (1 + inflation) ** (1 / a_year)])
            covariance = np.zeros((assets + 2, assets + 2))
        else:
            others = history.growth[:, assets:].mean(axis=0)
            covariance = _of_logs(np.cov(history.growth, rowvar=False), history.growth.mean(axis=0))
        own = periods * _of_logs(estimates.covariance, 1 + estimates.mean)
        seen = covariance.diagonal()[:assets]
        rescaled = np.sqrt(np.divide(own.diagonal(), seen, out=np.zeros(assets), where=seen > 1e-20))
        covariance[:assets, assets:] *= rescaled[:, None]
        covariance[assets:, :assets] *= rescaled
        covariance[:assets, :assets] = own
        centre = np.log(np.append((1 + estimates.mean) ** periods, others)) - covariance.diagonal() / 2
        return cls(plan.paths, a_year, plan.years * a_year, plan.seed, centre, _root(covariance))

    def batches(self, real_growth: RealGrowth) -> Iterator[Batch]:
        def batch(size: int, random: np.random.Generator) -> Batch:
            for _ in range(self.steps):
                growth = random.standard_normal((size, len(self.root))) @ self.root
                growth += self.centre
                np.exp(growth, out=growth)
                yield real_growth(growth), growth[:, -1]

        return (batch(size, random) for size, random in self._draws())


def periods_in_a_step(estimates: Estimates, steps_a_year: int) -> float:
    return estimates.periods_per_year / steps_a_year if estimates.periods_per_year > 12.5 else 1.0


def _of_logs(covariance: Floats, means: Floats) -> Floats:
    """The covariance of the logarithms of lognormal variables that have these moments: ln(1 + C/mm′)."""
    scale = np.maximum(means, 1e-9)
    return np.asarray(np.log1p(np.maximum(covariance / np.outer(scale, scale), -0.999)))


def _root(covariance: Floats) -> Floats:
    """R with R′R = the covariance. Where none exists, the correlations give way and the variances stand."""
    sd = np.sqrt(np.maximum(covariance.diagonal(), 0))
    moving = np.flatnonzero(sd > 1e-10)
    values, vectors = np.linalg.eigh(covariance[np.ix_(moving, moving)] / np.outer(sd[moving], sd[moving]))
    # The symmetric root is unique, so the paths do not depend on the signs that a library gives its eigenvectors.
    symmetric = (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T
    root = np.zeros((len(moving), len(sd)))
    root[:, moving] = symmetric / np.linalg.norm(symmetric, axis=0) * sd[moving]
    return root
