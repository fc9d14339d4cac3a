"""The registry of risk measures, and the study's [risk] table."""

from typing import Annotated

from pydantic import Field

from ..core.settings import Number, Settings
from ..plugins.registry import Registry, registered, reserve
from .linear import MAD, AverageDrawdown, CDaR, CVaR, LowerPartialMoment, MaxDrawdown, WorstLoss
from .nonconvex import ModifiedCVaR, ModifiedVaR, VaR
from .plugin import measure_of
from .quadratic import Semideviation, Volatility
from .risk import RiskMeasure
from .smooth import EDaR, EVaR, Gini, UlcerIndex
from .tracking_error import TrackingError

_BUILT_IN: dict[str, type[RiskMeasure]] = {
    "volatility": Volatility,
    "semideviation": Semideviation,
    "mad": MAD,
    "lower_partial_moment": LowerPartialMoment,
    "cvar": CVaR,
    "var": VaR,
    "modified_var": ModifiedVaR,
    "modified_cvar": ModifiedCVaR,
    "worst_loss": WorstLoss,
    "average_drawdown": AverageDrawdown,
    "cdar": CDaR,
    "max_drawdown": MaxDrawdown,
    "gini": Gini,
    "evar": EVaR,
    "edar": EDaR,
    "ulcer": UlcerIndex,
    "tracking_error": TrackingError,
}
MEASURES = Registry("risk measure", _BUILT_IN, measure_of)
reserve("risk measure", _BUILT_IN)


class RiskSettings(Settings):
    measure: Annotated[str, registered("risk measure")] = Field("volatility", description="What counts as risk.")
    confidence: Number = Field(0.95, gt=0, lt=1, description="At 95%, the tail is the worst 5% of the periods.")
    hurdle: Number | None = Field(
        None, description="The return for one period below which a shortfall counts; unset, the portfolio's average."
    )

    @property
    def keys_used(self) -> list[str]:
        """The keys of this table that the chosen measure reads."""
        return MEASURES[self.measure].keys()

    def build(self) -> RiskMeasure:
        return MEASURES[self.measure](**{key: getattr(self, key) for key in self.keys_used})
