"""Walks a portfolio through the dates. Between trades its holdings stay fixed, and its weights drift."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..allocation.costs import DUST, Costs, Friction
from ..core.arrays import Bools, Floats
from ..estimates.sample import single_periods
from ..market.frequency import PERIODS_PER_YEAR
from .account import Account
from .fits import Fit
from .plan import Plan
from .schedule import CALENDAR, due
from .timeline import Timeline

_TRACKING_PERIODS = 20

Fitting = Callable[[int, Friction | None], Fit]


@dataclass(frozen=True, eq=False)
class Path:
    """A row for each date from the first trade, after that day's trades. Money is in units of the starting sum."""

    wealth: Floats
    """Time-weighted: of one unit. The first is 1, so the cost of the first purchase falls in the first period."""
    weights: Floats
    """Of the assets and then the benchmark; the rest is cash."""
    turnover: Floats
    """Purchases plus sales, over the wealth before them. The first purchase does not count, nor do flows."""
    costs: Floats
    fits: tuple[Fit, ...] = ()
    capped: int = 0
    """How many trades the turnover cap stopped short of their target."""
    account: Account | None = None
    """Only with contributions or withdrawals."""

    @property
    def ruined_at(self) -> int | None:
        return None if self.wealth[-1] > 0 else int(np.argmax(self.wealth <= 0))


def refit_rows(timeline: Timeline, plan: Plan, start: int) -> list[int]:
    return [start, *np.flatnonzero(due(plan.terms.backtest.refit, timeline.dates, start)).tolist()]


def simulate(timeline: Timeline, plan: Plan, start: int, fitting: Fitting) -> Path:
    return Walk(timeline, plan, start, fitting).run()


