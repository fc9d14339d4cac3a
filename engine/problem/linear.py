"""Risk measures that a linear program can minimise. Each is the largest weighted sum of some losses."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from ..core.arrays import Floats, Ints
from ..core.errors import StudyError
from ..core.phrases import percent
from ..estimates import Estimates
from .risk import Offer, RiskMeasure


class LinearMeasure(RiskMeasure):
    """The greatest Σ qₜ·lossₜ over weights 0 ≤ q ≤ cap, which sum to 1 unless the measure has no `tail`.

    A loss is a fall in `levels`: from zero, or for a drawdown from the peak so far.
    """

    offers = Offer.LINEAR | Offer.CONIC
    tail: ClassVar[bool] = True
    """Whether only the worst losses count. If not, every loss above zero does, at the weight `cap`."""

    @property
    def centred(self) -> bool:
        """Whether losses are measured from the average return, so that steady interest changes nothing."""
        return False

    @abstractmethod
    def cap(self, periods: int) -> float:
        """The most weight that one period's loss can have."""

    def levels(self, returns: Floats, capital: Floats | float = 1.0) -> Floats:
        """A linear map of returns along the last axis, and of the capital that earns them."""
        if self.needs_path:
            return np.cumsum(returns, axis=-1)
        return returns - returns.mean(axis=-1, keepdims=True) if self.centred else returns

    def losses(self, returns: Floats) -> Floats:
        levels = self.levels(returns)
        return np.maximum(np.maximum.accumulate(levels, axis=-1), 0) - levels if self.needs_path else -levels

    def peaks(self, levels: Floats) -> Ints:
        """The period that each loss of one series is measured from; −1 stands for the level zero."""
        if not self.needs_path:
            return np.full(len(levels), -1)
        at_peak = levels >= np.maximum(np.maximum.accumulate(levels), 0)
        return np.maximum.accumulate(np.where(at_peak, np.arange(len(levels)), -1))

    def of_returns(self, returns: Floats) -> Floats:
        losses = self.losses(returns)
        periods = losses.shape[-1]
        cap = self.cap(periods)
        if not self.tail:
            return np.asarray(cap * np.maximum(losses, 0).sum(axis=-1))
        if cap >= 1:
            return np.asarray(losses.max(axis=-1))
        edge = max(periods - 1 - int(1 / cap), 0)
        losses.partition(edge, axis=-1)
        threshold = losses[..., edge]
        return np.asarray(threshold + cap * (losses[..., edge + 1 :] - threshold[..., None]).sum(axis=-1))

    def gradient(self, returns: Floats) -> Floats:
        """For Newton's method, which takes the place of a linear program within a cone."""
        losses, cap = self.losses(returns), self.cap(len(returns))
        shares = cap * (losses > 0)
        if self.tail:
            edge = min(int(1 / cap), len(losses) - 1)
            worst = np.argpartition(-losses, edge)[: edge + 1]
            shares = np.zeros(len(losses))
            shares[worst] = np.append(np.full(edge, cap), 1 - edge * cap)
        if not self.needs_path:
            return np.asarray(shares.mean() - shares if self.centred else -shares)
        in_levels = np.bincount(self.peaks(self.levels(returns)) + 1, shares, len(shares) + 1)[1:] - shares
        return np.asarray(np.cumsum(in_levels[::-1])[::-1])

    def convex_form(self, weights: Any, cash_return: Any, estimates: Estimates, scale: float) -> tuple[Any, list[Any]]:
        import cvxpy as cp

        scenarios = estimates.require_scenarios()
        periods = len(scenarios)
        losses = -(scale * scenarios) @ weights - scale * cash_return
        if self.centred:
            return self.cap(periods) * cp.sum(cp.pos((scale * (scenarios.mean(axis=0) - scenarios)) @ weights)), []
        rules = []
        if self.needs_path:
            falls = cp.Variable(periods + 1, nonneg=True)
            rules, losses = [falls[1:] >= falls[:-1] + losses], falls[1:]
        if not self.tail:
            return self.cap(periods) * cp.sum(losses if self.needs_path else cp.pos(losses)), rules
        if self.cap(periods) >= 1:
            return cp.max(losses), rules
        threshold = cp.Variable()
        return threshold + self.cap(periods) * cp.sum(cp.pos(losses - threshold)), rules

    def contributions(self, weights: Floats, estimates: Estimates) -> Floats:
        """Losses that tie at the edge of the tail, as they do at an optimum, share its weight equally."""
        returns = estimates.returns_of(weights)
        losses, cap = self.losses(returns), self.cap(len(returns))
        if not self.tail:
            shares = cap * (losses > 0)
        else:
            edge = np.sort(losses)[::-1][min(int(np.ceil(1 / cap - 1e-9)), len(losses)) - 1]
            tied = np.abs(losses - edge) <= 1e-8 * np.abs(losses).max()
            shares = cap * ((losses > edge) & ~tied)
            shares[tied] = (1 - shares.sum()) / tied.sum()
        levels = np.pad(self.levels(estimates.require_scenarios().T), ((0, 0), (0, 1)))
        return np.asarray(weights * ((levels[:, self.peaks(self.levels(returns))] - levels[:, :-1]) @ shares))


