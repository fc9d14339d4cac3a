"""The fund, the index's weights, the widths, the restarts and the race, against plain pandas and cvxpy."""

import cvxpy as cp
import numpy as np
import pytest

import engine
from engine import InputError, Study, run
from engine.tracking.settings import suited_windows
from tests.untidy import INDEX, STOCKS, untidy_market


@pytest.fixture(scope="module")
def prices():
    return untidy_market(0, [])


@pytest.fixture
def tracked(tmp_path, prices):
    def made(data=None, optimizer=None, table=prices, **settings):
        table.to_csv(tmp_path / "prices.csv")
        study = {
            "kind": "tracking",
            "data": {"files": ["prices.csv"], "benchmark": INDEX} | (data or {}),
            "constraints": {"max_assets": 3},
            "optimizer": {"evaluations": 1500} | (optimizer or {}),
            "tracking": {"train": 300, "test": 60, "step": 5000, "search": "hill_climbing"} | settings,
        }
        return run(Study.parse(study), folder=tmp_path)

    return made


def bundled(optimizer=None, **settings):
    data = {"start": "2019-01-01", "end": "2021-06-30"}
    tracking = {"model": "sortino_match", "search": "none", "step": 5000, "restarts": 4} | settings
    return run({"kind": "tracking", "data": data, "tracking": tracking, "optimizer": optimizer or {}})


def traces(figure):
    return {trace.name: trace for trace in figure.data}


def test_the_fund_is_in_the_chart_of_returns(tracked, prices):
    fund = STOCKS[0]
    drawn = traces(tracked(fund=fund).plot("returns"))
    assert drawn[fund].y == pytest.approx(prices[fund].pct_change().iloc[1:361].to_numpy())


@pytest.mark.parametrize("by_caps", [False, True])
def test_the_weights_stand_beside_those_of_the_index(tracked, by_caps):
    sizes = {name: float(place) for place, name in enumerate(STOCKS, 1)}
    result = tracked({"market_caps": sizes}) if by_caps else tracked(index_weights=sizes)
    own, index = result.plot("weights_against_index").data
    assert list(index.x) == list(own.x) == STOCKS[::-1]
    assert index.y == pytest.approx([sizes[name] / sum(sizes.values()) for name in index.x])
    assert own.y == pytest.approx(result.table()["Weight"].reindex(own.x, fill_value=0).to_numpy())


def test_a_view_that_lacks_its_input_says_what_it_needs(tracked):
    result = tracked()
    for name, needed in {"weights_against_index": "market_caps", "restarts": "a heuristic optimizer"}.items():
        with pytest.raises(InputError, match=needed):
            result.plot(name)


def test_each_model_has_a_line_up_to_a_width_of_15(tracked):
    result, options = tracked(validation=40), {"searches": "widened", "models": ["mse", "gmv"]}
    errors, counts = (traces(result.plot(name, **options)) for name in ("error_by_width", "holdings_by_width"))
    assert list(errors) == list(counts) == ["Squared error", "Minimum variance"]
    alone = tracked(validation=40, search="widened", model="gmv", width=15).to_json()
    assert errors["Minimum variance"].x[-1] == 15
    assert errors["Minimum variance"].y[-1] == pytest.approx(alone["out_of_sample"]["annual_tracking_error"])
    assert counts["Minimum variance"].y[-1] == alone["stocks"]


def test_each_restart_is_scored_on_its_own_weights_and_the_best_is_held(tracked):
    late = untidy_market(1, ["late listing"])
    result = tracked(optimizer={"name": "random", "evaluations": 50}, table=late, restarts=4)
    (window,), table = result.to_json()["windows"], result.table("restarts")
    weights = np.array([restart["weights"] for restart in window["restarts"]])
    returns = late.pct_change().iloc[1:361]
    leads = returns[list(result.assets)].fillna(0).to_numpy() @ weights.T - returns[[INDEX]].to_numpy()
    rmse = np.sqrt((leads[:300] ** 2).mean(axis=0))
    assert len(set(rmse)) == 4
    assert table["Objective"].to_numpy() == pytest.approx(rmse)
    yearly = leads[300:].std(axis=0, ddof=1) * np.sqrt(result.periods_per_year)
    assert table["Tracking error (a year)"].to_numpy() == pytest.approx(yearly)
    assert table["Chosen"].eq("Yes").tolist() == (rmse == rmse.min()).tolist()
    assert window["weights"] == pytest.approx(weights[rmse.argmin()])
    for bars in result.plot("restarts").data:
        assert bars.y == pytest.approx(weights[:, result.assets.index(bars.name)])


