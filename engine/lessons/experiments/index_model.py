"""The single-index model's variances and correlations, beside the sample's."""

import numpy as np

from ..controls import Menu, Slider
from ..finding import Axis, Fact, Finding, Plot, Series, share
from ..markets import COMPANIES, YEARS, sample_of, study_of, us_stocks

_PAIRS = [("JPM", "HD"), ("MSFT", "PFE"), ("XOM", "CVX"), ("KO", "PEP"), ("JPM", "BAC")]
CONTROLS = {
    "pair": Menu(
        "Stocks i and j",
        "The two companies to look at. The last three pairs are each from one industry.",
        "JPM-HD",
        {f"{one}-{other}": f"{COMPANIES[one]} and {COMPANIES[other]}" for one, other in _PAIRS},
    ),
    "years": YEARS,
    "universe": Slider("Stocks to cover, n", "It changes only the count of estimates.", 20, 10, 1000, 10),
}


def run(pair: str, years: str, universe: int) -> Finding:
    study = study_of(us_stocks(years, frequency="monthly"), estimates={"covariance": "single_index"})
    sample = sample_of(study)
    model, year, count = sample.market_model("This lesson"), sample.periods_per_year, len(sample.assets)
    names = pair.split("-")
    i, j = map(sample.assets.index, names)
    market, own = model.market_variance * year, model.residual_variance * year
    systematic = model.beta**2 * market
    volatility = np.sqrt(systematic + own)
    implied = np.outer(model.beta, model.beta) * market / np.outer(volatility, volatility)
    seen, pairs = np.asarray(np.corrcoef(sample.returns, rowvar=False)), np.triu_indices(count, 1)
    held = [*names, f"All {count}"]
    variances = [
        Series("Systematic", held, [*systematic[[i, j]], model.beta.mean() ** 2 * market], "orange", "bars"),
        Series("Firm-specific", held, [*own[[i, j]], own.mean() / count], "blue", "bars"),
    ]
    correlations = [
        Series("A pair of stocks", implied[pairs], seen[pairs], "grey", "cloud"),
        Series("Model and sample agree", [0, implied[pairs].max()], [0, implied[pairs].max()], "green", "dashed"),
        Series(" and ".join(names), [implied[i, j]], [seen[i, j]], "red", "ring"),
    ]
    facts = {"market": share(market**0.5)}
    for letter, at in (("i", i), ("j", j)):
        facts |= {
            f"beta_{letter}": Fact(model.beta[at]),
            f"volatility_{letter}": share(volatility[at]),
            f"residual_{letter}": share(own[at] ** 0.5),
            f"explained_{letter}": share(systematic[at] / volatility[at] ** 2, 0),
        }
    facts |= {
        "covariance": Fact(model.beta[i] * model.beta[j] * market, 4),
        "implied": Fact(implied[i, j]),
        "seen": Fact(seen[i, j]),
        "full_count": Fact(universe * (universe + 3) // 2, 0),
        "index_count": Fact(3 * universe + 2, 0),
    }
    x, y = Axis("Correlation in the index model", "number"), Axis("Correlation in the sample", "number")
    plots = [
        Plot("Correlations from betas alone", x, y, correlations),
        Plot("The two parts of variance", Axis(kind="names"), Axis("Variance (a year)", "number"), variances),
    ]
    return Finding(plots, facts, study)
