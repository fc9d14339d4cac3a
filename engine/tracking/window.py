"""One window: a tracker fitted on a training part, and scored on the test part that follows it."""

import time
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..core.arrays import Floats, Ints
from ..core.errors import ConstraintError, DataError, InputError, StudyError
from ..core.phrases import counted, percent
from ..core.progress import Progress, silent
from ..estimates import Estimates
from ..optimizers import OptimizerSettings
from ..problem import Constraints, Limits, Problem
from .fit import Tracker, fit_tracker, task_of
from .panel import MOST_MISSING, Panel
from .scores import Scores
from .settings import TrackingSettings, require_no_turnover_cap
from .task import Task


@dataclass(frozen=True, eq=False)
class Window:
    """Positions in a panel's dates: training runs from `first` to `bought`, and the test from there to `last`."""

    first: int
    bought: int
    last: int
    usable: Ints
    """The stocks that the tracker could choose from."""
    tracker: Tracker
    """Its weights are those of the usable stocks."""
    weights: Floats
    """Of all the panel's stocks."""
    in_sample: Scores
    out_of_sample: Scores
    seconds: float

    @property
    def stocks(self) -> int:
        return int(np.count_nonzero(self.weights))

    def of_panel(self, weights: Floats) -> Floats:
        """Weights of the usable stocks, as weights of all the panel's."""
        spread = np.zeros(len(self.weights))
        spread[self.usable] = weights
        return spread


@dataclass(frozen=True, eq=False)
class Plan:
    """Everything that a window needs."""

    panel: Panel
    constraints: Constraints
    settings: TrackingSettings
    optimizer: OptimizerSettings

    @cached_property
    def limits(self) -> Limits:
        """Those that are the same in every window."""
        require_no_turnover_cap(self.constraints.max_turnover is not None)
        if self.constraints.max_annual_tracking_error is not None:
            raise StudyError(
                "An index tracker already makes its tracking error as small as its model can, so a max cannot apply. "
                "Lift it (constraints.max_annual_tracking_error)."
            )
        return self.constraints.without_estimated().on(self.panel.assets)

    def limits_on(self, usable: Ints, first: int, last: int) -> Limits:
        """The limits on these stocks, with any betas measured against the index on these periods."""
        if not any(limit.estimated for limit in self.constraints.limits):
            return self.limits.subset(usable)
        panel = self.panel
        names, returns = tuple(panel.assets[i] for i in usable), panel.returns[first:last, usable]
        moments = returns.mean(axis=0), np.atleast_2d(np.cov(returns.T))
        seen = Estimates(names, *moments, returns, benchmark=panel.index[first:last])
        return self.constraints.on(panel.assets, seen).subset(usable)

    @cached_property
    def starts(self) -> range:
        """Where each window's training part begins. Only windows with a whole test part count."""
        have, train, test = len(self.panel.index), self.settings.train, self.settings.test
        if have < train + test:
            dates = self.panel.dates
            raise DataError(
                f"One window needs {train + test:,} returns ({train:,} to train on and {test:,} to test on), and there "
                f"are {have:,} {self.panel.frequency} ones, from {dates[0]:%Y-%m-%d} to {dates[-1]:%Y-%m-%d}. "
                "Choose a longer period, or shorter training and test parts."
            )
        return range(0, have - train - test + 1, self.settings.step)

    def changed(self, max_assets: int | None = None, **settings: object) -> "Plan":
        constraints = self.constraints.changed(max_assets=max_assets) if max_assets else self.constraints
        return replace(self, constraints=constraints, settings=self.settings.changed(**settings))

    def require_allowed(self) -> None:
        """Raises, with the conflict and its remedy, where the constraints allow no fully invested portfolio."""
        constraints, count = self.constraints.without_estimated(), len(self.panel.assets)
        if self.limits.budget[0] <= 1 <= self.limits.budget[1]:
            constraints = constraints.changed(budget=(1.0, 1.0))
        if self.settings.search == "none":
            constraints = constraints.changed(max_assets=None)
        Problem(Estimates(self.panel.assets, np.zeros(count), np.eye(count)), constraints=constraints).top  # noqa: B018

    def score(self, returns: Floats, first: int, last: int) -> Scores:
        panel = self.panel
        return Scores.of(returns, panel.index[first:last], panel.periods_per_year, self.settings.risk_aversion)

    def scores(self, weights: Floats, first: int) -> tuple[Scores, Scores]:
        """In and out of sample, in the window that begins at `first`."""
        bought = first + self.settings.train
        parts = (first, bought), (bought, bought + self.settings.test)
        inside, after = (self.score(self.panel.earned(weights, *part), *part) for part in parts)
        return inside, after

    def task(self, window: Window) -> Task:
        """What the window's fit was asked for, but for any cost of trading."""
        panel, part = self.panel, slice(window.first, window.bought)
        returns, limits = panel.returns[part, window.usable], self.limits_on(window.usable, part.start, part.stop)
        return task_of(returns, panel.index[part], limits, self.settings, self.optimizer, panel.periods_per_year)[0]

    def window(self, first: int, held: Floats | None = None, progress: Progress = silent) -> Window:
        """The window whose training part begins at `first`. The fit is handed that part alone."""
        panel, started = self.panel, time.perf_counter()
        bought = first + self.settings.train
        last, usable = bought + self.settings.test, np.flatnonzero(panel.usable(first, bought))
        try:
            if not len(usable):
                raise DataError(
                    f"No stock has a price at its start and end, and on {percent(1 - MOST_MISSING)} of its dates. "
                    "Start later, or train on fewer returns."
                )
            tracker = fit_tracker(
                panel.returns[first:bought, usable],
                panel.index[first:bought],
                self.limits_on(usable, first, bought),
                self.settings,
                self.optimizer,
                panel.periods_per_year,
                None if held is None else held[usable],
                progress,
            )
        except InputError as error:
            raise type(error)(self._located(error, bought, len(usable))) from error
        seconds, weights = time.perf_counter() - started, np.zeros(len(panel.assets))
        weights[usable] = tracker.weights
        return Window(first, bought, last, usable, tracker, weights, *self.scores(weights, first), seconds)

    def _located(self, error: InputError, bought: int, usable: int) -> str:
        text = f"The training part that ends on {self.panel.dates[bought]:%Y-%m-%d}: {error}"
        if isinstance(error, ConstraintError) and usable < len(self.panel.assets):
            text += f" Only {counted(usable, 'stock')} of {len(self.panel.assets):,} had enough prices by then."
        return text
