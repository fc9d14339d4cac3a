"""The risk of the assets that share it out, and its tangent planes, by whatever the measure offers."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..core.arrays import Floats
from ..estimates import Estimates
from ..problem import RiskMeasure
from ..problem.risk import Offer
from .risk_budgeting import Region


class Tangents:
    """Functions of the free weights x. The fixed weights and the cash stay as they are while the sum of x varies.

    Under a hurdle or against a benchmark, each asset's return counts from that line. At the region's total this is the
    same risk, and it is what makes the contributions add up to it.
    """

    def __init__(self, measure: RiskMeasure, estimates: Estimates, region: Region) -> None:
        scenarios, benchmark = estimates.require_scenarios(), None
        line, hurdle = np.zeros(len(scenarios)), getattr(measure, "hurdle", None)
        if measure.needs_benchmark and estimates.benchmark is not None:
            line, benchmark = np.nan_to_num(estimates.benchmark), 0 * estimates.benchmark
        elif hurdle and measure.offers & (Offer.SEMIVARIANCE | Offer.LINEAR):
            with_hurdle: Any = measure
            line, measure = line + hurdle, replace(with_hurdle, hurdle=0.0)
        # One more asset, held at a weight of 1, stands for all that is not free.
        rest = scenarios @ region.fixed + estimates.cash_return(region.start) - (1 - region.total) * line
        columns = np.column_stack([scenarios[:, region.free] - line[:, None], rest])
        names = tuple(map(str, range(columns.shape[1])))
        self._estimates = Estimates(names, columns.mean(axis=0), np.cov(columns.T), columns, benchmark=benchmark)
        self._measure, self._random = measure, np.random.default_rng(0)
        self._by_contributions = Offer.LINEAR in measure.offers or benchmark is not None
        self._centred = hurdle is None
        self.exact = self._by_contributions or bool(measure.offers & (Offer.GRADIENT | Offer.SEMIVARIANCE))
        """False where slopes come from differences, which blur a kink."""

    def risk(self, x: Floats) -> float:
        return float(self._measure.value(np.append(x, 1.0), self._estimates))

    def plane(self, x: Floats, near: float) -> tuple[float, Floats]:
        """The height at zero and the slopes of a plane under the risk. It touches at x, or within a share `near`."""
        measure, estimates, weights = self._measure, self._estimates, np.append(x, 1.0)
        if self._by_contributions:
            slopes = measure.contributions(weights, estimates)[:-1] / x
        elif Offer.SEMIVARIANCE in measure.offers:
            columns = estimates.require_scenarios() - (estimates.mean if self._centred else 0)
            short = np.minimum(columns @ weights, 0)
            slopes = short @ columns[:, :-1] * (self.risk(x) / (short @ short or 1))
        elif self.exact:
            slopes = measure.gradient(estimates.returns_of(weights)) @ estimates.require_scenarios()[:, :-1]
        else:
            x, slopes = self._differences(x, float(np.clip(near, 1e-7, 1e-3)))
        return self.risk(x) - float(slopes @ x), slopes

    def _differences(self, x: Floats, near: float) -> tuple[Floats, Floats]:
        """Trials land on kinks, where differences give no true slope. So they are taken at a smooth point nearby."""
        step, tried = near / 300, []
        for _ in range(5):
            point = x * (1 + near * self._random.uniform(-1, 1, len(x)))
            moves = np.pad(step * np.diag(point), ((0, 0), (0, 1)))
            weights, risk = np.append(point, 1.0), self.risk(point)
            ahead, behind = (self._measure.value(weights + side * moves, self._estimates) for side in (1, -1))
            bend = float(np.abs(ahead + behind - 2 * risk).max())
            tried.append((bend, point, (ahead - behind) / (2 * step * point)))
            if bend <= (10 * step**2 + 4e-15) * abs(risk):
                break
        return min(tried, key=lambda one: one[0])[1:]
