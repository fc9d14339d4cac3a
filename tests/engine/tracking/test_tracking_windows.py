"""Rolling windows, through a study, on price files with late listings and gaps."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from engine import InputError, Study, run
from engine.cli.commands import main
from engine.tracking.compare import by_method, by_size, by_width, compare
from tests.plain_models import random_returns

WINDOWS = {"train": 100, "test": 30, "step": 20}

YEARLY = 365.25 * 5 / 7  # Weekdays, with no holidays.


@pytest.fixture
def prices():
    rng = np.random.default_rng(0)
    levels = 50 * np.cumprod(np.vstack([np.ones(12), 1 + random_returns(rng, 200, 12)]), axis=0)
    table = pd.DataFrame(levels[:, :10], pd.bdate_range("2020-01-01", periods=201, name="Date"), list("ABCDEFGHIJ"))
    return table.assign(INDEX=levels.sum(axis=1))


@pytest.fixture
def tracked(tmp_path):
    def result(table, constraints=None, data=None, workers=1, **tracking):
        table.to_csv(tmp_path / "prices.csv")
        study = {
            "kind": "tracking",
            "data": {"files": ["prices.csv"], "benchmark": "INDEX", **(data or {})},
            "constraints": {"max_assets": 4} if constraints is None else constraints,
            "tracking": WINDOWS | tracking,
        }
        return run(Study.parse(study), folder=tmp_path, workers=workers)

    return result


def weights_of(result):
    return pd.DataFrame([window["weights"] for window in result.to_json()["windows"]], columns=list(result.assets))


def test_the_command_line_reports_each_window_with_a_whole_test_part(prices, tmp_path, capsys):
    prices.to_csv(tmp_path / "prices.csv")
    (tmp_path / "study.toml").write_text(
        'kind = "tracking"\n[data]\nfiles = ["prices.csv"]\nbenchmark = "INDEX"\n'
        "[constraints]\nmax_assets = 4\n[tracking]\ntrain = 100\ntest = 30\n"
    )
    assert main(["run", str(tmp_path / "study.toml")]) == 0
    output, returns = json.loads(capsys.readouterr().out), prices.pct_change()
    assert len(output["windows"]) == 4
    for window, end in zip(output["windows"], range(100, 200, 20), strict=False):
        own = returns[output["assets"]] @ window["weights"]
        gap = own - returns["INDEX"]
        assert [window["train_end"], window["test_end"]] == [f"{prices.index[at]:%F}" for at in (end, end + 30)]
        assert window["in_sample_mse"] == pytest.approx((gap.iloc[end - 99 : end + 1] ** 2).mean())
        own, index, gap = (series.iloc[end + 1 : end + 31] for series in (own, returns["INDEX"], gap))
        assert window["out_of_sample"] == pytest.approx(
            {
                "mse": (gap**2).mean(),
                "rmse": (gap**2).mean() ** 0.5,
                "mae": gap.abs().mean(),
                "annual_tracking_error": gap.std() * YEARLY**0.5,
                "annual_downside_error": ((gap.clip(upper=0) ** 2).mean() * YEARLY) ** 0.5,
                "annual_excess_return": YEARLY * gap.mean(),
                "beta": np.polyfit(index, own, 1)[0],
                "annual_certainty_equivalent": YEARLY * (own.mean() - own.var() / 2),
                "annual_certainty_difference": YEARLY * (gap.mean() - (own.var() - index.var()) / 2),
            }
        )
    assert output["out_of_sample_mse"] == pytest.approx(np.mean([w["out_of_sample_mse"] for w in output["windows"]]))


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"search": "widened", "validation": 20},
        {"rebalancing": "linear"},
        {"model": "sortino_match", "annual_hurdle": -0.5},
        {"index_weights": "equal"},
    ],
)
def test_test_period_prices_cannot_change_a_windows_weights(prices, tracked, settings):
    prices.iloc[118:123, 0] = np.nan
    later = prices.copy()
    later.iloc[121:] *= np.random.default_rng(1).lognormal(0, 0.02, (80, 11))
    later.iloc[121:, :3] = np.nan
    before, after = weights_of(tracked(prices, **settings)), weights_of(tracked(later, **settings))
    assert before[:2].equals(after[:2])
    assert not np.allclose(before[2:], after[2:])


def test_workers_do_not_change_the_result(prices, tracked):
    assert np.allclose(weights_of(tracked(prices)), weights_of(tracked(prices, workers=2)), atol=1e-9)


def test_a_late_stock_joins_once_it_has_a_whole_training_part(prices, tracked):
    prices["LATE"] = prices["INDEX"].iloc[30:]
    result = tracked(prices)
    assert weights_of(result)["LATE"].tolist() == pytest.approx([0, 0, 1, 1])
    assert any("1 stock (LATE) could not be used" in text for text in result.warnings)


def test_a_delisted_stock_passes_its_weight_on_and_is_no_zero_return(prices, tracked):
    prices.iloc[111:, 0] = np.nan
    result = tracked(prices, {"bounds": {"A": (0.3, 1.0)}})
    weights, returns = weights_of(result), prices.pct_change().iloc[101:131]
    first = weights.iloc[0]
    own = (returns[first.index] @ first).fillna(returns[first.index[1:]] @ first[1:] / first[1:].sum())
    assert result.to_json()["windows"][0]["out_of_sample_mse"] == pytest.approx(((own - returns["INDEX"]) ** 2).mean())
    assert not weights["A"][1:].any()
    assert any("require a position in 1 stock (A)" in text for text in result.warnings)
    assert any("sold at its last price" in text for text in result.warnings)


def test_no_move_is_lost_in_a_gap(prices, tracked):
    whole = prices["A"].copy()
    prices.iloc[50:53, 0] = np.nan
    panel = tracked(prices).rolled.plan.panel
    assert panel.returns[49:52, 0] == pytest.approx(prices["INDEX"].pct_change().iloc[50:53].to_numpy())
    assert np.prod(1 + panel.returns[:, 0]) == pytest.approx(whole.iloc[-1] / whole.iloc[0])


def test_the_index_may_be_weights_on_the_assets(prices, tracked):
    result = tracked(prices, index_weights={"B": 5, "E": 3, "H": 2})
    assert np.allclose(weights_of(result)[["B", "E", "H"]], [0.5, 0.3, 0.2], atol=1e-6)
    weekly = tracked(prices, data={"frequency": "weekly"}, index_weights={"B": 1, "E": 1}, train=20, test=5)
    assert weekly.periods_per_year == 52
    assert weekly.rolled.out_of_sample.mse < 1e-16


def test_a_fund_is_scored_on_the_same_test_parts_and_is_not_bought(prices, tracked):
    prices["FUND"] = 100 * (1 + (prices["INDEX"].pct_change() - 1e-4).fillna(0)).cumprod()
    output = tracked(prices, fund="FUND").to_json()
    assert "FUND" not in output["assets"]
    assert output["fund"]["mse"] == pytest.approx(1e-8)
    assert output["fund"]["annual_excess_return"] == pytest.approx(-1e-4 * YEARLY)


def test_turnover_counts_from_the_drifted_weights(prices, tracked):
    result = tracked(prices, cost=0.002)
    weights, output = weights_of(result), result.to_json()
    grown = weights.iloc[0] * (prices.iloc[120] / prices.iloc[100]).drop("INDEX")
    assert output["windows"][1]["turnover"] == pytest.approx((weights.iloc[1] - grown / grown.sum()).abs().sum() / 2)
    assert output["annual_cost"] == pytest.approx(2 * output["turnover"] * 0.002 * YEARLY / 20)


@pytest.mark.parametrize("kind", ["linear", "quadratic"])
@pytest.mark.parametrize("search", ["auto", "beam"])
def test_rebalancing_trades_less(prices, tracked, kind, search):
    fresh = tracked(prices, search=search).rolled.turnover
    assert tracked(prices, search=search, rebalancing=kind).rolled.turnover < 0.6 * fresh


def test_comparisons_repeat_the_last_windows_and_name_what_they_cannot_do(prices, tracked):
    rolled = tracked(prices, {"max_assets": 4, "max_weight": 0.4}, search="hill_climbing").rolled
    sizes = compare(by_size(rolled.plan), 2)
    assert set(sizes.refused) == {1, 2}
    assert sizes.trials[4].out_of_sample.mse == pytest.approx(
        np.mean([w.out_of_sample.mse for w in rolled.windows[2:]])
    )
    widths = compare(by_width(rolled.plan, ["beam"], ["mse"]), 2)
    assert widths.trials["beam", "mse", 1].in_sample == sizes.trials[4].in_sample
    methods = compare(by_method(rolled.plan, ["beam"], ["mse", "gmv"]), 2).trials
    assert methods["beam", "mse"].in_sample.mse < methods["beam", "gmv"].in_sample.mse


def test_the_bundled_stocks_are_said_to_be_survivors_that_drift_above_the_index():
    study = {"kind": "tracking", "data": {"start": "2017-01-01"}, "tracking": {"step": 250}}
    warnings = " ".join(run(Study.parse(study)).warnings)
    assert "flatter the past" in warnings
    assert "dividends" in warnings
    study["data"]["dataset"] = "synthetic"
    assert not run(Study.parse(study)).warnings


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"data": {"benchmark": "none"}}, "needs an index to follow"),
        ({"train": 190}, "needs 220 returns .* there are 200"),
        ({"constraints": {"max_assets": 3, "max_weight": 0.25}}, "75%"),
        ({"index_weights": {"Z": 1}}, 'no column "Z"'),
        ({"index_weights": "market_caps"}, "data.market_caps"),
        ({"model": "mv", "annual_mean": 9.0}, "ends on 2020-05-20: The target return"),
    ],
)
def test_what_is_missing_is_named(prices, tracked, changes, message):
    with pytest.raises(InputError, match=message):
        tracked(prices, **changes)


@pytest.mark.parametrize(("rebalancing", "workers"), [("fresh", 1), ("fresh", 2), ("quadratic", 1)])
@pytest.mark.parametrize("lost", [0, 2])
def test_a_window_with_no_answer_is_named_and_costs_no_other(prices, tracked, rebalancing, workers, lost):
    whole, day = tracked(prices, {"max_weight": 0.125}), prices.index[100 + 20 * lost]
    prices.loc[day, ["A", "B", "C"]] = np.nan
    result = tracked(prices, {"max_weight": 0.125}, workers=workers, rebalancing=rebalancing)
    output, ends = result.to_json(), [window["train_end"] for window in whole.to_json()["windows"]]
    assert [one["train_end"] for one in output["skipped_windows"]] == [ends.pop(lost)]
    assert [window["train_end"] for window in output["windows"]] == ends
    assert any("1 of 4 windows" in text and f"{day:%Y-%m-%d}" in text for text in result.warnings)
    traded = 2 * sum(window["turnover"] for window in output["windows"][1:])
    years = (60 if lost else 40) / YEARLY
    assert output["annual_cost"] == pytest.approx(traded * result.rolled.plan.settings.cost / years)


def test_plans_are_compared_on_the_same_windows(prices, tracked):
    prices.loc[prices.index[140], ["A", "B", "C"]] = np.nan
    plan = tracked(prices, {"max_weight": 0.125}).rolled.plan
    loose = replace(plan, constraints=plan.constraints.changed(max_weight=0.5))
    found = compare({"tight": plan, "loose": loose}, 4)
    assert (list(found.trials), list(found.refused), found.windows) == (["loose"], ["tight"], 4)
    found = compare({"tight": plan, "loose": loose}, 2, starts=[0, 20, 60])
    assert (len(found.trials), found.windows) == (2, 2)


def test_auto_meets_its_targets_on_the_sp500(reference):
    data = {"files": ["adjclose_2013_2018.csv.gz"], "benchmark": "GSPC", "start": "2015-01-01", "end": "2018-01-31"}
    study = Study.parse({"kind": "tracking", "data": data, "constraints": {"max_assets": 32}})
    output = run(study, folder=reference / "sp500").to_json()
    assert len(output["windows"]) == 11
    assert output["out_of_sample_mse"] <= 0.020e-4
