"""Estimators of mean returns. Each takes the sample and the covariance chosen for it."""

from collections.abc import Callable

import numpy as np

from ..core.arrays import Floats
from ..core.errors import StudyError
from ..core.phrases import listing, percent, suggestion
from ..core.settings import Choice
from .black_litterman import blend
from .factor_covariance import Covariance, FactorCovariance, among
from .factor_model import fitted
from .rates import deflated
from .sample import Sample


def historical(sample: Sample, covariance: Covariance) -> Floats:
    return sample.mean


def exponential(sample: Sample, covariance: Covariance) -> Floats:
    return sample.decaying_weights() @ sample.returns


def bayes_stein(sample: Sample, covariance: Covariance) -> Floats:
    """Jorion (1986): shrink toward g, the least-variance portfolio's mean, by (n + 2)/(n + 2 + T·d′Σ⁻¹d), d = μ − g.

    Cash is left out: there is no luck in its return.
    """
    risky = np.flatnonzero(sample.varies)
    periods, assets = len(sample.returns), len(risky)
    if not assets:
        return sample.mean
    sides = np.column_stack([np.ones(assets), sample.mean[risky] - sample.mean[risky].mean()])
    if isinstance(covariance := among(covariance, risky), FactorCovariance):
        solved = covariance.solve(sides)
    else:
        solved = np.linalg.pinv(covariance, hermitian=True, rcond=1e-12) @ sides
    precision, lead = solved.sum(axis=0)
    if precision <= 0:
        raise StudyError("Bayes-Stein needs assets that do not hedge each other exactly. Choose historical returns.")
    from_grand = np.array([-lead / precision, 1])
    distance = sides @ from_grand
    share = (assets + 2) / (assets + 2 + periods * distance @ solved @ from_grand)
    shrunk = sample.mean.copy()
    shrunk[risky] -= share * distance
    return shrunk


def capm(sample: Sample, covariance: Covariance) -> Floats:
    model = sample.market_model("The CAPM")
    if model.market_premium <= 0:
        sample.warnings.append("The benchmark earned less than cash in these dates, so the CAPM rewards a low beta.")
    _note_cash_at_the_rate(sample, "The CAPM")
    return sample.risk_free + model.beta * model.market_premium


def factor_model(sample: Sample, covariance: Covariance) -> Floats:
    _note_cash_at_the_rate(sample, "The factor model")
    return fitted(sample).mean()


def black_litterman(sample: Sample, covariance: Covariance) -> Floats:
    _note_cash_at_the_rate(sample, "Black-Litterman")
    return blend(sample, covariance).posterior


def _note_cash_at_the_rate(sample: Sample, model: str) -> None:
    if len(moved := np.flatnonzero(~sample.varies & (np.abs(sample.mean - sample.risk_free) > 1e-12))):
        earned = listing(
            f"{sample.assets[i]} earned {percent(sample.mean[i] * sample.periods_per_year, 2)} a year" for i in moved
        )
        sample.warnings.append(f"{model} expects the risk-free rate of any riskless asset, though {earned}.")


def typed(sample: Sample, covariance: Covariance) -> Floats:
    given = sample.settings.annual_means
    for name in given:
        if name not in sample.assets:
            raise StudyError(
                f'An expected return is typed for "{name}", which is no asset here. {suggestion(name, sample.assets)}'
            )
    if missing := [name for name in sample.assets if name not in given]:
        sample.warnings.append(f"No expected return is typed for {listing(missing)}, so the past average stands in.")
    yearly, year = np.array([given.get(name, np.nan) for name in sample.assets]), sample.periods_per_year
    # The risk-free rate is compounded down and a typed return is divided. On cash the gap would pass for a premium.
    nominal_rate = deflated(sample.risk_free, 1 / sample.deflator)
    premium = yearly - np.expm1(np.log1p(nominal_rate) * year)
    means = np.where(sample.near_cash, nominal_rate + premium / year, yearly / year)
    return np.where(np.isnan(yearly), sample.mean, deflated(means, sample.deflator))


MEANS: dict[str, Choice[Callable[[Sample, Covariance], Floats]]] = {
    "historical": Choice("Historical", "The arithmetic average of past returns.", historical),
    "exponential": Choice("Exponentially weighted", "Recent periods count more.", exponential),
    "bayes_stein": Choice("Bayes-Stein", "Past averages pulled toward a common one, to damp luck.", bayes_stein),
    "capm": Choice("CAPM", "The risk-free rate, plus beta times the benchmark's premium.", capm),
    "factor_model": Choice(
        "Factor model", "The risk-free rate, plus each loading times its factor's average return.", factor_model
    ),
    "black_litterman": Choice(
        "Black-Litterman", "The returns that the market's weights imply, moved toward your views.", black_litterman
    ),
    "typed": Choice("My own", "Yearly expected returns that you type.", typed),
}
