"""Chosen on the page, with its long-only sidebar and quarterly refit, a preset still does what its thesis did."""

import pytest

import engine
from tests.ui.pages import open_page, rerun
from ui.sharing.packing import from_link


def chosen(preset):
    app = open_page("pages/Backtest.py", {"data.market_caps": "equal"}, every_tab=False)
    app.selectbox("backtest/preset").set_value(preset)
    assert rerun(app).selectbox("backtest/preset").value == preset
    return app


def run_on(app, data, **backtest):
    study = from_link("".join(app.query_params["study"]))
    result = engine.run(study.changed(data=data, backtest=study.backtest.changed(**backtest))).to_json()
    return result["assets"], {one["name"]: one for one in result["strategies"]}


def test_the_page_says_that_the_classic_methods_have_their_own_timing():
    app = chosen("classics")
    assert app.selectbox("backtest.lookback").disabled and app.selectbox("backtest.refit").disabled
    assert any("lookback (5 years) and refit (never)" in one.value.replace("\\", "") for one in app.caption)
    assert not chosen("tails").selectbox("backtest.refit").disabled


def test_treynor_black_wins_among_the_six_classic_methods(reference):
    folder = reference / "stocks30"
    data = {"files": [str(folder / "adjclose_2013_2018.csv")], "market_caps": str(folder / "market_caps.csv")}
    outcomes = run_on(chosen("classics"), data | {"benchmark": "GSPC"})[1]
    ranked = sorted(outcomes, key=lambda name: -outcomes[name]["total_return"])
    assert ranked == ["Treynor-Black", "Tangency", "Black-Litterman", "Most diversified", "Sharpe-weighted", "1/N"]


def test_de_on_modified_cvar_holds_the_three_defensive_sectors(reference):
    data = {"files": [str(reference / "sector_etfs" / "close_2012_2019.csv")], "benchmark": "SPY"}
    assets, outcomes = run_on(chosen("pareto"), data, start="2014-12-31", refit="never", cost=0)
    weights = dict(zip(assets, outcomes["Pareto DE, long-only"]["fits"][0]["weights"], strict=True))
    assert [weights[fund] for fund in ("XLP", "XLU", "XLV")] == pytest.approx([0.25, 0.41, 0.21], abs=0.04)
    assert outcomes["Least variance"]["total_return"] == pytest.approx(0.528, abs=5e-4)
