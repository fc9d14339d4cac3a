"""Estimators of mean returns. Each takes the sample and the covariance chosen for it."""

from collections.abc import Callable

import numpy as np

from ..arrays import Floats
from ..errors import StudyError
from ..settings import Choice
from ..wording import listing, suggestion
from .black_litterman import blend
from .sample import Sample


def historical(sample: Sample, covariance: Floats) -> Floats:
    return sample.mean


def exponential(sample: Sample, covariance: Floats) -> Floats:
    return sample.decaying_weights() @ sample.returns


def bayes_stein(sample: Sample, covariance: Floats) -> Floats:
    """Jorion (1986): shrink toward g, the least-variance portfolio's mean, by (n + 2)/(n + 2 + T·d′Σ⁻¹d), d = μ − g."""
    periods, assets = sample.returns.shape
    precision = np.linalg.pinv(covariance, hermitian=True, rcond=1e-12)
    if precision.sum() <= 0:
        raise StudyError("Bayes-Stein needs prices that move. Choose historical expected returns.")
    grand = precision.sum(axis=0) @ sample.mean / precision.sum()
    distance = sample.mean - grand
    share = (assets + 2) / (assets + 2 + periods * distance @ precision @ distance)
    return np.asarray(sample.mean - share * distance)


def capm(sample: Sample, covariance: Floats) -> Floats:
    model = sample.market_model("The CAPM")
    if model.market_premium <= 0:
        sample.warnings.append("The benchmark earned less than cash in these dates, so the CAPM rewards a low beta.")
    return sample.risk_free + model.beta * model.market_premium


def black_litterman(sample: Sample, covariance: Floats) -> Floats:
    return blend(sample, covariance).posterior


def typed(sample: Sample, covariance: Floats) -> Floats:
    given = sample.settings.annual_means
    for name in given:
        if name not in sample.assets:
            raise StudyError(
                f'An expected return is typed for "{name}", which is no asset here. {suggestion(name, sample.assets)}'
            )
    if missing := [name for name in sample.assets if name not in given]:
        sample.warnings.append(f"No expected return is typed for {listing(missing)}, so the past average stands in.")
    means = zip(sample.assets, sample.mean, strict=True)
    return np.array([given[name] / sample.periods_per_year if name in given else mean for name, mean in means])


MEANS: dict[str, Choice[Callable[[Sample, Floats], Floats]]] = {
    "historical": Choice("Historical", "The arithmetic average of past returns.", historical),
    "exponential": Choice("Exponentially weighted", "Recent periods count more.", exponential),
    "bayes_stein": Choice("Bayes-Stein", "Past averages pulled toward a common one, to damp luck.", bayes_stein),
    "capm": Choice("CAPM", "The risk-free rate, plus beta times the benchmark's premium.", capm),
    "black_litterman": Choice(
        "Black-Litterman", "The returns that the market's weights imply, moved toward your views.", black_litterman
    ),
    "typed": Choice("My own", "Yearly expected returns that you type.", typed),
}
