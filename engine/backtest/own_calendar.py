"""A fixed portfolio trades and is measured on the dates of what it holds, and is shown on those of the backtest."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from ..market.frequency import LONGEST_STEP
from .account import Account
from .outcome import Outcome, ReturnAndRisk
from .performance import TAILS, PerformanceBasis
from .plan import Plan
from .simulator import Path
from .timeline import Timeline


def own_calendar(shared: Timeline, plan: Plan, start: int) -> tuple[Timeline, int] | None:
    """The plan's timeline and first row; None if the shared one is as good, or alone spans the backtest."""
    if plan.held is None:
        return None
    market, opening, closing = shared.market, shared.dates[start], shared.dates[-1]
    market = market.between(None, closing.date())
    names = [name for name in plan.held if name in market.table.columns]
    priced = market.table.index[market.table[names].notna().any(axis=1)]
    if len(priced) < 3 or priced[0] > opening or priced[-1] <= shared.dates[-2]:
        return None
    own = Timeline.of(market, shared.market_caps, plan.held)
    first = int(own.dates.searchsorted(opening, "right")) - 1
    if own.dates.equals(shared.dates) or not plan.terms.backtest.lag <= first < len(own.dates) - 1:
        return None
    return (own, first) if (opening - own.dates[first]).days <= LONGEST_STEP[own.frequency] else None


@dataclass(frozen=True, eq=False)
class Transferred(Outcome):
    """Its path is on the backtest's dates, and its figures are from its own."""

    own: Outcome
    same_period: bool
    """If not, figures for one period are for the backtest's, so that they compare with the other strategies'."""

    @classmethod
    def of(cls, own: Outcome, shared: Timeline, start: int, basis: PerformanceBasis, same_period: bool) -> Self:
        dates, path = shared.dates[start:], own.path
        latest = own.dates.searchsorted(dates, "right") - 1
        shown_on = dates.searchsorted(own.dates)
        turnover, costs = (
            np.bincount(shown_on, paid, len(dates)).astype(float) for paid in (path.turnover, path.costs)
        )
        fits = [replace(fit, row=start + int(shown_on[fit.row - own.start])) for fit in path.fits]
        if not same_period:
            fits = [replace(fit, mean=np.nan, volatility=np.nan, risk=np.nan) for fit in fits]
        account = path.account and path.account.shown_on(dates)
        moved = Path(path.wealth[latest], path.weights[latest], turnover, costs, tuple(fits), path.capped, account)
        return cls(own.name, dates, start, moved, basis, own.risk, own.title, own, same_period)

    @property
    def account(self) -> Account | None:
        return self.own.account

    @cached_property
    def measures(self) -> dict[str, float]:
        shown = self.basis.measure(self.path.wealth)
        return self.own.measures | {name: shown[name] for name in (() if self.same_period else TAILS)}

    @cached_property
    def expected_and_realised(self) -> tuple[ReturnAndRisk, ReturnAndRisk] | None:
        return self.own.expected_and_realised if self.same_period else None
