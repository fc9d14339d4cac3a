"""The factors' returns over the periods of a sample, and the excess returns that are regressed on them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from ..core.arrays import Floats, Ints
from ..core.errors import DataError
from ..core.phrases import counted, listing
from ..market.frequency import DAYS_A_YEAR, LONGEST_STEP, PERIOD_NAMES, PERIODS_PER_YEAR
from ..market.history import History
from ..market.pairing import FactorSeries, Periods, Runs, coarser, dates_of, pair
from ..stats.regression import collinear
from .rates import deflated, history_cash

NO_FACTORS = "needs factors, and these data have none. Choose some (data.factors), such as Kenneth French's."
SPARE_PERIODS = 3
"""A regression needs this many more periods than factors."""


@dataclass(frozen=True, eq=False)
class PairedFactors:
    """Factor returns, each with the run of a sample's returns that covers the same days. All are nominal."""

    names: tuple[str, ...]
    returns: Floats
    """Periods by factors, as excess returns."""
    cash: Floats
    periods: Periods
    runs: Runs
    inflators: Floats | None
    """Where the sample is real: 1 + inflation, in each of its own periods."""
    warnings: tuple[str, ...] = ()

    def excess(self, returns: Floats) -> Floats:
        """A sample's returns, periods by series, over these periods and less the risk-free rate."""
        nominal = returns if self.inflators is None else deflated(returns, self.inflators[:, None])
        return self.runs.compounded(nominal) - self.cash[:, None]

    def redrawn(self, rows: Ints) -> "PairedFactors":
        """For a bootstrap sample: each period counts as often as the last of its rows was drawn."""
        at = np.repeat(np.arange(len(self.runs)), np.bincount(rows, minlength=self.runs.stop[-1])[self.runs.stop - 1])
        return replace(self, returns=self.returns[at], cash=self.cash[at], runs=self.runs[at], warnings=()).checked()

    def checked(self) -> "PairedFactors":
        """Raises unless a regression on them has one answer."""
        if len(self.returns) < (least := len(self.names) + SPARE_PERIODS):
            shared = counted(len(self.returns), f"{self.periods.frequency} return")
            raise DataError(
                f"The assets and the factors share only {shared}, and a regression on "
                f"{counted(len(self.names), 'factor')} needs at least {least}. Choose more dates, fewer factors, or "
                "factors at a finer frequency."
            )
        if len(alike := np.flatnonzero(collinear(self.returns))):
            names = listing(self.names[i] for i in alike)
            if np.ptp(self.returns[:, alike[0]]) < 1e-9:
                raise DataError(f"There is no move of {names} in these dates, and a factor must move. Leave it out.")
            raise DataError(
                f"The factors {names} are collinear in these dates: one is a mix of the others, so their loadings "
                "cannot be told apart. Leave one out (data.factors)."
            )
        return self


@dataclass(frozen=True, eq=False)
class FactorWindow:
    """What it takes to pair a sample with the factors. Nothing is worked out, or refused, until that is asked for."""

    series: FactorSeries
    periods: Periods
    cash: Floats | Callable[[], Floats]
    """What it earned in each period, net of inflation where the sample's returns are."""
    deflators: Floats | None = None
    """Only where they are."""

    @classmethod
    def of(cls, history: History, rate: float | str) -> "FactorWindow | None":
        """None where the history's market has no factors."""
        if history.factors is None:
            return None
        deflators = None if history.inflation is None else history.deflators
        return cls(history.factors, history.periods, partial(history_cash, rate, history), deflators)

    @cached_property
    def paired(self) -> PairedFactors:
        """Raises where no regression can be run."""
        own, theirs = self.periods, self.series.periods
        if isinstance(theirs, str):
            raise DataError(f"The factors have no returns in common. {theirs}")
        _require_comparable(own, theirs)
        runs, factor_runs = pair(own, theirs, self.series.traded)
        if not len(runs):
            raise DataError(
                f"No period of the factors covers the same days as the assets' returns, which run from {own}. The "
                f"factors are {theirs.frequency}, from {theirs}. Choose more dates, or give both on the same dates."
            )
        slow, earned = coarser(own, theirs), self.cash() if callable(self.cash) else self.cash
        inflators = None if self.deflators is None else 1 / self.deflators
        cash = runs.compounded(earned if inflators is None else deflated(earned, inflators))
        returns = factor_runs.compounded(self.series.returns) - np.outer(cash, self.series.long_only)
        per_year = own.per_year / float(np.mean(runs.stop - runs.first)) if slow is own else slow.per_year
        periods = Periods(own.starts[runs.first], own.ends[runs.stop - 1], slow.frequency, per_year)
        warnings = _warnings(own, periods)
        return PairedFactors(self.series.names, returns, cash, periods, runs, inflators, warnings).checked()


def _require_comparable(own: Periods, theirs: Periods) -> None:
    if own.ends[-1] <= theirs.starts[0] or theirs.ends[-1] <= own.starts[0]:
        raise DataError(
            f"The factors run from {theirs}, and the assets' returns from {own}, so they have no period in common. "
            "Choose other dates, or other factors."
        )
    slow = coarser(own, theirs)
    fast = theirs if slow is own else own
    if fast.frequency == "weekly" != slow.frequency:
        raise DataError(
            f"The assets' returns are {own.frequency} and the factors {theirs.frequency}, and weeks do not add up to "
            f"{PERIOD_NAMES[slow.frequency]}s. Choose another frequency (data.frequency), or daily factors."
        )
    if fast.frequency == "daily" and slow.frequency not in ("daily", "weekly") and (dates_of(slow.ends).day == 1).all():
        raise DataError(
            f"The {'assets' if slow is own else 'factors'} are dated on the first of each month, which may stand for "
            "that day or for the month's last, so a regression could be a month off. Date them by their true closes."
        )


def _warnings(own: Periods, paired: Periods) -> tuple[str, ...]:
    texts = []
    if paired.frequency != own.frequency:
        texts.append(
            f"The factors are {paired.frequency}, so the regressions on them use {paired.frequency} returns, and not "
            f"{own.frequency} ones."
        )
    # A holiday at either end is no news, nor is a part of a period.
    longest = DAYS_A_YEAR / PERIODS_PER_YEAR[paired.frequency] * (1.02 if texts else 0.9)
    if max(paired.starts[0] - own.starts[0], own.ends[-1] - paired.ends[-1]) > max(longest, LONGEST_STEP["daily"]):
        texts.append(f"The factors cover only part of the dates, so the regressions on them run from {paired}.")
    if gaps := int(np.count_nonzero(paired.starts[1:] > paired.ends[:-1])):
        texts.append(
            f"The regressions on the factors skip {counted(gaps, 'gap')}, in which the assets and the factors have no "
            "returns over the same days."
        )
    return tuple(texts)
