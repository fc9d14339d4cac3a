import numpy as np
import pytest

from engine import InputError, Study, run

PUT = {"name": "Put", "underlying": "SP500", "type": "put", "volatility": "VIX", "expiry": 0.2}


def options_study(contracts):
    data = {"assets": ["AAPL", "KO", "SP500"], "start": "2014-01-03", "end": "2018-06-29", "frequency": "weekly"}
    scenarios = {"count": 256, "horizon": 8, "contracts": contracts}
    tables = {"risk": {"measure": "cvar", "confidence": 0.875}, "frontier": {"points": 4}, "scenarios": scenarios}
    return run(Study.parse({"version": 1, "kind": "options", "data": data} | tables))


@pytest.fixture(scope="module")
def result():
    return options_study([PUT])


def test_every_plot_and_table_needs_no_option(result):
    assert all(result.plot(name).data for name in result.plots)
    assert all(len(result.table(name)) for name in result.tables)


def test_outcomes_are_those_of_the_scenarios_with_and_without_the_put(result):
    scenarios, weights = result.scenario_set.estimates.scenarios, result.frontier.min_risk.vector
    assert weights[-1] > 0.001
    stocks = scenarios[:, :3] @ weights[:3] / weights[:3].sum()
    tails = [-np.sort(returns)[:32].mean() for returns in (stocks, scenarios @ weights)]
    assert result.table()["CVaR"].tolist() == pytest.approx(tails)
    nearest = min(result.without_options.points, key=lambda point: abs(point.mean - (scenarios @ weights).mean()))
    assert result.table(versus="efficient").loc["Without options", "CVaR"] == pytest.approx(nearest.risk)


def test_a_point_is_chosen_by_its_position_and_a_series_by_its_name(result):
    point = result.frontier.points[2]
    assert result.plot(portfolio=2).data[-1].x == pytest.approx([point.risk])
    held = result.table("weights", portfolio=2)["Weight"].reindex(result.assets, fill_value=0)
    assert held.tolist() == pytest.approx(point.vector, abs=1e-4)
    assert result.plot("paths", asset="VIX").data[-1].y[0] == pytest.approx(result.source.data.column("VIX").iloc[-1])


@pytest.mark.parametrize(
    ("name", "option", "value"),
    [
        ("frontier", "portfolio", 4),
        ("weights", "portfolio", "max_utility"),
        ("distribution", "versus", "cash"),
        ("paths", "asset", "Put"),
    ],
)
def test_a_bad_option_is_named(result, name, option, value):
    with pytest.raises(InputError, match=f'"{value}"'):
        result.plot(name, **{option: value})


def test_without_contracts_there_is_one_portfolio_and_no_table_of_them():
    plain = options_study([])
    assert plain.table().index.tolist() == ["Without options"]
    assert "contracts" not in plain.tables
