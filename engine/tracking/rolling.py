"""Rolling windows: one after another through the history, and their scores taken together."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ..core.arrays import Floats
from ..core.errors import InputError
from ..core.progress import Progress, silent
from ..parallel.workers import Workers
from .scores import Scores
from .settings import GROWING
from .window import Plan, Window


@dataclass(frozen=True, eq=False)
class Skipped:
    """A window with no answer."""

    bought: int
    error: InputError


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