@pytest.mark.parametrize("optimizer", [{}, {"name": "pso", "evaluations": 4000}])
def test_without_the_tie_break_unlike_portfolios_share_the_ratio(optimizer):
    tied, untied = bundled(optimizer), bundled(optimizer, tie_break=False)
    market = engine.load_dataset().between("2019-01-01", "2021-06-30")
    returns = market.table.pct_change().iloc[1:501]

    def ratio(stocks, weights):
        falls = np.minimum(stocks - stocks.mean(axis=0), 0) @ weights
        hurdle = 1.02 ** (1 / untied.periods_per_year) - 1
        return (stocks.mean(axis=0) @ weights - hurdle) / np.sqrt(np.mean(falls**2))

    wanted = ratio(returns[["SP500"]].to_numpy(), np.ones(1))
    weights = np.array([restart["weights"] for restart in untied.to_json()["windows"][0]["restarts"]])
    stocks = returns[list(untied.assets)].to_numpy()
    assert [ratio(stocks, each) for each in weights] == pytest.approx([wanted] * 4, abs=1e-4)
    assert np.abs(weights[1:] - weights[0]).sum(axis=1).min() / 2 > 0.2
    assert untied.to_json()["in_sample_mse"] > 1.5 * tied.to_json()["in_sample_mse"]
    assert any("Without its tie-break" in text for text in untied.warnings)


@pytest.mark.parametrize("model", ["mse", "downside"])
def test_a_race_is_measured_from_the_least_loss_on_the_stocks_held(tracked, prices, model):
    result = tracked(model=model, validation=50)
    returns = prices.pct_change().iloc[1:251]
    stocks, weights = returns[result.table().index].to_numpy(), cp.Variable(len(result.table()), nonneg=True)
    lead = 100 * (stocks @ weights - returns[INDEX].to_numpy())
    squares = cp.sum_squares(cp.neg(lead) if model == "downside" else lead)
    least = np.sqrt(cp.Problem(cp.Minimize(squares), [cp.sum(weights) == 1]).solve(cp.CLARABEL) / 250) / 100

    options = {"optimizers": ["random", "de"], "seeds": 3}
    table = result.table("race", **options)
    assert list(table.index) == ["DE", "Random search"]
    assert table["Median objective"].to_numpy() / (1 + table["Median gap"].to_numpy()) == pytest.approx(least, rel=1e-6)
    gaps = np.array(traces(result.plot("convergence", **options))["Random search"].y)
    assert (np.diff(gaps) <= 0).all() and gaps[0] > gaps[-1]
    assert gaps[-1] == pytest.approx(table["Median gap"]["Random search"], abs=1e-6)


def test_gaps_stay_small_where_the_best_objective_is_zero():
    table = bundled(tie_break=False).table("race", optimizers="pso", seeds=1)
    assert 0 <= table["Median gap"]["PSO"] < 1e-3


def test_a_larger_and_longer_search_ends_with_a_smaller_gap(tracked):
    (cells,) = tracked(search="none").plot("population_map", optimizer="de").data
    assert (cells.x[0], cells.y[0], cells.x[-1], cells.y[-1]) == ("10", "10", "200", "400")
    assert cells.z[-1][-1] < cells.z[0][0] - 1


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("convergence", {"optimizers": ["exact"]}, 'no heuristic "exact"'),
        ("convergence", {"seeds": 0}, "seeds"),
        ("population_map", {"optimizer": "jade"}, 'with a map "jade"'),
        ("error_by_width", {"searches": "auto"}, "beam and widened"),
    ],
)
def test_a_bad_option_is_named(tracked, name, options, message):
    with pytest.raises(InputError, match=message):
        tracked().plot(name, **options)


@pytest.mark.parametrize("dataset", ["industries", "asset-classes", "indices"])
def test_data_that_are_no_stocks_are_not_called_survivors(dataset):
    windows = {"train": 600, "step": 2000} if dataset == "indices" else {"train": 30, "test": 10, "step": 50}
    result = run({"kind": "tracking", "data": {"dataset": dataset}, "tracking": windows})
    assert not [text for text in result.warnings if "survivors" in text or "dividends" in text]


@pytest.mark.parametrize("frequency", ["weekly", "monthly", "quarterly", "yearly"])
def test_the_suited_windows_fit_any_history_that_can_have_one(frequency):
    for returns in range(6, 300):
        train, test, step = suited_windows(frequency, returns)
        assert train >= 5 and train + test <= returns and 1 <= step <= test
