"""The factor model: each asset's excess return is its loadings times the factors' returns, plus a residual."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..core.arrays import Floats
from ..core.errors import StudyError
from ..stats.regression import Regression
from .factor_covariance import Covariance, from_factors
from .factor_window import NO_FACTORS, PairedFactors
from .sample import Sample


@dataclass(frozen=True, eq=False)
class FactorModel:
    """A sample's regressions on its factors. They are run only once something asks for them."""

    sample: Sample

    @property
    def names(self) -> tuple[str, ...]:
        return () if self.sample.factors is None else self.sample.factors.series.names

    @cached_property
    def paired(self) -> PairedFactors:
        if self.sample.factors is None:
            raise StudyError(f"The factor model {NO_FACTORS}")
        paired, drawn = self.sample.factors.paired, self.sample.drawn_from
        return paired if drawn is None else paired.redrawn(drawn[1])

    @cached_property
    def _regression(self) -> Regression:
        sample = self.sample
        excess = self.paired.excess(sample.returns if sample.drawn_from is None else sample.drawn_from[0])
        # Cash has no loadings and no risk, though the rate that is taken from it may vary.
        return Regression(excess * sample.varies, self.paired.returns)

    def loadings_on(self, factor: str) -> dict[str, float]:
        """By asset."""
        slopes = self._regression.slopes[:, self.names.index(factor)]
        return dict(zip(self.sample.assets, np.where(np.abs(slopes) > 1e-10, slopes, 0.0).tolist(), strict=True))

    @property
    def _share(self) -> float:
        """A period of the sample, as a share of one of the regression's."""
        return self.paired.periods.per_year / self.sample.periods_per_year

    def mean(self) -> Floats:
        """The risk-free rate plus B·mean(f). Alpha is left out."""
        premium = self._regression.slopes @ self.paired.returns.mean(axis=0)
        return np.asarray(self.sample.risk_free + premium * self._share * self.sample.deflator)

    def covariance(self) -> Covariance:
        """BFB′ + diag(residual variances), both with the divisor T − 1, so that each asset keeps its variance."""
        factors, scale = self.paired.returns, self._share * self.sample.deflator**2
        _, triangle = np.linalg.qr(factors - factors.mean(axis=0))
        root = triangle.T * np.sqrt(scale / (len(factors) - 1))
        return from_factors(self._regression.slopes @ root, self._regression.residuals.var(axis=0, ddof=1) * scale)


def fitted(sample: Sample) -> FactorModel:
    """For an estimator, which passes on what there is to say of the dates."""
    model = FactorModel(sample)
    sample.warnings.extend(text for text in model.paired.warnings if text not in sample.warnings)
    return model
