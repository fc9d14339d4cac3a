"""Results keep the names that programs refer to, and pages get the textbook's terms."""

import pandas as pd
import pytest

from engine import Study, run
from engine.backtest.presets import PRESETS
from engine.backtest.settings import strategy_names
from engine.backtest.titles import strategy_titles, titled
from engine.study.kinds.backtest import terms_of

DEFAULT_NAMES = {
    "equal_weight": "Equal weight",
    "fixed": "Fixed weights",
    "inverse_volatility": "Inverse volatility",
    "sharpe_weighted": "Sharpe-weighted",
    "most_diversified": "Most diversified",
    "risk_parity": "Risk parity",
    "hrp": "Hierarchical risk parity",
    "min_risk": "Least risk",
    "max_ratio": "Best ratio",
    "max_utility": "Best utility",
    "target_return": "Target return",
    "treynor_black": "Treynor-Black",
    "black_litterman": "Black-Litterman",
    "track_index": "Track the index",
}
PRESET_NAMES = {
    "starters": "1/N; Risk parity; Most diversified; Least risk; Best ratio",
    "classics": "1/N; Sharpe-weighted; Most diversified; Tangency; Treynor-Black; Black-Litterman",
    "rebalancing": "Never; Yearly; Quarterly; Monthly; Every period; On a 2% band",
    "tails": "Least variance; Least CVaR; Best Sharpe ratio; Best return for CVaR",
    "pareto": "1/N; Least variance; Pareto DE, long-only; Pareto DE, short sales",
}
DATA = {"start": "2019-01-01", "assets": ["AAPL", "KO", "XOM"], "frequency": "weekly"}


def study_of(risk=None, **backtest):
    return Study.parse({"kind": "backtest", "data": DATA, "risk": risk or {}, "backtest": backtest})


def test_default_names_never_change():
    assert strategy_names([(None, method) for method in DEFAULT_NAMES]) == tuple(DEFAULT_NAMES.values())
    assert {
        key: "; ".join(study_of(strategies=PRESETS[key].value).backtest.names) for key in PRESET_NAMES
    } == PRESET_NAMES


def test_a_result_has_names_and_its_titled_twin_has_the_same_figures():
    study = study_of(baseline="Least risk", refit="yearly")
    named, shown = (run(each).to_json() for each in (study, study.changed(backtest=titled(terms_of(study)))))
    assert "; ".join(one["name"] for one in named["strategies"]) == PRESET_NAMES["starters"]
    assert (named["benchmark"]["name"], named["luck"]["baseline"]) == ("SP500", "Least risk")
    assert shown["luck"]["baseline"] == "Minimum variance"
    for part in (lambda result: result["strategies"], lambda result: result["luck"]["strategies"]):
        assert [one | {"name": ""} for one in part(named)] == [one | {"name": ""} for one in part(shown)]


def test_a_title_follows_the_strategys_own_measure_and_spares_typed_names():
    strategies = [
        {"method": "min_risk"},
        {"method": "max_ratio"},
        {"method": "max_ratio", "risk": {"measure": "volatility"}},
        {"method": "max_utility", "risk_aversion": 4},
        {"method": "min_risk", "name": "Least risk of all"},
        {"method": "hrp", "name": "1/N"},
        {"method": "hrp", "name": "Maximum Sharpe"},
        {"method": "equal_weight", "name": "Tangency"},
    ]
    assert strategy_titles(terms_of(study_of({"measure": "cvar", "confidence": 0.9}, strategies=strategies))) == (
        "Minimum CVaR 90%",
        "Maximum return / CVaR 90%",
        "Maximum Sharpe 2",
        "Maximum utility (A = 4)",
        "Least risk of all",
        "1/N",
        "Maximum Sharpe",
        "Tangency",
    )


def test_a_title_does_not_take_the_benchmarks_name():
    settings = titled(terms_of(study_of(baseline="Equal weight")), benchmark="Equal weight")
    assert settings.baseline == "Equal weight" and settings.names[0] == "Equal weight 2"


@pytest.mark.parametrize(
    ("settings", "about", "reason"),
    [
        ({"lookback": "2y"}, "2021-01-01", "estimation window (a lookback of 2 years)"),
        ({"lookback": "1y", "lag": 2}, "2020-01-15", "(a lookback of 1 year) and a lag of 2 periods"),
        ({"lookback": "10y"}, "2021-01-01", "too few for the lookback"),
        ({"start": "2022-06-03"}, "2022-06-03", "first trade is set to 2022-06-03"),
    ],
)
def test_a_backtest_says_why_it_starts_after_its_data(settings, about, reason):
    contest = run(study_of(strategies=[{"method": "inverse_volatility"}], **settings)).backtest
    assert abs(contest.dates[0] - pd.Timestamp(about)).days < 14 and reason in contest.reason_for_start
