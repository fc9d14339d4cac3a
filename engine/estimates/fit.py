"""From a market to estimates, by the estimators that a study names."""

from collections.abc import Mapping

import numpy as np

from ..core.arrays import Bools, Floats
from ..core.errors import StudyError
from ..core.phrases import listing
from ..market.assumptions import Assumptions
from ..market.history import History
from ..market.market import Market
from .black_litterman import Blend, blend
from .covariances import COVARIANCES
from .estimates import Estimates
from .means import MEANS
from .rates import mean_risk_free, per_period
from .sample import EstimatorSettings, Sample
from .settings import EstimateSettings
from .twins import without_rounding


def estimate(
    source: Market | Assumptions,
    settings: EstimateSettings | None = None,
    *,
    market_caps: Mapping[str, float] | None = None,
    periods_per_year: int = 1,
) -> Estimates:
    """Estimates from all of a market's history, or from assumptions, of whose periods a year has `periods_per_year`."""
    settings = settings or EstimateSettings()
    if isinstance(source, Assumptions):
        return _assumed(source, settings, periods_per_year)
    history = source.history()
    return estimate_history(history, settings, mean_risk_free(settings.risk_free, source, history), market_caps)


def estimate_history(
    history: History, settings: EstimateSettings, risk_free: float, market_caps: Mapping[str, float] | None = None
) -> Estimates:
    """Estimates from these returns alone. `risk_free` is for one period."""
    return estimate_sample(Sample.of(history, settings, risk_free, market_caps))


def prior_and_posterior(sample: Sample) -> Blend:
    """Black-Litterman's means before and after the views."""
    return blend(sample, COVARIANCES[sample.settings.covariance].value(sample))


def estimate_sample(sample: Sample) -> Estimates:
    """Estimates from bare arrays. The scenarios are the returns, shifted to the estimated means."""
    sample = without_rounding(sample)
    covariance = COVARIANCES[sample.settings.covariance].value(sample)
    mean = MEANS[sample.settings.mean].value(sample, covariance)
    if sample.settings.views and sample.settings.mean != "black_litterman":
        sample.warnings.append("The views are left out, since they count only with Black-Litterman expected returns.")
    return Estimates(
        sample.assets,
        mean,
        covariance,
        sample.returns if mean is sample.mean else sample.deviations + mean,
        sample.periods_per_year,
        sample.risk_free,
        _borrowing_spread(sample.settings, sample.risk_free, sample.periods_per_year),
        warnings=(*sample.warnings, *_degeneracies(sample.assets, covariance)),
    )


def _assumed(given: Assumptions, settings: EstimateSettings, periods_per_year: int) -> Estimates:
    if settings.mean != "historical" or settings.covariance not in ("auto", "sample"):
        raise StudyError(
            "Assumptions state their own expected returns and covariances, so no estimator applies. Leave both unset."
        )
    if isinstance(settings.risk_free, str):
        raise StudyError(f'Assumptions have no column of rates "{settings.risk_free}". Give risk_free as a number.')
    risk_free = per_period(settings.risk_free, periods_per_year)
    spread = _borrowing_spread(settings, risk_free, periods_per_year)
    warnings = tuple(_degeneracies(given.assets, given.covariance))
    # Cash typed as a twelfth of the yearly rate is cash at that rate, though the rate itself is compounded down.
    at_the_rate = (given.sd == 0) & np.isclose(given.mean * periods_per_year, settings.risk_free, rtol=1e-3, atol=0)
    mean = np.where(at_the_rate & (periods_per_year > 1), risk_free, given.mean)
    return Estimates(given.assets, mean, given.covariance, None, periods_per_year, risk_free, spread, warnings=warnings)


def _borrowing_spread(settings: EstimatorSettings, risk_free: float, periods_per_year: float) -> float:
    if settings.borrowing_rate is None:
        return 0.0
    spread = per_period(settings.borrowing_rate, periods_per_year) - risk_free
    if spread < -1e-15:
        raise StudyError("The borrowing rate is below the risk-free rate, which would be free money. Raise it.")
    return max(spread, 0.0)


def _degeneracies(assets: tuple[str, ...], covariance: Floats) -> list[str]:
    """Names the assets that make the covariance singular on their own or in pairs."""
    sd = np.sqrt(np.maximum(np.diag(covariance), 0))
    still = sd <= 1e-12
    warnings = []
    if still.any():
        warnings.append(f"The returns of {listing(assets[i] for i in np.flatnonzero(still))} never vary, as for cash.")
    scale = np.where(still, 0, 1 / np.maximum(sd, 1e-12))
    correlation = np.abs(covariance * scale * scale[:, None])
    if np.count_nonzero(close := correlation > 0.9999) == np.count_nonzero(~still):
        return warnings
    perfect = correlation > 1 - 1e-10

    def pairs(among: Bools) -> str:
        return listing(f"{assets[i]} with {assets[j]}" for i, j in np.argwhere(np.triu(among, 1)))

    if np.triu(perfect, 1).any():
        warnings.append(
            f"Some assets are perfectly correlated ({pairs(perfect)}), so other weights may do equally well. Twins, "
            "which have the same returns, share their weight as evenly as the limits allow."
        )
    if (close & ~perfect).any():
        warnings.append(
            f"Some assets are almost perfectly correlated ({pairs(close & ~perfect)}), so rounding in their prices may "
            "decide their weights, and short sales magnify it. Keep one of each pair."
        )
    return warnings
