"""How a path of wealth is judged."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..core.arrays import Floats, Ints
from ..estimates.sample import single_periods
from ..market.frequency import DAYS_A_YEAR, cagr
from ..problem import RiskSettings

_ROUNDING = 1e-12
TAILS = ("var", "cvar", "modified_var", "modified_cvar")


@dataclass(frozen=True)
class Measure:
    title: str
    description: str
    higher_wins: bool = True
    shown_as: Literal["percent", "ratio"] = "percent"


MEASURES: dict[str, Measure] = {
    "total_return": Measure("Total return", "The gain over all the dates, after costs."),
    "annual_return": Measure("CAGR", "Compound annual growth rate: the steady growth that gives the same total."),
    "annual_volatility": Measure("Volatility (a year)", "The standard deviation of returns.", False),
    "sharpe": Measure("Sharpe ratio", "Average yearly excess return, divided by volatility.", shown_as="ratio"),
    "max_drawdown": Measure("Max drawdown", "The largest fall of compounded wealth from an earlier peak.", False),
    "annual_turnover": Measure("Turnover (a year)", "Purchases plus sales over wealth, after the first.", False),
    "total_cost": Measure("Total costs", "Trading costs and fees paid, as a share of the initial amount.", False),
    "sortino": Measure("Sortino ratio", "Like Sharpe's, but only returns below the hurdle are risk.", shown_as="ratio"),
    "calmar": Measure("Calmar ratio", "CAGR divided by max drawdown.", shown_as="ratio"),
    "var": Measure("VaR", "The loss in one period that only the worst periods exceed.", False),
    "cvar": Measure("CVaR", "The average loss in the worst periods.", False),
    "modified_var": Measure("Modified VaR", "VaR from average return, volatility, skewness and kurtosis.", False),
    "modified_cvar": Measure("Modified CVaR", "CVaR from average return, volatility, skewness and kurtosis.", False),
    "annual_alpha": Measure("Alpha (a year)", "Jensen's alpha: the return that the benchmark does not explain."),
    "beta": Measure("Beta", "How far a portfolio moves, on average, when the benchmark moves by 1.", False, "ratio"),
    "annual_residual_sd": Measure(
        "Residual volatility (a year)", "The volatility that the benchmark does not explain.", False
    ),
    "annual_treynor": Measure("Treynor ratio", "Average yearly excess return, divided by beta."),
    "annual_tracking_error": Measure(
        "Tracking error (a year)", "The volatility of the lead over the benchmark.", False
    ),
    "information_ratio": Measure(
        "Information ratio", "The average lead over the benchmark, divided by tracking error.", shown_as="ratio"
    ),
    "appraisal_ratio": Measure("Appraisal ratio", "Alpha divided by residual volatility.", shown_as="ratio"),
    "annual_m_squared": Measure("M² (a year)", "The average return if levered to the benchmark's volatility."),
    "annual_certainty_equivalent": Measure("Certainty equivalent (a year)", "The sure return that is worth as much."),
}


@dataclass(frozen=True, eq=False)
class PerformanceBasis:
    """What every strategy of a backtest is measured against. Arrays have a return for each period."""

    risk_free: Floats
    benchmark: Floats | None
    periods_per_year: float
    confidence: float = 0.95
    hurdle: float | None = None
    """Sortino's, for one period; unset, the risk-free return."""
    risk_aversion: float = 1.0
    days: Ints | None = None
    """How many each period spans; unset, all are alike."""

    def days_of(self, periods: int) -> float:
        """The time that the first so many periods take."""
        return periods * DAYS_A_YEAR / self.periods_per_year if self.days is None else float(self.days[:periods].sum())

    def measure(self, wealth: Floats) -> dict[str, float]:
        """Every measure that the wealth alone gives; NaN where one is undefined. Ruin ends the returns."""
        returns, yearly = returns_of(wealth), self.periods_per_year
        found = dict.fromkeys(MEASURES, np.nan)
        found["total_return"] = wealth[-1] / wealth[0] - 1
        found["annual_return"] = cagr(wealth[-1] / wealth[0], self.days_of(len(returns)), len(returns) / yearly)
        found["max_drawdown"] = drawdowns(wealth).max()
        found["calmar"] = _ratio(found["annual_return"], found["max_drawdown"])
        if len(returns) > 1:
            found |= self._own(returns)
            found |= self._relative(returns, found["sharpe"])
        return {name: float(value) for name, value in found.items()}

    def _own(self, returns: Floats) -> dict[str, float]:
        yearly, excess = self.periods_per_year, returns - self.risk_free[: len(returns)]
        above = excess if self.hurdle is None else returns - self.hurdle
        tails = {name: RiskSettings(measure=name, confidence=self.confidence).build() for name in TAILS}
        return {
            "annual_volatility": returns.std(ddof=1) * yearly**0.5,
            "sharpe": _ratio(excess.mean(), excess.std(ddof=1)) * yearly**0.5,
            "sortino": _ratio(above.mean(), np.sqrt(np.mean(np.minimum(above, 0) ** 2))) * yearly**0.5,
            "annual_certainty_equivalent": (returns.mean() - self.risk_aversion * returns.var(ddof=1) / 2) * yearly,
            **{name: float(tail.of_returns(returns)) for name, tail in tails.items()},
        }

    def _relative(self, returns: Floats, sharpe: float) -> dict[str, float]:
        """From the regression of excess returns, over the periods in which the benchmark has a return."""
        if self.benchmark is None:
            return {}
        known = np.flatnonzero(single_periods(self.benchmark[: len(returns)]))
        if len(known) < 3:
            return {}
        yearly, root, risk_free = self.periods_per_year, self.periods_per_year**0.5, self.risk_free[known]
        own, market = returns[known] - risk_free, self.benchmark[known] - risk_free
        beta = _ratio(np.cov(own, market)[0, 1] / max(market.std(ddof=1), _ROUNDING), market.std(ddof=1))
        alpha, residual = own.mean() - beta * market.mean(), (own - beta * market).std(ddof=1)
        lead = own - market
        return {
            "annual_alpha": alpha * yearly,
            "beta": beta,
            "annual_residual_sd": residual * root,
            "annual_treynor": own.mean() / beta * yearly if abs(beta) > 1e-9 else np.nan,
            "annual_tracking_error": lead.std(ddof=1) * root,
            "information_ratio": _ratio(lead.mean(), lead.std(ddof=1)) * root,
            "appraisal_ratio": _ratio(alpha, residual) * root,
            "annual_m_squared": risk_free.mean() * yearly + sharpe * self.benchmark[known].std(ddof=1) * root,
        }


def returns_of(wealth: Floats) -> Floats:
    """Each period's return, up to and including one of −100%."""
    alive = wealth[:-1] > 0
    return np.asarray(wealth[1:][alive] / wealth[:-1][alive] - 1)


def drawdowns(wealth: Floats) -> Floats:
    """The fall from the highest wealth so far, the starting one included."""
    return np.asarray(1 - wealth / np.maximum.accumulate(wealth))


def _ratio(top: float, bottom: float) -> float:
    return float(top / bottom) if bottom > _ROUNDING else np.nan
