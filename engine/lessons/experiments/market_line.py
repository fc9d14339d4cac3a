"""What the CAPM expects of each beta, beside what each stock and the market went on to return."""

import numpy as np

from ..finding import Axis, Fact, Finding, Plot, Series, share
from ..markets import PREMIUM, YEARS, company, index_title, risk_free_slider, sample_of, study_of, us_stocks
from ..mean_variance import padded

CONTROLS = {"stock": company("UNH"), "years": YEARS, "rate": risk_free_slider(0.06), "premium": PREMIUM}


def run(stock: str, years: str, rate: float, premium: float) -> Finding:
    data = us_stocks(years, frequency="monthly")
    sample = sample_of(study_of(data, estimates={"risk_free": rate}))
    model, at = sample.market_model("This lesson"), sample.assets.index(stock)
    year, months = sample.periods_per_year, len(sample.returns)
    cash, realised, means = sample.risk_free * year, model.market_premium * year, sample.mean * year
    # The standard error of a regression's intercept.
    leverage = 1 / months + model.market_premium**2 / ((months - 1) * model.market_variance)
    margins = 2 * year * np.sqrt(model.residual_variance * (months - 1) / (months - 2) * leverage)
    beta, ends = model.beta[at], np.array([min(model.beta.min(), 0), model.beta.max() + 0.1])
    expected = cash + premium * model.beta
    happened = [
        Series("Line through the realised market return", ends, cash + realised * ends, "orange", "dashed"),
        Series(f"{stock}'s realised alpha", [beta, beta], [cash + realised * beta, means[at]], "red"),
        Series("Stocks", model.beta, means, "grey", "dots", sample.assets),
        Series(index_title(), [1], [cash + realised], "orange", "star"),
        Series(stock, [beta], [means[at]], "red", "ring"),
    ]
    foreseen = [
        Series("Security market line", ends, cash + premium * ends),
        Series("Stocks", model.beta, expected, "grey", "dots"),
        Series("The market", [1], [cash + premium], "blue", "star"),
        Series(stock, [beta], [expected[at]], "red", "ring"),
    ]
    facts = {
        "beta": Fact(beta),
        "expected": share(expected[at]),
        "realised_premium": share(realised),
        "mean": share(means[at]),
        "fair_mean": share(cash + realised * beta),
        "alpha": share(model.alpha[at] * year),
        "margin": share(margins[at]),
        "clear": Fact(int((np.abs(model.alpha * year) > margins).sum()), 0),
    }
    x, up = Axis("Beta β", "number"), padded(means, cash + realised * ends, cash + premium * ends)
    plots = [
        Plot("What happened: realised returns", x, Axis("Average return (a year)", span=up), happened),
        Plot("What the CAPM expects", x, Axis("Expected return E(r) (a year)", span=up), foreseen),
    ]
    typed = {"mean": "typed", "annual_means": dict(zip(sample.assets, expected.tolist(), strict=True))}
    return Finding(plots, facts, study_of(data, estimates={"risk_free": rate, **typed}))
