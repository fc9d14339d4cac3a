"""A user's function of returns as a risk measure."""

from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from ..core.arrays import Floats
from ..core.errors import PluginError
from ..core.phrases import percent
from ..estimates import Estimates
from ..plugins.numbers import as_numbers
from ..plugins.plugin import Plugin
from .risk import Offer, RiskMeasure

_TRIALS = 16


@dataclass(frozen=True)
class PluginMeasure(RiskMeasure):
    """Each plug-in has a subclass, from `measure_of`."""

    plugin: ClassVar[Plugin]
    confidence: float = 0.95
    hurdle: float | None = None
    _batches: dict[int, bool] = field(default_factory=dict, init=False, repr=False, compare=False)
    """By the count of periods, whether the function can be given many series at once."""

    @classmethod
    def keys(cls) -> list[str]:
        return list(cls.plugin.traits["defaults"])

    @property
    def label(self) -> str:
        given = self._parameters
        confidence = f" {percent(self.confidence)}" if "confidence" in given else ""
        hurdle = f" below {percent(self.hurdle, 3)}" if "hurdle" in given and self.hurdle is not None else ""
        return self.title + confidence + hurdle

    @property
    def _parameters(self) -> dict[str, Any]:
        defaults = self.plugin.traits["defaults"]
        return {key: defaults[key] if getattr(self, key) is None else getattr(self, key) for key in defaults}

    def of_returns(self, returns: Floats) -> Floats:
        series = returns.reshape(-1, returns.shape[-1])
        batch = len(series) > 1 and self._takes_batches(series.shape[1])
        risks = self._risks(series) if batch else np.array([self._risks(row) for row in series])
        if not np.isfinite(risks).all():
            for row, risk in zip(series, risks, strict=True):
                if np.isfinite(row).all() and not np.isfinite(risk):
                    still = " for returns that never vary, such as cash's" if np.ptp(row) < 1e-12 else ""
                    raise self.plugin.error(f"gave {risk}{still}. It must give a finite risk for any returns.")
        return risks.reshape(returns.shape[:-1])

    def _risks(self, returns: Floats) -> Floats:
        # It gets a copy, since it may sort in place.
        risks = as_numbers(self.plugin, self.plugin.call(returns.copy(), **self._parameters), "gave")
        if risks.shape != returns.shape[:-1]:
            raise self.plugin.error(
                f"gave an array of shape {risks.shape} for returns of shape {returns.shape}. It must give one number "
                "for each series, and time is the last axis."
            )
        return risks

    def _takes_batches(self, periods: int) -> bool:
        """A function of one series can give a batch the right shape and the wrong numbers, so they are compared."""
        if periods not in self._batches:
            draws = np.random.default_rng(0).standard_normal((4, periods))
            trial = draws * [[0.01], [0.03], [0.002], [0.02]] + [[0.002], [-0.004], [0.0], [0.001]]
            alone = np.array([self._risks(row) for row in trial])
            try:
                self._batches[periods] = np.allclose(self._risks(trial), alone, rtol=1e-9, atol=0)
            except PluginError:
                self._batches[periods] = False
        return self._batches[periods]

    def gradient(self, returns: Floats) -> Floats:
        given = self.plugin.call(returns.copy(), part="gradient", **self._parameters)
        slopes = as_numbers(self.plugin, given, "has a gradient that gave")
        if slopes.shape != returns.shape or not np.isfinite(slopes).all():
            raise self.plugin.error(f"has a gradient that does not give {len(returns):,} finite slopes, one a return.")
        return slopes

    def require(self, estimates: Estimates) -> None:
        super().require(estimates)
        if Offer.GRADIENT in self.offers:
            self._require_true_gradient(len(estimates.require_scenarios()))
        if self.provable:
            self._require_convex(estimates)

    def scale(self, estimates: Estimates) -> float | None:
        """What a typical asset's swings add to the risk. A proof's tolerances are shares of it, whatever the unit."""
        if not self.provable:
            return None
        returns = _some_assets(estimates)
        steady = np.repeat(returns.mean(axis=1, keepdims=True), returns.shape[1], axis=1)
        # A hundredth of the swings stands for none, since a measure may have no value for returns that never vary.
        added = np.abs(self.of_returns(returns) - self.of_returns(steady + (returns - steady) / 100))
        return float(np.median(added)) or None if len(added) else None

    def _require_convex(self, estimates: Estimates) -> None:
        """A proof rests on it. No tangent at a trial portfolio may pass above the risk of another."""
        if not len(assets := _some_assets(estimates)):
            return
        rng = np.random.default_rng(0)
        trials = rng.dirichlet(np.full(len(assets), 0.3), _TRIALS) * rng.uniform(0.3, 1.5, (_TRIALS, 1)) @ assets
        risks, slopes = self.of_returns(trials), np.array([self.gradient(returns) for returns in trials])
        rises = trials @ slopes.T - np.einsum("it,it->i", slopes, trials)
        if (risks + rises - risks[:, None]).max() > 1e-3 * np.ptp(risks) + 1e-9 * np.abs(risks).max():
            raise self.plugin.error(
                "is declared convex, but a tangent passes above it. Mend its gradient, or drop convex=True."
            )

    def _require_true_gradient(self, periods: int) -> None:
        """A wrong one would silently stop the search short. One trial may straddle a kink, so most must fail."""
        trials, misses = 0.01 * np.random.default_rng(0).standard_normal((3, 2, periods)), 0
        for returns, direction in trials:
            ahead, behind = self.of_returns(returns + 1e-6 * np.array([direction, -direction]))
            seen, claimed = (ahead - behind) / 2e-6, self.gradient(returns) @ direction
            misses += abs(seen - claimed) > 1e-2 * abs(seen) + 1e-8 * abs(ahead)
        if misses > 1:
            raise self.plugin.error("has a gradient that disagrees with its finite differences. Mend it, or drop it.")

    def contributions(self, weights: Floats, estimates: Estimates) -> Floats:
        """Scaled to add up to the risk, as slopes do only where twice the returns have twice the risk."""
        returns = estimates.returns_of(weights)
        risk, ahead, behind = self.of_returns(returns * np.array([[1], [1 + 1e-6], [1 - 1e-6]]))
        whole = (ahead - behind) / 2e-6
        return super().contributions(weights, estimates) * float(
            risk / whole if abs(whole) > 1e-6 * abs(risk) else np.nan
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuilt, (self.plugin, self.confidence, self.hurdle)


def _some_assets(estimates: Estimates) -> Floats:
    """The returns of up to about 30 assets that vary, one in each row."""
    moving = np.flatnonzero(estimates.sd > 1e-12)
    return estimates.require_scenarios().T[moving[:: len(moving) // 30 + 1]]


def measure_of(plugin: Plugin) -> type[RiskMeasure]:
    declared = {key: plugin.traits[key] for key in ("convex", "scales_with_time", "needs_path")}
    offers = Offer.GRADIENT if plugin.traits["gradient"] else Offer.VALUE
    texts = {"title": plugin.title, "description": plugin.description}
    return type(plugin.name, (PluginMeasure,), {"plugin": plugin, "offers": offers, **texts, **declared})


def _rebuilt(plugin: Plugin, *parameters: float | None) -> RiskMeasure:
    return measure_of(plugin)(*parameters)
