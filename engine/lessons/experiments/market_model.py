"""One stock's monthly excess returns, regressed on the index's."""

import numpy as np

from ..finding import Axis, Fact, Finding, Plot, Series, share
from ..markets import YEARS, company, index_title, sample_of, study_of, us_stocks

CONTROLS = {"stock": company("JPM"), "years": YEARS}


def run(stock: str, years: str) -> Finding:
    study = study_of(us_stocks(years, frequency="monthly"), estimates={"mean": "capm", "covariance": "single_index"})
    sample = sample_of(study)
    model, at = sample.market_model("This lesson"), sample.assets.index(stock)
    assert sample.benchmark is not None
    index, own = sample.benchmark - sample.risk_free, sample.returns[:, at] - sample.risk_free
    alpha, beta, ends = model.alpha[at], model.beta[at], np.array([index.min(), index.max()])
    series = [
        Series("A month", index, own, "sky", "dots"),
        Series("A beta of 1", ends, ends, "grey", "dashed"),
        Series("Security characteristic line", ends, alpha + beta * ends, "red"),
    ]
    facts = {
        "beta": Fact(beta),
        "alpha": share(alpha * sample.periods_per_year),
        "explained": share(beta**2 * model.market_variance / own.var(ddof=1), 0),
        "loss_in_a_fall": share(0.1 * beta - alpha),
        "scatter": share(model.residual_variance[at] ** 0.5),
    }
    x, y = Axis(f"Monthly excess return of {index_title()}"), Axis(f"Monthly excess return of {stock}")
    return Finding([Plot("A stock against the market", x, y, series)], facts, study)