@dataclass(frozen=True)
class TailMeasure(RiskMeasure):
    """A measure of the worst 1 − confidence of the outcomes."""

    confidence: float = 0.95

    def __post_init__(self) -> None:
        super().__post_init__()
        if not 0 < self.confidence < 1:
            raise StudyError(f"A confidence of {self.confidence:g} is not between 0 and 1. For 95%, give 0.95.")

    @property
    def label(self) -> str:
        return f"{self.title} {percent(self.confidence)}"

    def warnings(self, estimates: Estimates) -> list[str]:
        if self.confidence >= 0.5:
            return self.sample_warnings(estimates)
        reversed_tail = (
            f"A confidence of {percent(self.confidence)} puts {percent(1 - self.confidence)} of the outcomes in the "
            f"tail. For the worst {percent(self.confidence)}, give {1 - self.confidence:g}."
        )
        return [reversed_tail, *self.sample_warnings(estimates)]

    def sample_warnings(self, estimates: Estimates) -> list[str]:
        """Why the tail is badly estimated, if it is."""
        periods = len(estimates.require_scenarios())
        tail = (1 - self.confidence) * periods
        if tail >= 5 - 1e-9:
            return []
        return [
            f"{self.label} rests on the worst {max(tail, 1):.2g} of {periods:,} returns, which is mostly luck. "
            "Use a longer history or a lower confidence."
        ]


@dataclass(frozen=True)
class MAD(LinearMeasure):
    """Mean absolute deviation for one period, as a fraction: Σ|r − mean| / T, over T returns r.

    Deviations above and below the mean cancel, so their mean size is twice that of the shortfalls.

    >>> problem = engine.Problem(engine.load_dataset("factor-funds"), engine.MAD())
    """

    title = "Mean absolute deviation"
    description = "The average distance of a return from the average return; less swayed by outliers than volatility."
    scales_with_time = never_negative = True
    tail = False

    @property
    def centred(self) -> bool:
        return True

    def cap(self, periods: int) -> float:
        return 2 / periods


