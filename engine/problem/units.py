"""The one place where fractions per period become the figures that people read."""

from dataclasses import dataclass
from typing import ClassVar, TypeVar

from ..core.arrays import Floats
from ..market.frequency import period_name
from .quadratic import Volatility
from .risk import RiskMeasure

Value = TypeVar("Value", float, Floats)


@dataclass(frozen=True)
class Units:
    """Means are shown for a year, and so are deviations, by the square root of time. Losses are shown as they are."""

    periods_per_year: float
    measure: RiskMeasure
    span: str | None = None
    """Words such as "over 52 weeks". If given, nothing is annualised and every figure is labelled with them."""
    compounds: ClassVar[bool] = False

    @property
    def _factor(self) -> float:
        return 1.0 if self.span else self.periods_per_year

    @property
    def period(self) -> str:
        """As in "a loss of 2% in a day"."""
        return self.span or f"in a {period_name(self.periods_per_year)}"

    def mean(self, per_period: Value) -> Value:
        return per_period * self._factor

    def rate(self, per_period: float) -> float:
        """Interest, which compounds."""
        return float((1 + per_period) ** self._factor - 1)

    def deviation(self, per_period: Value) -> Value:
        return per_period * float(self._factor**0.5)

    def risk(self, per_period: Value) -> Value:
        return self.deviation(per_period) if self.measure.scales_with_time else per_period

    def ratio(self, mean: float, risk_free: float, risk: float) -> float | None:
        """Excess return over risk, both for the same span; None without a risk.

        A drawdown has no span, so it divides a year's return, as in the Calmar ratio. Omega is the average gain above
        the hurdle over the average shortfall below it, and the two differ by the mean's lead over the hurdle.
        """
        excess = mean - self.measure.ratio_base(risk_free)
        if self.measure.omega_hurdle is not None:
            return 1 + excess / risk if risk > 1e-9 else None
        yearly = self.measure.scales_with_time or self.measure.needs_path
        return (self.mean(excess) if yearly else excess) / self.risk(risk) if risk > 1e-9 else None

    @property
    def risk_name(self) -> str:
        """The measure inside a sentence: "volatility", "CVaR 95%"."""
        label = self.measure.label
        return label if label[1:2].isupper() or label.startswith(("VaR", "Gini")) else label[0].lower() + label[1:]

    @property
    def ratio_label(self) -> str:
        if self.measure.omega_hurdle is not None:
            return "Omega ratio"
        return "Sharpe ratio" if isinstance(self.measure, Volatility) else f"Return / {self.risk_name}"

    @property
    def titles(self) -> dict[str, str]:
        """What the field calls each notable portfolio under this measure, by its name in a result."""
        plain = isinstance(self.measure, Volatility)
        ratio = f"return / {self.risk_name}" if self.measure.omega_hurdle is None else "Omega"
        return {
            "max_ratio": "Maximum Sharpe" if plain else f"Maximum {ratio}",
            "min_risk": "Minimum variance" if plain else f"Minimum {self.risk_name}",
            "max_utility": "Maximum utility",
            "max_growth": "Maximum growth",
        }

    @property
    def mean_name(self) -> str:
        """In a chart's hover."""
        return "Return"

    @property
    def mean_span(self) -> str:
        return self.span or "a year"

    @property
    def risk_span(self) -> str:
        if self.measure.needs_path:
            return "from the peak"
        return self.mean_span if self.measure.scales_with_time else self.period

    @property
    def mean_label(self) -> str:
        return f"Expected return ({self.mean_span})"

    @property
    def risk_label(self) -> str:
        return f"{self.measure.label} ({self.risk_span})"


@dataclass(frozen=True)
class CompoundUnits(Units):
    """For a chart whose heights are growth in place of means, shown as CAGR."""

    compounds = True

    compounded: float = 1.0
    """The periods in a calendar year."""

    def mean(self, per_period: Value) -> Value:
        return per_period if self.span else (1 + per_period) ** self.compounded - 1

    @property
    def mean_name(self) -> str:
        return "Compound return" if self.span else "CAGR"

    @property
    def mean_label(self) -> str:
        return f"{self.mean_name} ({self.span})" if self.span else self.mean_name
