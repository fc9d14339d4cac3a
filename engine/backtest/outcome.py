"""What became of one strategy, or of the benchmark."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..core.arrays import Floats
from ..core.phrases import counted
from ..estimates.sample import single_periods
from ..problem import RiskMeasure
from ..problem.leads import LEAST_PERIODS
from .account import Account
from .fits import Fit
from .performance import PerformanceBasis, drawdowns, returns_of
from .simulator import Path


@dataclass(frozen=True)
class ReturnAndRisk:
    """What the fits' estimates promised, and what came while those fits stood. `risk` is for one period."""

    annual_mean: float
    annual_volatility: float
    risk: float


@dataclass(frozen=True, eq=False)
class Outcome:
    name: str
    dates: pd.DatetimeIndex
    start: int
    """The row of the first date in the timeline, which the fits' rows count in."""
    path: Path
    basis: PerformanceBasis
    risk: RiskMeasure
    title: str
    """Its name; for a benchmark without dividends, with "(price only)"."""

    @cached_property
    def measures(self) -> dict[str, float]:
        years = len(self.returns) / self.basis.periods_per_year
        trading = {"annual_turnover": self.path.turnover.sum() / years, "total_cost": self.path.costs.sum()}
        return self.basis.measure(self.path.wealth) | {name: float(value) for name, value in trading.items()}

    @cached_property
    def returns(self) -> Floats:
        return returns_of(self.path.wealth)

    @property
    def account(self) -> Account | None:
        """Its money, where there are contributions or withdrawals."""
        return self.path.account

    @property
    def ruined(self) -> bool:
        return self.path.ruined_at is not None

    @property
    def failures(self) -> list[Fit]:
        return [fit for fit in self.path.fits if fit.status == "failed"]

    @property
    def drawdowns(self) -> Floats:
        return drawdowns(self.path.wealth)

    @property
    def exposure(self) -> tuple[float, float]:
        """Net and gross, on average over the dates before any ruin."""
        held = self.path.weights[self.path.wealth > 0]
        return float(held.sum(axis=1).mean()), float(np.abs(held).sum(axis=1).mean())

    def date_of(self, fit: Fit) -> pd.Timestamp:
        return self.dates[fit.row - self.start]

    def rolling(self, periods: int) -> pd.DataFrame:
        """The yearly volatility and the Sharpe ratio over the `periods` returns up to each date."""
        returns, root = self._dated(self.returns), self.basis.periods_per_year**0.5
        excess = (returns - self.basis.risk_free[: len(returns)]).rolling(periods)
        sharpe = excess.mean() / excess.std().where(excess.std() > 1e-9) * root
        return pd.DataFrame({"volatility": returns.rolling(periods).std() * root, "sharpe": sharpe})

    def by_year(self) -> pd.DataFrame:
        """The return, the turnover and the costs of each calendar year. The first day counts in the first period."""
        count = len(self.returns)
        sums = {name: getattr(self.path, name)[: count + 1].copy() for name in ("turnover", "costs")}
        for values in sums.values():
            values[1] += values[0]
        years = self.dates[1 : count + 1].year
        table = pd.DataFrame({name: values[1:] for name, values in sums.items()}).groupby(years).sum()
        return table.assign(returns=self._dated(1 + self.returns).groupby(years).prod() - 1)

    @cached_property
    def expected_and_realised(self) -> tuple[ReturnAndRisk, ReturnAndRisk] | None:
        """Promised and realised, over the periods in which a fit with estimates stood."""
        fits = [fit for fit in self.path.fits if np.isfinite(fit.mean)]
        rows = [fit.row - self.start for fit in fits]
        if not fits or len(self.returns) - rows[0] < 2:
            return None
        spans, came = np.diff([*rows, len(self.returns)]), self.returns[rows[0] :]
        power = 2 if self.risk.scales_with_time else 1  # Deviations add up as squares.
        expected_vs_realised = [
            [fit.mean * fit.periods_per_year, fit.volatility**2 * fit.periods_per_year, fit.risk**power] for fit in fits
        ]
        mean, variance, risk = np.average(expected_vs_realised, axis=0, weights=spans)
        yearly = self.basis.periods_per_year
        return (
            ReturnAndRisk(mean, variance**0.5, risk ** (1 / power)),
            ReturnAndRisk(came.mean() * yearly, came.std(ddof=1) * yearly**0.5, self._risk_from(rows[0])),
        )

    def _risk_from(self, first: int) -> float:
        """Of the returns from this period on. NaN for a tracking error, where the benchmark has too few returns."""
        came, index = self.returns[first:], self.basis.benchmark
        if index is not None:
            index = np.where(single_periods(index), index, np.nan)[first : len(self.returns)]
        if self.risk.needs_benchmark and (index is None or np.count_nonzero(~np.isnan(index)) < LEAST_PERIODS):
            return np.nan
        return float(self.risk.against(index).of_returns(came))

    def warnings(self) -> list[str]:
        path, texts = self.path, []
        if path.ruined_at is not None:
            texts.append(f"It lost everything on {self.dates[path.ruined_at]:%Y-%m-%d}, and its wealth stops at zero.")
        texts += self.account.warnings() if self.account else []
        if failures := self.failures:
            kept = "it stayed in cash" if len(failures) == len(path.fits) else "the holdings were kept"
            texts.append(
                f"{len(failures):,} of {counted(len(path.fits), 'fit')} had no solution, and {kept}. "
                f"The first was on {self.date_of(failures[0]):%Y-%m-%d}: {failures[0].error}"
            )
        if path.capped:
            texts.append(
                f"The turnover cap stopped {counted(path.capped, 'trade')} short of the target, so the holdings may "
                "lie outside the constraints for a while."
            )
        # Notes that differ only in their numbers, or in the assets that they name midway, are told once.
        alike: dict[tuple[str, ...], list[str]] = {}
        for note in (note for fit in path.fits for note in fit.notes):
            words = re.sub(r"[\d.,]+", "", note).split()
            alike.setdefault((*words[:3], *words[-3:]), []).append(note)
        for notes in alike.values():
            varies = "The like in " if len(set(notes)) > 1 else "In "
            texts.append(f"{notes[0]} ({varies}{len(notes):,} of {counted(len(path.fits), 'fit')}.)")
        return texts

    def to_json(self) -> dict[str, Any]:
        ruin, (promised, realised) = self.path.ruined_at, self.expected_and_realised or (None, None)
        return {
            "name": self.name,
            "wealth": self.path.wealth,
            **self.measures,
            "turnover": self.path.turnover,
            "costs": self.path.costs,
            "ruined_on": None if ruin is None else f"{self.dates[ruin]:%Y-%m-%d}",
            "account": self._account_json(),
            "failed_fits": len(self.failures),
            "promised": promised and vars(promised),
            "realised": realised and vars(realised),
            "fits": [self._fit_json(fit) for fit in self.path.fits],
        }

    def _account_json(self) -> dict[str, Any] | None:
        if self.account is None or self.path.account is None:
            return None
        dated = {"balance": self.path.account.balance, "flows": self.path.account.flows}
        return self.account.to_json() | {"time_weighted_return": self.measures["annual_return"]} | dated

    def _fit_json(self, fit: Fit) -> dict[str, Any]:
        return {
            "date": f"{self.date_of(fit):%Y-%m-%d}",
            "weights": fit.weights[:-1],
            "benchmark_weight": fit.weights[-1],
            "status": fit.status,
            "reason": fit.error and str(fit.error),
            "mean": fit.mean,
            "risk": fit.risk,
        }

    def _dated(self, values: Floats) -> "pd.Series[float]":
        return pd.Series(values, index=self.dates[1 : len(values) + 1])
