"""The resampled frontier, and frontiers period by period."""

import json

import cvxpy as cp
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import engine
from engine.core.errors import InputError, SolverError
from engine.frontier.resampling import bootstrap_rows
from engine.plots.frontier.estimation_error import period_sentence, resampled_sentence
from engine.plots.frontier.view import view_of
from tests.plain_models import random_returns
from tests.untidy import INDEX, untidy_market

RETURNS = pd.DataFrame(
    random_returns(np.random.default_rng(5), 122, 4), pd.date_range("2000-01-31", periods=122, freq="ME"), list("ABCD")
)
MARKET = engine.from_returns(RETURNS)


def run(market=MARKET, **tables):
    return engine.run({"kind": "frontier", **tables}, market=market)


def plain_frontier(returns, points):
    """Long-only weights at evenly spaced means."""
    w, mean = cp.Variable(returns.shape[1]), 100 * returns.mean(axis=0)

    def solve(*more):
        risk = cp.quad_form(w, np.cov(100 * returns.T))
        cp.Problem(cp.Minimize(risk), [w >= 0, cp.sum(w) == 1, *more]).solve(cp.CLARABEL, tol_gap_abs=1e-11)
        return w.value

    least = solve()
    return np.array([least, *(solve(mean @ w >= t) for t in np.linspace(mean @ least, mean.max(), points)[1:])])


def test_resampled_weights_are_the_rank_by_rank_average_of_plain_frontiers():
    random, returns = np.random.default_rng(7), RETURNS.to_numpy()
    drawn = [plain_frontier(returns[random.integers(122, size=122)], 4) for _ in range(6)]
    resampled = engine.efficient_frontier(MARKET, points=4, resamples=6, optimizer={"seed": 7}).resampled
    assert_allclose(resampled.weights, np.mean(drawn, axis=0), atol=2e-4)
    earned = returns @ resampled.weights.T
    assert_allclose([(one.mean, one.risk) for one in resampled.points], np.c_[earned.mean(0), earned.std(0, ddof=1)])
    assert {point.status for point in resampled.points} == {"feasible"}


def test_the_band_of_one_asset_is_the_confidence_interval_of_its_mean():
    band = engine.efficient_frontier(MARKET.select(["A"]), points=2, resamples=500).resampled.band
    reach = 1.645 * RETURNS["A"].std() / 122**0.5
    assert_allclose(band[["low", "high"]].iloc[0], RETURNS["A"].mean() + np.array([-reach, reach]), atol=0.15 * reach)


def test_drawdowns_are_drawn_in_blocks_and_decaying_weights_in_order():
    blocks = [
        engine.efficient_frontier(MARKET, name, points=2, resamples=1).resampled.block for name in ("cdar", "mad")
    ]
    assert blocks == [11, 1]
    rows = bootstrap_rows(100, 10, np.random.default_rng(0))
    assert (np.diff(rows.reshape(10, 10)) % 100 == 1).all()
    assert (np.diff(bootstrap_rows(100, 1, np.random.default_rng(0), in_order=True)) >= 0).all()


@pytest.mark.parametrize(
    ("seed", "measure", "estimates"),
    [
        (0, "volatility", {"history": "all", "mean": "bayes_stein", "risk_free": 0.02, "borrowing_rate": 0.04}),
        (1, "cvar", {"mean": "capm", "history": "all"}),
        (2, "max_drawdown", {"mean": "exponential"}),
        (3, "semideviation", {"risk_free": 0.02}),
    ],
)
def test_on_untidy_markets_every_average_keeps_to_the_limits(seed, measure, estimates):
    kinds = ["late listing", "twins", ["cash", "bills", "coins", "halt"][seed]]
    market = engine.from_prices(untidy_market(seed, kinds), benchmark=INDEX)
    group = {"name": "Pair", "assets": ["Alpha", "Beta"], "min": 0.2}
    limits = {"min_weight": -0.2, "max_weight": 0.6, "budget": [0.5, 1.2], "max_gross": 1.6, "groups": [group]}
    asked = {"points": 4, "resamples": 4, "periods": 2, "split": 0.7}
    result = run(market, risk={"measure": measure}, estimates=estimates, constraints=limits, frontier=asked)
    weights = result.resampled.weights
    assert result.resampled.draws == 4 and len(weights) == 4
    assert weights.min() > -0.2 - 1e-8 and weights.max() < 0.6 + 1e-8 and np.abs(weights).sum(1).max() < 1.6 + 1e-8
    assert weights[:, :2].sum(axis=1).min() > 0.2 - 1e-8
    assert all(result.plot(name).data for name in ("frontier", "resampled", "resampled_weights", "periods"))
    assert (len(result.table("resampled")), len(result.table("periods"))) == (4, 2)
    assert "bootstrap" in resampled_sentence(view_of(result)) and "2 periods" in period_sentence(view_of(result))
    json.dumps(result.to_json(), allow_nan=False)