@dataclass(frozen=True)
class LowerPartialMoment(LinearMeasure):
    """The first lower partial moment for one period, as a fraction: Σ max(h − r, 0) / T, over T returns r.

    hurdle: h, a return for one period. Unset, h is the mean of r, and the measure is half of `MAD`.

    With a hurdle, a frontier's `max_ratio` has the greatest Omega ratio (Keating and Shadwick): the average gain above
    h over the average shortfall below it, which is 1 + (mean − h) / this measure.

    >>> problem = engine.Problem(engine.load_dataset("factor-funds"), engine.LowerPartialMoment(hurdle=0.0))
    """

    hurdle: float | None = None

    title = "Lower partial moment"
    description = "The average shortfall below the average return, or below a hurdle: the risk in the Omega ratio."
    scales_with_time = never_negative = True
    tail = False

    @property
    def centred(self) -> bool:
        return self.hurdle is None

    @property
    def label(self) -> str:
        return self.title if self.hurdle is None else f"{self.title} below {percent(self.hurdle, 3)}"

    @property
    def omega_hurdle(self) -> float | None:
        return self.hurdle

    def cap(self, periods: int) -> float:
        return 1 / periods

    def levels(self, returns: Floats, capital: Floats | float = 1.0) -> Floats:
        return super().levels(returns) if self.hurdle is None else returns - self.hurdle * capital

    def convex_form(self, weights: Any, cash_return: Any, estimates: Estimates, scale: float) -> tuple[Any, list[Any]]:
        return super().convex_form(weights, cash_return - (self.hurdle or 0.0), estimates, scale)


@dataclass(frozen=True)
class CVaR(TailMeasure, LinearMeasure):
    """Conditional value at risk, or expected shortfall: the average loss in the tail, as a fraction for one period.

    It is the least, over z, of z + Σ max(−r − z, 0) / ((1 − α)T) (Rockafellar and Uryasev).

    confidence: α, between 0 and 1. At 0.95 the tail is the worst 5% of the T periods.

    >>> problem = engine.Problem(engine.load_dataset("factor-funds"), engine.CVaR(0.99))
    """

    title = "CVaR"
    description = "Conditional value at risk: the average loss in the worst periods, such as the worst 5%."

    def cap(self, periods: int) -> float:
        return min(1 / ((1 - self.confidence) * periods), 1.0)


@dataclass(frozen=True)
class WorstLoss(LinearMeasure):
    """The greatest loss in one period, max(−r), as a fraction. To minimise it is the minimax rule.

    >>> problem = engine.Problem(engine.load_dataset("factor-funds"), engine.WorstLoss())
    """

    title = "Worst loss"
    description = "The loss in the single worst period."

    def cap(self, periods: int) -> float:
        return 1.0


@dataclass(frozen=True)
class CDaR(CVaR):
    """Conditional drawdown at risk: the CVaR of the falls of summed returns from their peak, as a fraction.

    The returns are summed and not compounded, which keeps the problem convex.

    confidence: α, between 0 and 1. At 0.95 the tail is the worst 5% of the T periods.

    >>> problem = engine.Problem(engine.load_dataset("factor-funds"), engine.CDaR(0.9))
    """

    title = "CDaR"
    description = "Conditional drawdown at risk: the average of the deepest falls of summed returns from their peak."
    needs_path = never_negative = True


@dataclass(frozen=True)
class MaxDrawdown(WorstLoss):
    """The deepest fall of summed returns from their peak, as a fraction.

    The returns are summed and not compounded, which keeps the problem convex. `describe` and a backtest compound them.

    >>> problem = engine.Problem(engine.load_dataset("factor-funds"), engine.MaxDrawdown())
    """

    title = "Maximum drawdown"
    description = "The deepest fall of summed returns from their peak."
    needs_path = never_negative = True


@dataclass(frozen=True)
class AverageDrawdown(LinearMeasure):
    """The average fall of summed returns from their peak, as a fraction: ΣD / T, over the T periods' drawdowns D.

    The returns are summed and not compounded, which keeps the problem convex. The start counts as a peak.

    >>> problem = engine.Problem(engine.load_dataset("factor-funds"), engine.AverageDrawdown())
    """

    title = "Average drawdown"
    description = "How far summed returns lie below their peak, on average; long falls count as well as deep ones."
    needs_path = never_negative = True
    tail = False

    def cap(self, periods: int) -> float:
        return 1 / periods
