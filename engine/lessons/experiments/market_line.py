"""Each stock's mean against its beta, beside the security market line."""

import numpy as np

from ..finding import Axis, Fact, Finding, Plot, Series, share
from ..markets import YEARS, company, index_title, risk_free_slider, sample_of, study_of, us_stocks

CONTROLS = {"stock": company("UNH"), "years": YEARS, "rate": risk_free_slider(0.06)}


def run(stock: str, years: str, rate: float) -> Finding:
    study = study_of(us_stocks(years, frequency="monthly"), estimates={"mean": "capm", "risk_free": rate})
    sample = sample_of(study)
    model, at = sample.market_model("This lesson"), sample.assets.index(stock)
    year, months = sample.periods_per_year, len(sample.returns)
    cash, premium, means = sample.risk_free * year, model.market_premium * year, sample.mean * year
    # The standard error of a regression's intercept.
    leverage = 1 / months + model.market_premium**2 / ((months - 1) * model.market_variance)
    margins = 2 * year * np.sqrt(model.residual_variance * (months - 1) / (months - 2) * leverage)
    beta, ends = model.beta[at], np.array([min(model.beta.min(), 0), model.beta.max() + 0.1])
    series = [
        Series("Security market line", ends, cash + premium * ends),
        Series(f"{stock}'s alpha", [beta, beta], [cash + premium * beta, means[at]], "red"),
        Series("Stocks", model.beta, means, "grey", "dots", sample.assets),
        Series(index_title(), [1], [cash + premium], "orange", "star"),
        Series(stock, [beta], [means[at]], "red", "ring"),
    ]
    facts = {
        "beta": Fact(beta),
        "mean": share(means[at]),
        "fair_mean": share(cash + premium * beta),
        "alpha": share(model.alpha[at] * year),
        "margin": share(margins[at]),
        "clear": Fact(int((np.abs(model.alpha * year) > margins).sum()), 0),
    }
    plot = Plot("Average return against beta", Axis("Beta", "number"), Axis("Average return (a year)"), series)
    return Finding([plot], facts, study)
