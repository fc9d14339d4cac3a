"""Each industry's alpha against the market alone, and against Fama and French's three factors."""

from functools import cache

from ...factors import FactorProfile
from ...market.bundled import load_dataset
from ...market.long_run import BILL_RATE
from ...stats.regression import Regression
from ...study import Study, load_market
from ...study.factors import AssetRegressions
from ..controls import Menu
from ..finding import Axis, Fact, Finding, Plot, Series, share
from ..markets import study_of

_PERIODS = {"1949-2016": "1949 to 2016", "1949-1982": "1949 to 1982", "1983-2016": "1983 to 2016"}
CONTROLS = {
    "industry": Menu(
        "Industry",
        "A portfolio of all the US stocks in it.",
        "Business equipment",
        {name: name for name in load_dataset("industries").assets},
    ),
    "years": Menu("Years", "The stretch of history to measure.", "1949-2016", _PERIODS),
}
_FACTORS = ("market", "size", "value")


def run(industry: str, years: str) -> Finding:
    study, regressions = _regressions(years)
    returns, paired = regressions.history.returns, regressions.window.paired
    names, year, excess = returns.columns.tolist(), paired.periods.per_year, paired.excess(returns.to_numpy())
    one, three = Regression(excess, paired.returns[:, :1]), Regression(excess, paired.returns)
    at = names.index(industry)
    profile = FactorProfile(industry, excess[:, at], paired)
    alphas = [
        Series("CAPM", names, year * one.intercepts, "orange", "bars"),
        Series("Three factors", names, year * three.intercepts, "blue", "bars"),
    ]
    parts, average = ["Market", "SMB", "HML", "Alpha"], year * excess[:, at].mean()
    sources = [
        Series("CAPM", parts, [average - year * one.intercepts[at], 0, 0, year * one.intercepts[at]], "orange", "bars"),
        Series("Three factors", parts, profile.returns, "blue", "bars"),
    ]
    facts = {
        "excess": share(average, 2),
        "capm_beta": Fact(one.slopes[at, 0]),
        "capm_alpha": share(year * one.intercepts[at]),
        "capm_explained": share(one.r_squared[at], 0),
        "alpha": share(year * three.intercepts[at]),
        "alpha_t": Fact(three.t_values[at, 0], 1),
        "explained": share(three.r_squared[at], 0),
        "required": share(profile.returns[:-1].sum()),
        "capm_miss": share(year * abs(one.intercepts).mean()),
        "miss": share(year * abs(three.intercepts).mean()),
    }
    for factor, loading, premium in zip(_FACTORS, three.slopes[at], year * paired.returns.mean(axis=0), strict=True):
        facts |= {f"{factor}_loading": Fact(loading), f"{factor}_premium": share(premium, 2)}
    plots = [
        Plot("The alphas of 12 industries", Axis(kind="names"), Axis("Alpha (a year)"), alphas),
        Plot(industry, Axis(kind="names"), Axis("Part of the average excess return"), sources),
    ]
    return Finding(plots, facts, study.changed(portfolio={"weights": {industry: 1}}))


@cache
def _regressions(years: str) -> tuple[Study, AssetRegressions]:
    first, last = map(int, years.split("-"))
    data = {"dataset": "industries", "start": f"{first}-01-01", "end": f"{last}-12-31"}
    study = study_of(data, estimates={"risk_free": BILL_RATE})
    regressions = AssetRegressions.of(load_market(study).history(), study.estimates)
    assert regressions is not None
    return study, regressions
