import numpy as np
import pandas as pd
import pytest

import engine
from tests.plugins import DATA, study
from tests.untidy import untidy_market


def backtest(function, folder=None, **tables):
    engine.register_strategy("mine")(function)
    strategies = [{"method": "mine"}, {"method": "equal_weight"}]
    result = engine.run(
        study("backtest", backtest={"lookback": "6m", "strategies": strategies}, **tables), folder=folder
    )
    plain = result.to_json()
    own, other = (strategy["fits"] for strategy in plain["strategies"])
    assert all(fit["status"] != "failed" for fit in other)
    return own, " ".join(plain["warnings"]), plain["assets"]


def test_a_strategy_sees_its_window_and_has_no_view_of_later_returns():
    frames = []
    fits, *_ = backtest(lambda returns: frames.append(returns) or np.full(6, 1 / 6))
    returns = engine.load_market(study()).prices[DATA["assets"]].pct_change()
    assert [f"{frame.index[-1]:%Y-%m-%d}" for frame in frames] == [fit["date"] for fit in fits]
    for frame in frames:
        assert frame.to_numpy() == pytest.approx(returns.loc[frame.index, frame.columns].to_numpy())
        for array in (frame.to_numpy(), frame.index.to_numpy()):
            size = array.size
            while array.base is not None:
                array = array.base
            assert array.size == size


def test_a_late_listing_joins_the_frame_when_it_has_a_history(tmp_path):
    untidy_market(0, ["late listing", "halt", "cash"]).to_csv(tmp_path / "prices.csv")
    frames = []
    fits, *_ = backtest(lambda r: frames.append(r) or {"Alpha": 1}, tmp_path, data={"files": ["prices.csv"]})
    assert "Late" not in frames[0] and "Late" in frames[-1]
    assert not any(frame.isna().any(axis=None) for frame in frames)
    assert all(fit["status"] == "feasible" for fit in fits)


@pytest.mark.parametrize(
    ("given", "limits", "held", "words"),
    [
        (pd.Series({"XOM": 0.25, "KO": 0.75}), {}, {"XOM": 0.25, "KO": 0.75}, None),
        ({"KO": 0.5}, {"budget": [0.0, 1.0]}, {"KO": 0.5}, None),
        ({"KO": 0.2, "HD": 0.3}, {}, {"KO": 0.4, "HD": 0.6}, "add up to 50%, so they are scaled"),
        ({"KO": 0.7, "HD": 0.2, "XOM": 0.1}, {"max_weight": 0.55}, {"KO": 0.55, "HD": 0.3, "XOM": 0.15}, "break the"),
    ],
)
def test_weights_go_by_name_and_any_change_to_them_is_told(given, limits, held, words):
    fits, warnings, assets = backtest(lambda returns: given, constraints=limits)
    assert fits[0]["weights"] == pytest.approx([held.get(name, 0) for name in assets])
    assert words in warnings if words else "weights" not in warnings


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (lambda returns: None, "gave None"),
        (lambda returns: [1.0], "there are 6 assets"),
        (lambda returns: {"KO": np.nan}, "NaN or infinite weights, to KO"),
        (lambda returns: {"KOO": 1}, 'Did you mean "KO"'),
        (lambda returns: {"KO": 1, "HD": -1}, "add up to 0%"),
        (lambda returns: returns["Gold"], "raised KeyError at line"),
    ],
)
def test_nonsense_is_named_and_the_other_strategies_go_on(function, words):
    fits, warnings, _ = backtest(function)
    assert {fit["status"] for fit in fits} == {"failed"}
    assert 'plug-in strategy "mine"' in warnings and words in warnings
