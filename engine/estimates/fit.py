"""From a market to estimates, by the estimators that a study names."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from ..core.errors import StudyError
from ..core.labelled import by_name
from ..core.phrases import listing
from ..core.settings import one_of
from ..market.assumptions import Assumptions
from ..market.frames import as_market
from ..market.frequency import PERIODS_PER_YEAR
from ..market.history import History
from ..market.quality import screened
from .black_litterman import Blend, blend
from .covariances import COVARIANCES
from .degeneracies import degeneracies
from .estimates import Estimates
from .factor_model import FactorModel
from .means import MEANS
from .rates import deflated, mean_risk_free, per_period
from .sample import Sample
from .settings import EstimatorSettings
from .stambaugh import samples_to_fit
from .twins import without_rounding


class EstimateSettings(EstimatorSettings):
    """How expected returns and the covariance are estimated: a study's [estimates] table. Rates are yearly fractions.

    Means are "historical", "exponential", "bayes_stein", "capm", "factor_model", "black_litterman" or "typed".
    Covariances are "auto", "sample", "exponential", "ledoit_wolf", "oas", "constant_correlation", "denoised", "gerber",
    "single_index", "factor_model" (on the data's named factors) or "factors" (on principal components).
    A view is a dict, such as {"assets": "KO", "versus": "PEP", "annual_return": 0.02, "confidence": 0.5}.

    >>> settings = engine.EstimateSettings(mean="bayes_stein", covariance="ledoit_wolf", risk_free=0.03)
    """

    mean: Annotated[str, one_of(MEANS)] = Field(
        "historical", description="How each asset's expected return is estimated."
    )
    covariance: Annotated[str, one_of(COVARIANCES)] = Field(
        "auto", description="How the assets' variances, and their tendency to move together, are estimated."
    )


def estimate(source: Any, settings: Any = None, *, market_caps: Any = None, periods_per_year: int = 1) -> Estimates:
    """Expected returns, a covariance and scenarios, in fractions per period, from all of a market's history.

    source: a market, moments, or a DataFrame of prices. For returns, call `from_returns` first.
    settings: EstimateSettings, or a dict of its keys. Unset, the sample's mean and covariance (divisor T − 1).
    market_caps: each asset's capitalisation, as a dict or Series, for Black-Litterman.
    periods_per_year: only for assumptions that name no period: how many of theirs make a year.

    >>> estimates = engine.estimate(engine.load_dataset("factor-funds"), {"covariance": "ledoit_wolf"})
    >>> yearly = estimates.to_frame(yearly=True)
    """
    settings = EstimateSettings.parse({} if settings is None else settings)
    data = as_market(source, [settings.risk_free] if isinstance(settings.risk_free, str) else [])
    if isinstance(data, Assumptions):
        estimates, warnings = _assumed(data, settings, _periods(data, periods_per_year)), data.warnings
    else:
        history, warnings = data.history(), screened(data).warnings
        settings = settings.with_usual_rate(data.usual.risk_free)
        caps = None if market_caps is None else _capitalisations(market_caps)
        estimates = estimate_history(history, settings, mean_risk_free(settings.risk_free, data, history), caps)
    return replace(estimates, warnings=(*warnings, *estimates.warnings))


def _capitalisations(given: object) -> dict[str, float]:
    caps = by_name(given, "The capitalisations")
    if len(bad := caps.index[~((caps > 0) & (caps < np.inf))]):
        raise StudyError(f"The capitalisation of {listing(bad)} is missing, or not above zero.")
    return dict(zip(caps.index, caps.tolist(), strict=True))


def _periods(given: Assumptions, asked: int) -> int:
    own = PERIODS_PER_YEAR[given.frequency] if given.frequency else asked
    if asked not in (1, own):
        raise StudyError(f"These moments are {given.frequency}. State another period in from_moments (frequency).")
    return own


def estimate_history(
    history: History, settings: EstimateSettings, risk_free: float, market_caps: Mapping[str, float] | None = None
) -> Estimates:
    """Estimates from these returns alone. `risk_free` is for one period."""
    return estimate_sample(Sample.of(history, settings, risk_free, market_caps))


def prior_and_posterior(sample: Sample) -> Blend:
    """Black-Litterman's means before and after the views."""
    for_mean, for_covariance = samples_to_fit(without_rounding(sample))
    return blend(for_mean, COVARIANCES[sample.settings.covariance].value(for_covariance))


def estimate_sample(sample: Sample) -> Estimates:
    """Estimates from bare arrays. The scenarios are the returns, shifted to the estimated means."""
    sample = without_rounding(sample)
    for_mean, for_covariance = samples_to_fit(sample)
    covariance = COVARIANCES[sample.settings.covariance].value(for_covariance)
    mean = MEANS[sample.settings.mean].value(for_mean, covariance)
    if sample.settings.views and sample.settings.mean != "black_litterman":
        sample.warnings.append("The views are left out, since they count only with Black-Litterman expected returns.")
    uncertainty = sample.settings.mean_uncertainty
    return Estimates(
        sample.assets,
        mean,
        covariance,
        sample.returns if mean is sample.mean else sample.deviations + mean,
        sample.periods_per_year,
        sample.risk_free,
        _borrowing_spread(sample.settings, sample.risk_free, sample.periods_per_year, sample.deflator),
        warnings=(*sample.warnings, *degeneracies(sample.assets, covariance)),
        benchmark=None if sample.benchmark is None else np.where(sample.benchmark_known, sample.benchmark, np.nan),
        mean_doubt=None if uncertainty is None else uncertainty / len(sample.returns) ** 0.5,
        factor_model=None if sample.factors is None else FactorModel(sample),
    )


def _assumed(given: Assumptions, settings: EstimateSettings, periods_per_year: int) -> Estimates:
    if settings.mean != "historical" or settings.covariance not in ("auto", "sample"):
        raise StudyError(
            "Assumptions state their own expected returns and covariances, so no estimator applies. Leave both unset."
        )
    if settings.history != "common":
        raise StudyError(
            'Assumptions have no history to use the whole of. Leave it unset (estimates.history = "common").'
        )
    if settings.mean_uncertainty:
        raise StudyError(
            "The robust frontier takes a mean's standard error from the count of returns, and assumptions have none. "
            "Load prices, or leave the mean uncertainty unset (estimates.mean_uncertainty)."
        )
    if isinstance(settings.risk_free, str):
        raise StudyError(f'Assumptions have no column of rates "{settings.risk_free}". Give risk_free as a number.')
    risk_free = per_period(settings.risk_free, periods_per_year)
    spread = _borrowing_spread(settings, risk_free, periods_per_year)
    warnings = tuple(degeneracies(given.assets, given.covariance))
    # Cash typed as a twelfth of the yearly rate is cash at that rate, though the rate itself is compounded down.
    at_the_rate = (given.sd == 0) & np.isclose(given.mean * periods_per_year, settings.risk_free, rtol=1e-3, atol=0)
    mean = np.where(at_the_rate & (periods_per_year > 1), risk_free, given.mean)
    return Estimates(given.assets, mean, given.covariance, None, periods_per_year, risk_free, spread, warnings=warnings)


def _borrowing_spread(
    settings: EstimatorSettings, risk_free: float, periods_per_year: float, deflator: float = 1.0
) -> float:
    if settings.borrowing_rate is None:
        return 0.0
    spread = float(deflated(per_period(settings.borrowing_rate, periods_per_year), deflator)) - risk_free
    if spread < -1e-15:
        raise StudyError("The borrowing rate is below the risk-free rate, which would be free money. Raise it.")
    return max(spread, 0.0)
