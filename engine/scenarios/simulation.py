"""Joint scenarios: a model of one step, summed over the horizon."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..core.arrays import Floats
from ..core.errors import StudyError
from ..core.phrases import counted, percent
from ..core.progress import Progress, silent
from ..estimates import Estimates, EstimateSettings, per_period
from ..estimates.rates import deflated, risk_free_returns
from ..market.frequency import period_name
from ..market.market import Market
from .invariants import Invariants
from .moments import target_moments
from .normals import normal_blocks
from .settings import ScenarioSettings
from .steps import METHODS, StepModel


@dataclass(frozen=True, eq=False)
class Paths:
    """What is kept of the simulated paths: the sums of their steps, at some times that are counted in periods."""

    invariants: Invariants
    end: Floats
    """At the horizon, scenarios by series."""
    stops: Mapping[tuple[str, float], Floats]
    """For a series and an earlier time."""

    def level(self, name: str, time: float | None = None) -> Floats:
        """A series in each scenario, at the horizon or at one of its stops."""
        summed = self.end[:, self.invariants.names.index(name)] if time is None else self.stops[name, time]
        return self.invariants.level(name, summed)


@dataclass(frozen=True, eq=False)
class Simulation:
    """A fitted model of the future, from the invariants' last date on."""

    invariants: Invariants
    model: StepModel
    settings: ScenarioSettings
    rate: float
    """What cash earns: yearly, and continuously compounded. So is `borrowing_rate`."""
    borrowing_rate: float
    warnings: tuple[str, ...]
    stream: int = 0
    """Simulations that differ in this draw independent scenarios from one seed."""

    @classmethod
    def fit(
        cls,
        market: Market,
        invariants: Invariants,
        settings: ScenarioSettings,
        estimators: EstimateSettings,
        market_caps: Mapping[str, float] | None = None,
    ) -> "Simulation":
        settings.require_size(len(invariants.names))
        history = invariants.history
        yearly = history.periods_per_year
        risk_free = float(risk_free_returns(estimators.risk_free, market, history.dates[-1:], yearly)[0])
        borrowing = risk_free if estimators.borrowing_rate is None else per_period(estimators.borrowing_rate, yearly)
        if borrowing < risk_free - 1e-15:
            raise StudyError("The borrowing rate is below the risk-free rate on the last date. Raise it.")
        risk_free, borrowing = deflated(np.array([risk_free, borrowing]), history.deflators.mean()).tolist()
        target, estimating = target_moments(invariants, estimators, risk_free, market_caps)
        model = METHODS[settings.method](invariants.names, invariants.rows, target)
        warnings = (*estimating, *model.warnings, *_cautions(invariants, settings))
        rate, borrowing_rate = (yearly * np.log1p([risk_free, max(borrowing, risk_free)])).tolist()
        return cls(invariants, model, settings, rate, borrowing_rate, warnings)

    @property
    def years(self) -> float:
        """The length of the horizon."""
        return self.settings.horizon / self.invariants.history.periods_per_year

    @property
    def span(self) -> str:
        """What every figure is over, as in "over 52 weeks"."""
        periods = counted(self.settings.horizon, period_name(self.invariants.history.periods_per_year))
        return f"over {periods}{', discounted' if self.settings.discount else ''}"

    def yearly_volatility(self, name: str) -> float:
        """Of a series' simulated steps: what an implied volatility is a bet on."""
        sd = self.model.target.sd[self.invariants.names.index(name)]
        return float(sd * self.invariants.history.periods_per_year**0.5)

    def another(self, number: int = 1, **changes: object) -> "Simulation":
        """The same model with independent draws, and perhaps another count, horizon or sampler."""
        return replace(self, settings=self.settings.changed(**changes), stream=self.stream + number)

    def blocks(self) -> Iterator[Floats]:
        """Every step, in arrays of scenarios by steps by series."""
        count, horizon, width = self.settings.count, self.settings.horizon, self.model.width
        # A bootstrap's one normal becomes a whole row, which a block must have room for.
        spread = len(self.invariants.names) // width
        for normals in normal_blocks(count, horizon, width, self.settings.sampler == "sobol", self._seeds()[0]):
            for part in np.array_split(normals, min(spread, len(normals))):
                yield self.model.steps(part.reshape(-1, width)).reshape(len(part), horizon, -1)

    def paths(self, stops: Collection[tuple[str, float]] = (), progress: Progress = silent) -> Paths:
        """Draws the scenarios. Each stop is a series and a time before the horizon, in periods."""
        count, names, stops = self.settings.count, self.invariants.names, sorted(set(stops))
        end = np.empty((count, len(names)))
        before, during = np.empty((2, len(stops), count))
        done, ones = 0, np.ones(self.settings.horizon)
        for steps in self.blocks():
            rows = slice(done, done + len(steps))
            end[rows] = ones @ steps
            for i, (name, time) in enumerate(stops):
                own = steps[:, :, names.index(name)]
                before[i, rows], during[i, rows] = own[:, : int(time)].sum(axis=1), own[:, int(time)]
            done += len(steps)
            progress(done / count, "Simulating scenarios")
        if np.abs(end[:, : len(self.invariants.prices)]).max() > 25:
            raise StudyError(f"Some prices move by a factor of billions {self.span}. Choose a shorter horizon.")
        sums = {stop: before[i] + self._part_of(during[i], *stop) for i, stop in enumerate(stops)}
        return Paths(self.invariants, end, sums)

    def returns(self, growth: Floats) -> Floats:
        """Returns from values at the horizon over prices today."""
        return growth * (np.exp(-self.rate * self.years) if self.settings.discount else 1.0) - 1

    def estimates(self, assets: Sequence[str], growth: Floats) -> Estimates:
        """Scenarios as estimates whose one period is the whole horizon."""
        scenarios = self.returns(growth)
        lent, borrowed = self.returns(np.exp(np.array([self.rate, self.borrowing_rate]) * self.years)).tolist()
        return Estimates(
            tuple(assets),
            scenarios.mean(axis=0),
            np.atleast_2d(np.cov(scenarios, rowvar=False)),
            scenarios,
            periods_per_year=1 / self.years,
            risk_free=lent,
            borrowing_spread=borrowed - lent,
            sequential=False,
            warnings=self.warnings,
        )

    def _seeds(self) -> list[np.random.SeedSequence]:
        return np.random.SeedSequence(self.settings.seed, spawn_key=(self.stream,)).spawn(2)

    def _part_of(self, step: Floats, name: str, time: float) -> Floats:
        """The move part of the way through a step, by a Brownian bridge. Another scenario's step lends the noise."""
        share = time % 1
        noise = np.random.default_rng(self._seeds()[1]).permutation(step)
        noise -= self.model.target.mean[self.invariants.names.index(name)]
        return np.asarray(share * step + (share * (1 - share)) ** 0.5 * noise)


def _cautions(invariants: Invariants, settings: ScenarioSettings) -> Iterator[str]:
    if settings.sampler == "sobol" and settings.count & (settings.count - 1):
        yield (
            f"Sobol points are evenly spread only in powers of two, which {settings.count:,} is not. "
            f"Prefer {1 << settings.count.bit_length():,} scenarios."
        )
    if (periods := len(invariants.rows)) < settings.horizon:
        yield (
            f"The history of {counted(periods, 'return')} is only {percent(periods / settings.horizon, 2)} of the "
            "horizon, so the simulation multiplies whatever was luck in it. Use a longer history."
        )