class Walk:
    """Positions, cash and wealth are those of one unit. Only flows change how many units there are."""

    def __init__(self, timeline: Timeline, plan: Plan, start: int, fitting: Fitting) -> None:
        self.timeline, self.plan, self.start, self.fitting = timeline, plan, start, fitting
        self.yearly = timeline.yearly_from(start)
        self.given, self.quoted = plan.terms.backtest, plan.costs(self.yearly)
        # Fees are quoted in the money of their day. This is its worth in that of the first trade.
        self.purchasing_power = np.cumprod(timeline.deflators) / np.prod(timeline.deflators[: start + 1])
        self.lengths = timeline.years(start) * self.yearly  # Of each period, in average ones.
        count, columns = len(timeline.dates) - start, timeline.returns.shape[1]
        self.path = Path(np.zeros(count), np.zeros((count, columns)), np.zeros(count), np.zeros(count))
        self.positions, self.cash, self.wealth = np.zeros(columns), 1.0, 1.0
        self.target: Floats | None = None
        self.traded_at: int | None = None
        self.fits: list[Fit] = []
        self.capped = 0
        self.units = 1.0
        self.payment_rows: set[int] = set()

    def run(self) -> Path:
        timeline, start, end = self.timeline, self.start, len(self.timeline.dates) - 1
        refits, scheduled = (
            set(refit_rows(timeline, self.plan, start)),
            due(self.given.rebalance, timeline.dates, start),
        )
        lent, borrowed = self._rates()
        delistings = set((timeline.last + 1).tolist())
        # A band is watched on every date, and a fee on short positions may turn cash into a loan on any.
        watchful = self.given.rebalance == "band" or self.quoted.short_fee
        eventful = {*refits, *delistings, *np.flatnonzero(scheduled).tolist(), *self.payment_rows, end}
        before = start
        for row in (row for row in range(start, end + 1) if watchful or row in eventful):
            interest = lent if self.cash >= 0 else borrowed
            if row > before + 1:
                self._drift(slice(before + 1, row), interest)
            if row > start and self.wealth > 0:
                self._grow(row, float(interest[row]))
            before = row
            if row in delistings and self.wealth > 0:
                self._sell(row, timeline.last < row)
            if row < end and self.wealth > 0:
                self._act(row, self._decides_to_trade(row, row in refits, scheduled[row]))
            if self.wealth <= 0:
                break
            self.path.wealth[row - start] = self.wealth
            self.path.weights[row - start] = self.positions / self.wealth
        self.path.wealth[0] = 1.0
        return replace(self.path, fits=tuple(self.fits), capped=self.capped)

    def _act(self, row: int, rebalances: bool) -> None:
        if rebalances:
            self._trade(row)

    def _costs(self, row: int) -> Costs:
        """For one unit. While the account is empty, they are as if there had been no flows."""
        if not self.quoted.fixed:
            return self.quoted
        return replace(self.quoted, fixed=self.quoted.fixed * self.purchasing_power[row] / (self.units or 1.0))

    def _rates(self) -> tuple[Floats, Floats]:
        estimates = self.plan.terms.estimates
        lent = borrowed = self.timeline.interest(estimates.risk_free, self.start)
        if estimates.borrowing_rate is not None:
            borrowed = np.maximum(lent, self.timeline.interest(estimates.borrowing_rate, self.start))
        return lent, borrowed

    def _drift(self, rows: slice, interest: Floats) -> None:
        """Through dates on which nothing is traded or paid, all at once."""
        positions = self.positions * np.cumprod(1 + self.timeline.returns[rows], axis=0)
        cash = self.cash * np.cumprod(1 + interest[rows])
        wealth = cash + positions.sum(axis=1)
        alive, first = np.flatnonzero(np.minimum.accumulate(wealth) > 0), rows.start - self.start
        self.path.wealth[first + alive] = wealth[alive]
        self.path.weights[first + alive] = positions[alive] / wealth[alive, None]
        self.positions, self.cash = positions[-1], float(cash[-1])
        self.wealth = float(wealth[-1]) if len(alive) == len(wealth) else 0.0

    def _grow(self, row: int, interest: float) -> None:
        if fee := self.quoted.of_holding(self.positions) * self.lengths[row]:
            fee *= self.timeline.deflators[row]
            self.path.costs[row - self.start] += fee * self.units
        self.cash += self.cash * interest - fee
        self.positions += self.positions * self.timeline.returns[row]
        wealth = self.cash + float(self.positions.sum())
        # Where every holding is lost, the cash that is left is rounding.
        self.wealth = wealth if wealth > 1e-12 * self.wealth else 0.0

    def _sell(self, row: int, delisted: Bools) -> None:
        """At their last price. That it was the last shows only on the next date, so the sale is booked then."""
        sold = self.positions[delisted]
        paid = float(self._costs(row).of_trades(sold, self.wealth).sum())
        self._book(row, float(np.abs(sold).sum()), paid)
        self.cash += float(sold.sum()) - paid
        self.wealth -= paid
        self.positions[delisted] = 0

    def _decides_to_trade(self, row: int, refit: bool, scheduled: bool) -> bool:
        if refit:
            fit, before = self.fitting(row, self._friction(row)), self.target
            if fit.status == "failed":
                self.fits.append(replace(fit, weights=self.positions / self.wealth))
                return False
            self.fits.append(fit)
            self.target = fit.weights
            changed = before is None or np.abs(fit.weights - before).max() > DUST
            if before is None or self.given.rebalance == "refit" or (changed and self.given.rebalance != "band"):
                return True
        return self.target is not None and (scheduled or (self.given.rebalance == "band" and self._off_band(row)))

    def _seen(self, row: int) -> Floats | None:
        """The weights as the last prices that a decision may see left them; None before the first purchase."""
        sight = row - self.given.lag
        if self.traded_at is None or sight < self.start:
            return None
        return self.positions / self.wealth if sight == row else self.path.weights[sight - self.start]

    def _friction(self, row: int) -> Friction | None:
        held = self._seen(row) if self.plan.sequential else None
        if held is None or not held.any():
            return None
        costs = self._costs(row) if self.plan.counts_costs else Costs()
        costs = replace(costs, fixed=costs.fixed / self.wealth)
        cap = self.given.max_turnover if self.plan.solves_within_cap else None
        return Friction(held, costs, self._horizon(), cap or np.inf)

    def _horizon(self) -> float:
        """The periods from one refit to the next."""
        refit = self.given.refit
        if refit in CALENDAR:
            return max(self.yearly / PERIODS_PER_YEAR[CALENDAR[str(refit)]], 1.0)
        return float(refit) if isinstance(refit, int) else 1.0

    def _off_band(self, row: int) -> bool:
        sight, seen = row - self.given.lag, self._seen(row)
        if seen is None or self.traded_at is None or sight < self.traded_at:
            return False
        if np.abs(seen - self._tradable_target(sight, seen)).max() > self.given.band:
            return True
        limit, index, first = self.given.tracking_limit, self.timeline.benchmark, sight - _TRACKING_PERIODS
        if limit is None or index is None or first < self.traded_at:
            return False
        wealth = self.path.wealth[first - self.start : sight - self.start + 1].copy()
        wealth[-1] = self.wealth if sight == row else wealth[-1]
        index = index[first + 1 : sight + 1]
        leads = (wealth[1:] / wealth[:-1] - 1 - index)[single_periods(index)]
        return len(leads) > 1 and bool(leads.std(ddof=1) * self.yearly**0.5 > limit)

    def _tradable_target(self, row: int, held: Floats) -> Floats:
        """The share of an asset that has delisted since the fit stays in cash until the next.

        A halted one stays as it is held. The others shrink to make room for it, and what it lacks stays in cash.
        """
        assert self.target is not None
        target, halted = np.where(self.timeline.last >= row, self.target, 0.0), self.timeline.halted[row]
        room, wanted = max(1 - held[halted].sum(), 0.0), 1 - target[halted].sum()
        return np.where(halted, held, target * (room / wanted if room < wanted else 1.0))

    def _trade(self, row: int, rebalances: bool = True, owned: Floats | None = None) -> None:
        """After a flow, the positions are those that it calls for, and the costs are of the trades from `owned`."""
        held, costs = self.positions / self.wealth, self._costs(row)
        target = self._tradable_target(row, held) if rebalances else held
        locked = np.where(self.timeline.halted[row], self.positions, 0.0)
        # Only the wealth outside the halted assets is traded, and pays the costs.
        positions, free = self.positions - locked, self.wealth - float(locked.sum())
        if free <= DUST * self.wealth:
            return
        if locked.any():
            held, target = positions / free, np.where(locked, 0.0, target) * self.wealth / free
        cap = np.inf if self.traded_at is None else self.given.max_turnover or np.inf
        share = 1.0
        # Costs shrink the wealth, and so the trades, a little: the share that meets the cap takes a few passes.
        for _ in range(8):
            weights = target if share == 1 else held + share * (target - held)
            after = costs.wealth_after(positions, free, weights)
            traded = float(np.abs(weights * after - positions).sum())
            if after <= 0 or not rebalances or traded <= cap * self.wealth * (1 + 1e-10):
                break
            share *= cap * self.wealth / traded
        self.capped += share < 0.99
        if owned is not None:
            after = costs.wealth_after(owned - locked, free, weights)
        self._book(row, traded * rebalances, free - after)
        self.positions, self.wealth = weights * after + locked, after + float(locked.sum())
        self.traded_at = row if rebalances else self.traded_at
        self.cash = self.wealth - float(self.positions.sum())

    def _book(self, row: int, traded: float, paid: float) -> None:
        self.path.costs[row - self.start] += paid * self.units
        if self.traded_at is not None:
            self.path.turnover[row - self.start] += traded / self.wealth
