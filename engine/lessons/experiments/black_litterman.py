"""One view, blended with the means that an equally weighted market of six stocks implies."""

from dataclasses import replace

from ...estimates.black_litterman import blend
from ..controls import Slider
from ..finding import Axis, Finding, Plot, Series, share
from ..glossary import tooltip
from ..markets import COMPANIES, UNLIMITED, company, frontier_of, sample_of, study_of, us_stocks

_STOCKS = list(COMPANIES)[:6]
CONTROLS = {
    "stock": company("JPM", among=len(_STOCKS)),
    "view": Slider("Your expected return", "The return you expect in a year.", 0.28, 0.05, 0.35, 0.01, percent=True),
    "confidence": Slider("Your confidence", tooltip("view.confidence"), 0.5, 0.05, 1, 0.05, percent=True),
}


def run(stock: str, view: float, confidence: float) -> Finding:
    views = [{"assets": stock, "annual_return": view, "confidence": confidence}]
    data = {**us_stocks(assets=_STOCKS), "market_caps": "equal"}
    study = study_of(data, estimates={"mean": "black_litterman", "views": views}, constraints=UNLIMITED)
    frontier = frontier_of(study)
    sample = replace(sample_of(study), market_caps=dict.fromkeys(_STOCKS, 1.0))
    blended, at = blend(sample, frontier.problem.estimates.covariance), _STOCKS.index(stock)
    prior, posterior = blended.prior * sample.periods_per_year, blended.posterior * sample.periods_per_year
    assert frontier.max_ratio is not None
    weights = frontier.max_ratio.vector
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
        "prior": share(prior[at]),
        "posterior": share(posterior[at]),
        "market_weight": share(blended.market_weights[at], 0),
        "weight": share(weights[at], 0),
    }
    plots = [
        Plot("Expected returns", Axis(kind="names"), Axis("Expected return (a year)", span=(0, 0.37)), means),
        Plot("Maximum Sharpe portfolio", Axis(kind="names"), Axis("Weight"), held),
    ]
    return Finding(plots, facts, study)
