"""Rolling windows: fit on a training part, score on the test part that follows it, step forward."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ..core.arrays import Floats, Ints
from ..core.errors import ConstraintError, DataError, InputError, StudyError
from ..core.phrases import counted, percent
from ..core.progress import Progress, silent
from ..estimates import Estimates
from ..optimizers import OptimizerSettings
from ..parallel.workers import Workers
from ..problem import Constraints, Limits, Problem
from .fit import Tracker, fit_tracker, task_of
from .panel import MOST_MISSING, Panel
from .scores import Scores
from .settings import GROWING, TrackingSettings, require_no_turnover_cap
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
class Skipped:
    """A window with no answer."""

    bought: int
    error: InputError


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


@dataclass(frozen=True, eq=False)
class Rolled:
    plan: Plan
    windows: tuple[Window, ...]
    """Those with an answer, over which every score is taken."""
    skipped: tuple[Skipped, ...] = ()

    @cached_property
    def in_sample(self) -> Scores:
        return Scores.mean([window.in_sample for window in self.windows])

    @cached_property
    def out_of_sample(self) -> Scores:
        return Scores.mean([window.out_of_sample for window in self.windows])

    @cached_property
    def fund(self) -> Scores | None:
        """The existing fund's scores, if it has prices through every test part."""
        fund = self.plan.panel.fund
        if fund is None or any(np.isnan(fund[one.bought : one.last]).any() for one in self.windows):
            return None
        return Scores.mean([self.plan.score(fund[one.bought : one.last], one.bought, one.last) for one in self.windows])

    @cached_property
    def turnovers(self) -> Floats:
        """The share of the portfolio replaced on entering each window but the first: half of what is traded."""
        pairs = zip(self.windows, self.windows[1:], strict=False)
        drifted = self.plan.panel.drifted
        return np.array([np.abs(b.weights - drifted(a.weights, a.bought, b.bought)).sum() / 2 for a, b in pairs])

    @property
    def turnover(self) -> float:
        """The mean for one refit; NaN for a single window."""
        return float(self.turnovers.mean()) if len(self.turnovers) else np.nan

    @property
    def annual_cost(self) -> float:
        """What the refits' trades cost in a year, as a share of the portfolio."""
        if len(self.windows) < 2:
            return np.nan
        step = (self.windows[-1].bought - self.windows[0].bought) / len(self.turnovers)
        return 2 * self.turnover * self.plan.settings.cost * self.plan.panel.periods_per_year / step

    @property
    def stocks(self) -> float:
        return float(np.mean([window.stocks for window in self.windows]))

    @property
    def seconds(self) -> float:
        """The mean time of one fit."""
        return float(np.mean([window.seconds for window in self.windows]))

    @cached_property
    def weights(self) -> Floats:
        """Windows by stocks."""
        return np.array([window.weights for window in self.windows])

    @cached_property
    def purchases(self) -> pd.DatetimeIndex:
        """Each window's day of purchase."""
        return self.plan.panel.dates[[window.bought for window in self.windows]]

    @cached_property
    def by_day(self) -> dict[str, Window]:
        return dict(zip(self.purchases.strftime("%Y-%m-%d"), self.windows, strict=True))

    @property
    def ever_and_always_held(self) -> tuple[int, int]:
        """How many stocks some window held, and how many every window did."""
        return int(self.weights.any(axis=0).sum()), int(self.weights.all(axis=0).sum())

    def parts(self, window: Window) -> list[tuple[str, pd.Timestamp, pd.Timestamp]]:
        """The name, first date and last date of each part that the window has."""
        settings, dates = self.plan.settings, self.plan.panel.dates
        fitted = window.bought - (settings.validation if settings.search in GROWING else 0)
        ends = [window.first, fitted, window.bought, window.last]
        spans = zip(("Training", "Validation", "Test"), ends, ends[1:], strict=False)
        return [(name, dates[start], dates[end]) for name, start, end in spans if end > start]

    def returns(self, window: Window) -> pd.DataFrame:
        """The portfolio's, the index's and any fund's returns through a window's training and test parts."""
        panel, part = self.plan.panel, slice(window.first, window.last)
        columns = {"portfolio": panel.earned(window.weights, window.first, window.last), "index": panel.index[part]}
        if panel.fund is not None and not np.isnan(panel.fund[part]).any():
            columns["fund"] = panel.fund[part]
        return pd.DataFrame(columns, panel.dates[1:][part])

    def levels(self, window: Window) -> pd.DataFrame:
        """The same as growth, with each series at 1 on the day of purchase."""
        returns = self.returns(window)
        growth = np.vstack([np.ones(returns.shape[1]), 1 + returns.to_numpy()]).cumprod(axis=0)
        dates = self.plan.panel.dates[window.first : window.last + 1]
        return pd.DataFrame(growth / growth[window.bought - window.first], dates, returns.columns)


def roll(plan: Plan, progress: Progress = silent, workers: Workers | None = None, last: int | None = None) -> Rolled:
    """Every window, or only the `last` few. Raises only where none has an answer."""
    return roll_from(plan, plan.starts[-last:] if last else plan.starts, progress, workers)


def roll_from(plan: Plan, starts: Sequence[int], progress: Progress = silent, workers: Workers | None = None) -> Rolled:
    """The windows that begin at `starts`. In rebalancing, each sets out from what the last answer has drifted to."""
    plan.require_allowed()
    if plan.settings.rebalancing == "fresh":
        workers = workers or Workers()
        shared = plan, starts, progress if workers.in_process else silent
        outcomes = workers.map(_nth_window, shared, range(len(starts)), progress, "Window")
    else:
        outcomes, before = [], None
        for number, first in enumerate(starts):
            bought = first + plan.settings.train
            held = None if before is None else plan.panel.drifted(before.weights, before.bought, bought)
            outcomes.append(outcome := _nth_window((plan, starts, progress), number, held))
            before = outcome if isinstance(outcome, Window) else before
    windows = tuple(one for one in outcomes if isinstance(one, Window))
    skipped = tuple(one for one in outcomes if isinstance(one, Skipped))
    if not windows:
        raise skipped[0].error
    return Rolled(plan, windows, skipped)


def _nth_window(
    shared: tuple[Plan, Sequence[int], Progress], number: int, held: Floats | None = None
) -> Window | Skipped:
    plan, starts, progress = shared

    def watch(share: float, doing: str) -> None:
        progress((number + share) / len(starts), f"Window {number + 1:,} of {len(starts):,}")

    watch(0.0, "Starting")
    try:
        return plan.window(starts[number], held, watch)
    except InputError as error:
        return Skipped(starts[number] + plan.settings.train, error)
