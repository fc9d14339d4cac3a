"""The frontier drawn against compound growth."""

import numpy as np
import pytest

import engine

CENTURY = {
    "kind": "frontier",
    "data": {"dataset": "asset-classes"},
    "constraints": {"budget": [1, 3], "max_weight": 3},
    "portfolio": {"weights": {"Stocks": 0.6, "Bonds": 0.3}},
}
DAILY = {"kind": "frontier", "data": {"assets": ["KO", "AMD", "MSFT"], "start": "2015-01-01"}}


def traces(result, **options):
    return {trace.name: trace for trace in result.plot("frontier", cagr=True, **options).data}


@pytest.mark.parametrize("study", [CENTURY, DAILY, CENTURY | {"data": {"dataset": "asset-classes", "real": True}}])
def test_the_marked_portfolios_are_drawn_at_the_tables_cagr(study):
    result = engine.run(study)
    drawn, table = traces(result), result.table("portfolios", portfolio="max_growth")["CAGR"]
    marked = table.drop("Selected: Maximum growth")
    assert {title: drawn[title].y[0] for title in marked.index} == pytest.approx(marked.to_dict())
    assert table["Maximum growth"] >= max(drawn["Efficient frontier"].y) - 1e-9


def test_a_century_with_leverage_bends_down_past_kelly_and_ruin_does_not_flatten_the_chart():
    result = engine.run(CENTURY)
    drawn, layout = traces(result), result.plot(cagr=True).layout
    curve, kelly = drawn["Efficient frontier"], drawn["Maximum growth"]
    beyond = np.array(curve.y)[np.array(curve.x) > kelly.x[0]]
    assert (np.diff(beyond) <= 0).all()
    assert beyond[-1] == -1
    assert drawn["Assets"].y[0] == pytest.approx(0.1002, abs=5e-5)
    assert layout.yaxis.title.text == "CAGR"
    assert -0.1 < layout.yaxis.range[0] < kelly.y[0] < layout.yaxis.range[1]


def test_the_ring_lands_on_the_tables_cagr_out_of_sample():
    result = engine.run(DAILY | {"frontier": {"split": 0.6}})
    drawn, row = traces(result, portfolio=20), result.table("portfolios", portfolio=20).loc["Selected: Point 21"]
    later, earlier = row.filter(like="CAGR")
    assert list(drawn["Selected"].y) == pytest.approx([earlier, later])
    assert drawn["Out of sample"].y[20] == pytest.approx(later)


def test_all_that_is_also_shown_moves_to_its_cagr():
    result = engine.run(DAILY | {"frontier": {"resamples": 3, "points": 5}})
    drawn = traces(result, also=["benchmark", "other_rules", "random_portfolios"], compare={"Same": result})
    index = result.source.data.table["SP500"]
    years = (index.index[-1] - index.index[0]).days / 365.25
    assert drawn["SP500 (price only)"].y[0] == pytest.approx((index.iloc[-1] / index.iloc[0]) ** (1 / years) - 1)
    rules, best = drawn["Other rules (hover for names)"], drawn["Maximum growth"].y[0]
    assert rules.y[0] == pytest.approx(drawn["Equal weight"].y[0])
    assert list(drawn["Same"].y) == pytest.approx(list(drawn["Efficient frontier"].y))
    assert 0.9 * best < max(drawn["Random portfolios"].y) <= best + 1e-9
    assert max(drawn["Resampled"].y) <= best + 1e-9


def test_simulated_growth_is_for_the_horizon():
    result = engine.run(DAILY | {"scenarios": {"simulate": True, "count": 300}})
    assert result.plot(cagr=True).layout.yaxis.title.text.startswith("Compound return (over")
    assert traces(result)["Maximum growth"].y[0] == pytest.approx(result.frontier.max_growth.growth)
