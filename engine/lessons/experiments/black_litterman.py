"""One view, blended with the expected returns that a stated premium on an equally weighted market implies."""

from dataclasses import replace

from ...estimates.black_litterman import blend
from ..controls import Slider
from ..finding import Axis, Fact, Finding, Plot, Series, share
from ..glossary import tooltip
from ..markets import COMPANIES, PREMIUM, UNLIMITED, company, frontier_of, problem_of, sample_of, study_of, us_stocks

_STOCKS = list(COMPANIES)[:6]
CONTROLS = {
    "stock": company("JPM", among=len(_STOCKS)),
    "view": Slider("Your expected return", "The return you expect in a year.", 0.14, 0.05, 0.35, 0.01, percent=True),
    "confidence": Slider("Your confidence", tooltip("view.confidence"), 0.5, 0.05, 1, 0.05, percent=True),
    "premium": PREMIUM,
}


def run(stock: str, view: float, confidence: float, premium: float) -> Finding:
    views = [{"assets": stock, "annual_return": view, "confidence": confidence}]
    data = us_stocks(assets=_STOCKS)
    past, covariance = sample_of(study_of(data)), problem_of(study_of(data)).estimates.covariance
    year, at = past.periods_per_year, _STOCKS.index(stock)
    # The blend reads the market's premium from the mean returns, so the stated one replaces them.
    sample = replace(
        past,
        returns=past.deviations + past.risk_free + premium / year,
        settings=past.settings.changed(views=views),
        market_caps=dict.fromkeys(_STOCKS, 1.0),
    )
    blended = blend(sample, covariance)
    prior, posterior = blended.prior * year, blended.posterior * year
    typed = {"mean": "typed", "annual_means": dict(zip(_STOCKS, posterior.tolist(), strict=True))}
    study = study_of(data, estimates=typed, constraints=UNLIMITED)
    weights = frontier_of(study).max_sharpe.vector
    means = [
        Series("The market's", _STOCKS, prior, "grey", "bars"),
        Series("With your view", _STOCKS, posterior, "blue", "bars"),
        Series("Your view", [stock], [view], "red", "diamond"),
    ]
    held = [
        Series("The market's", _STOCKS, blended.market_weights, "grey", "bars"),
        Series("With your view", _STOCKS, weights, "blue", "bars"),
    ]
    facts = {
        "delta": Fact(blended.aversion),
        "market_risk": share((year * blended.market_weights @ covariance @ blended.market_weights) ** 0.5),
        "prior": share(prior[at]),
        "posterior": share(posterior[at]),
        "market_weight": share(blended.market_weights[at], 0),
        "weight": share(weights[at], 0),
    }
    plots = [
        Plot(
            "Expected returns",
            Axis(kind="names"),
            Axis("Expected return (a year)", span=(0, max(0.2, view + 0.02))),
            means,
        ),
        Plot("Maximum Sharpe portfolio", Axis(kind="names"), Axis("Weight"), held),
    ]
    return Finding(plots, facts, study)
