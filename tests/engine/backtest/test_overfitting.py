"""The probability of backtest overfitting, against a plain loop."""

from itertools import combinations

import numpy as np
import pytest
from scipy.stats import rankdata

from engine.backtest.overfitting import logits_of
from engine.core.errors import StudyError
from tests.backtests import EQUAL, FREE, backtest, market_of, random_market


def plain_logits(excess, blocks):
    parts, logits = np.array_split(np.arange(len(excess)), blocks), []
    for chosen in combinations(range(blocks), blocks // 2):
        inside = np.zeros(len(excess), dtype=bool)
        inside[np.concatenate([parts[block] for block in chosen])] = True
        before, after = (half.mean(axis=0) / half.std(axis=0, ddof=1) for half in (excess[inside], excess[~inside]))
        rank = rankdata(after)[np.argmax(before)] / (excess.shape[1] + 1)
        logits.append(np.log(rank / (1 - rank)))
    return np.sort(logits)


def only(*names):
    return [{"name": name, "method": "fixed", "weights": {name: 1}} for name in names]


@pytest.mark.parametrize("columns", [[0, 1], [0, 1, 2, 3, 4], [0, 1, 1, 2]])
def test_the_logits_are_those_of_a_plain_loop(columns):
    excess = np.random.default_rng(0).normal(0.001, 0.01, (103, 5))[:, columns]
    assert np.sort(logits_of(excess, 8)) == pytest.approx(plain_logits(excess, 8))


def test_a_backtest_reports_it_on_excess_returns_in_sixteen_blocks():
    market = random_market(200, 3)
    result = backtest(market, *only(*"ABC"), start="2020-01-06", tables={"estimates": {"risk_free": 0.2}})
    excess = market.table[list("ABC")].pct_change().to_numpy()[1:]
    excess = excess - result.backtest.strategies[0].basis.risk_free[:, None]
    expected = np.mean(plain_logits(excess, 16) <= 0)
    assert result.to_json()["luck"]["overfitting_probability"] == pytest.approx(expected)
    bars = result.plot("overfitting").data
    assert (sum(bars[0].y), sum(bars[1].y)) == pytest.approx((expected, 1 - expected))


def test_true_skill_is_not_overfitting_and_luck_is_half_the_time():
    noise = np.random.default_rng(1).normal(0, 0.01, (60, 160, 10))
    assert np.mean([logits_of(one, 8) <= 0 for one in noise]) == pytest.approx(0.5, abs=0.08)
    assert (logits_of(noise[0] + 0.01 * np.eye(10)[3], 8) > 0).all()


def test_a_winner_that_is_ruined_in_the_other_half_counts_against_the_backtest():
    steps = np.random.default_rng(2).normal([0.01, 0], [0.002, 0.01], (97, 2))
    steps[-1, 0] = -0.6
    market = market_of(dict(zip("AB", np.cumprod(1 + steps, axis=0).T, strict=True)))
    levered = {"method": "fixed", "weights": {"A": 2}, "constraints": FREE | {"budget": [2, 2]}}
    found = backtest(market, levered, *only("B"), start="2020-01-06", rebalance="every_period").backtest
    assert found.strategies[0].ruined
    # Where it wins it is ruined next; where it is ruined the other wins, and is outdone next.
    assert found.overfitting.probability == 1


@pytest.mark.parametrize(
    ("days", "strategies", "reason"),
    [(100, [EQUAL], "two strategies"), (100, [EQUAL, {"method": "equal_weight"}], "differ"), (20, only(*"AB"), "24")],
)
def test_where_it_has_no_meaning_it_is_none_with_the_reason(days, strategies, reason):
    result = backtest(random_market(days), *strategies, start="2020-01-06")
    luck = result.to_json()["luck"]
    assert luck["overfitting_probability"] is None and reason in luck["overfitting_sentence"]
    with pytest.raises(StudyError, match=reason):
        result.plot("overfitting")