def test_returns_after_a_split_score_the_averages_and_change_nothing_else():
    asked, later = {"points": 3, "resamples": 5, "periods": 2, "split": "2006-12-31"}, RETURNS.index > "2006-12-31"
    changed = RETURNS.mul(np.where(later, -2, 1), axis=0)
    first, second = (run(engine.from_returns(each), frontier=asked).to_json() for each in (RETURNS, changed))
    assert (first["resampled"], first["periods"]) == (second["resampled"], second["periods"])
    earned = RETURNS[later] @ first["resampled"]["points"][1]["weights"]
    figures = {"mean": earned.mean(), "growth": (1 + earned).prod() ** (1 / len(earned)) - 1, "risk": earned.std()}
    assert first["out_of_sample"]["resampled"][1] == pytest.approx(figures)


def test_samples_without_a_frontier_are_left_out_and_said_to_be(monkeypatch):
    from engine.study import estimation_error

    solve, calls = estimation_error.solve_points, iter(range(100))

    def failing(*given):
        if (call := next(calls)) == 0 or call > 3:
            raise SolverError("No luck.")
        return solve(*given)

    monkeypatch.setattr(estimation_error, "solve_points", failing)
    some, none = (engine.efficient_frontier(MARKET, points=2, resamples=4) for _ in range(2))
    assert some.resampled.draws == 3 and "leaves out 1 of its 4" in some.warnings[-1]
    assert_allclose(some.resampled.weights.sum(axis=1), 1)
    assert none.resampled is None and "no resampled one. No luck." in none.warnings[-1]


def test_each_period_has_the_plain_frontier_of_its_own_returns():
    periods = run(frontier={"points": 3, "periods": 3}).to_json()["periods"]
    assert [one["end"] for one in periods] == ["2003-05-31", "2006-10-31", "2010-02-28"]
    assert [one["start"] for one in periods[1:]] == ["2003-05-31", "2006-10-31"]
    for period, returns in zip(periods, np.array_split(RETURNS.to_numpy(), 3), strict=True):
        assert_allclose([point["weights"] for point in period["points"]], plain_frontier(returns, 3), atol=2e-4)


def test_periods_keep_to_limits_on_holdings():
    frontier = engine.efficient_frontier(MARKET, points=3, periods=2, max_assets=2)
    assert max(np.count_nonzero(point.vector) for period in frontier.periods for point in period.points) == 2


@pytest.mark.parametrize(
    ("tables", "told"),
    [
        ({"frontier": {"periods": 13}}, "too short.*at most 12 periods"),
        ({"frontier": {"resamples": 2}, "constraints": {"max_assets": 2}}, "cannot keep to max holdings"),
        ({"frontier": {"resamples": 2}, "scenarios": {"simulate": True, "count": 256}}, "Stop simulating"),
        ({"frontier": {"periods": 2}, "market": engine.from_moments([0.1, 0.2], np.eye(2))}, "assumptions have none"),
        ({"frontier": {"resamples": -1}}, "frontier.resamples"),
    ],
)
def test_what_cannot_apply_is_refused_with_the_reason(tables, told):
    with pytest.raises(InputError, match=told):
        run(**tables)


def test_a_study_that_asks_for_neither_has_neither():
    result = run(frontier={"points": 2})
    assert not {"resampled", "periods"} & {*result.to_json(), *result.plots, *result.tables}


def test_a_period_whose_limits_are_out_of_reach_is_left_out_and_named():
    prices = engine.load_dataset().between("2013").prices[["KO", "PEP"]]
    index = prices["KO"].pct_change().fillna(0)
    index.iloc[len(index) // 2 + 1 :] += 0.002 * np.cos(np.arange(len(index) - len(index) // 2 - 1) * np.pi)
    market = engine.from_prices(prices, benchmark=(1 + index).cumprod().rename("Index"))
    # KO strays by 3.2% a year in the second half, not at all in the first, and so by 2.2% in all.
    frontier = engine.efficient_frontier(market, max_annual_tracking_error=0.027, periods=2, points=3)
    assert [period.start.year for period in frontier.periods] == [2013]
    assert any("2022-12-28 has no frontier" in text and "least tracking error" in text for text in frontier.warnings)
    assert len(frontier.table("periods")) and frontier.plot("periods").data
