import numpy as np
import pandas as pd
import pytest

from engine import InputError
from engine.market.assumptions import Assumptions
from engine.market.market import Market
from tests.untidy import INDEX, KINDS, untidy_market

DATES = pd.bdate_range("2020-01-01", periods=201)
RETURNS = pd.DataFrame(np.random.default_rng(0).normal(0, 0.01, (200, 3)), DATES[1:], ["A", "B", "Index"])
PRICES = 50 * (1 + RETURNS.reindex(DATES, fill_value=0)).cumprod()
MARKET = Market(PRICES, ("A", "B"), "Index")


def test_a_market_plots_its_growth_and_tabulates_its_statistics():
    assert {line.name: line.y[-1] for line in MARKET.overview().plot().data} == pytest.approx(
        dict(PRICES.iloc[-1] / 50)
    )
    assert MARKET.overview().table()["Max drawdown"].tolist() == pytest.approx(
        (1 - PRICES / PRICES.cummax()).max().tolist()
    )


def test_the_options_choose_the_asset_and_the_tail():
    assert MARKET.overview().plot("qq", asset="Index").data[0].y == pytest.approx(np.sort(RETURNS["Index"]))
    assert MARKET.overview().table(confidence=0.9).loc["B", "CVaR 90% in a day"] == pytest.approx(
        -RETURNS["B"].nsmallest(20).mean()
    )
    with pytest.raises(InputError, match='Did you mean "Index"'):
        MARKET.overview().plot("distribution", asset="Indx")
    with pytest.raises(InputError, match="confidence"):
        MARKET.overview().table(confidence=95)


def test_a_split_that_was_not_adjusted_is_listed():
    split = Market(PRICES.assign(A=PRICES["A"] / np.where(DATES[100] > DATES, 1, 5)), ("A", "B"))
    assert split.overview().table("jumps")["Date"].to_dict() == {"A": DATES[100]}
    assert MARKET.overview().table("jumps").empty


def test_assets_that_share_no_dates_still_show_their_coverage():
    apart = Market(pd.concat([PRICES["A"][:80], PRICES["B"][100:]], axis=1, sort=True), ("A", "B"))
    assert apart.overview().plots == ("coverage",)
    assert apart.overview().table("coverage")["Prices"].to_dict() == {"A": 80, "B": 101}
    with pytest.raises(InputError, match="common dates"):
        apart.overview().plot("growth")


@pytest.mark.parametrize("kind", KINDS)
def test_an_untidy_market_has_every_plot_and_table(kind):
    prices = untidy_market(0, [kind])
    market = Market(prices, tuple(prices.columns.drop(INDEX)), INDEX)
    assert (market.overview().plots, market.overview().tables) == (MARKET.overview().plots, MARKET.overview().tables)
    assert all(market.overview().plot(name).data for name in market.overview().plots)
    tables = {name: market.overview().table(name) for name in market.overview().tables}
    assert tables["coverage"]["Prices"].to_dict() == prices.count().to_dict()


def test_assumptions_show_what_was_given():
    given = Assumptions(("A", "B"), np.array([0.05, 0.08]), np.array([0.1, 0.2]), np.array([[1, 0.25], [0.25, 1]]))
    assert given.overview().table().loc["B"].to_dict() == {"Expected return": 0.08, "Volatility": 0.2}
    assert given.overview().plot().data[0].z[0, 1] == 0.25
