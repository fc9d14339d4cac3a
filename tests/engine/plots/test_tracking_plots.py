import numpy as np
import pytest

from engine import InputError, Study, run
from tests.untidy import INDEX, STOCKS, untidy_market


def tracked(folder, prices, constraints=None, **settings):
    prices.to_csv(folder / "prices.csv")
    study = {
        "kind": "tracking",
        "data": {"files": ["prices.csv"], "benchmark": INDEX},
        "constraints": {"max_assets": 2} | (constraints or {}),
        "tracking": {"train": 300, "test": 60, "step": 400, "search": "hill_climbing"} | settings,
    }
    return run(Study.parse(study), folder=folder)


@pytest.fixture(scope="module")
def prices():
    return untidy_market(0, [])


@pytest.fixture(scope="module")
def result(tmp_path_factory, prices):
    return tracked(tmp_path_factory.mktemp("tracking"), prices)


def test_a_windows_charts_and_scores_follow_from_its_weights(result, prices):
    bought = prices.index[300]
    weights, returns = result.table(window=bought)["Weight"], prices.pct_change().iloc[1:361]
    lead = returns[weights.index] @ weights - returns[INDEX]
    assert result.plot("cumulative_difference", window=f"{bought:%Y-%m-%d}").data[0].y == pytest.approx(
        lead.cumsum().to_numpy()
    )
    assert result.table("windows").loc[bought, "MSE × 10⁴"] == pytest.approx(1e4 * (lead.tail(60) ** 2).mean())
    index = prices[INDEX].iloc[:361] / prices[INDEX][bought]
    assert result.plot(window=bought.date()).data[0].y == pytest.approx(index.to_numpy())
    assert result.table("weights_by_window").loc[bought, weights.index].tolist() == weights.tolist()


def test_without_a_window_the_latest_is_shown(result, prices):
    assert result.table().equals(result.table(window=prices.index[700]))
    assert not result.table().equals(result.table(window=prices.index[300]))


def test_a_comparison_is_on_the_last_windows(result):
    last = result.table("windows")["Tracking error (a year)"].iloc[-1]
    table = result.table("searches_and_models", searches="hill_climbing", models=["mse"], last=1)
    assert table["Tracking error (a year)"].tolist() == pytest.approx([last])
    out_of_sample = result.plot("error_by_holdings", last=1).data[1]
    assert out_of_sample.y[out_of_sample.x.index(2)] == pytest.approx(last)


def test_a_search_without_a_portfolio_keeps_its_row_and_says_why(tmp_path, prices):
    found = tracked(tmp_path, prices, annual_mean=5.0)
    table = found.table("searches_and_models", searches="none", models=["mse", "mv"], last=1)
    assert table["Why there is no portfolio"].notna().tolist() == [False, True]


def test_the_ellipse_has_the_tracking_error_asked_for(result, prices):
    returns = prices.pct_change().iloc[401:701]
    assert list(result.assets) == STOCKS
    ellipse, _, _, fixed, index, *_ = result.plot("frontiers", tracking_error=0.2, beta=0.8).data
    assert all(text.startswith("Tracking error 20.0%") for text in ellipse.text)
    assert all(text.endswith("beta 0.80") for text in fixed.text)
    assert index.x[0] == pytest.approx(returns[INDEX].std() * np.sqrt(result.periods_per_year))


@pytest.mark.parametrize(
    ("kind", "name", "options", "message"),
    [
        ("plot", "growth", {"window": "1999-01-01"}, 'no window bought on "1999-01-01"'),
        ("table", "weights", {"window": 0}, 'no window bought on "0"'),
        ("plot", "error_by_width", {"last": 0}, "1 or more"),
        ("plot", "search_path", {"search": "exact"}, "hill_climbing, beam and widened"),
        ("plot", "frontiers", {"tracking_error": 0.001}, "Ask for more"),
        ("plot", "frontiers", {"beta": "high"}, "should be numbers"),
        ("table", "searches_and_models", {"models": ["mze"]}, 'Did you mean "mse"'),
    ],
)
def test_a_bad_option_is_named(result, kind, name, options, message):
    with pytest.raises(InputError, match=message):
        getattr(result, kind)(name, **options)


def test_all_that_one_window_of_an_untidy_market_offers_can_be_drawn(tmp_path):
    found = tracked(tmp_path, untidy_market(1, ["twins", "late listing", "foreign holidays"]), step=5000)
    assert not {"turnover", "weights_by_window", "frontiers"} & set(found.plots)
    assert all(found.plot(name).data for name in found.plots)
    assert all(len(found.table(name)) for name in found.tables)
