"""Each card's study runs from its file, and gives what the card says that it shows."""

from functools import cache

import numpy as np
import pytest

import engine
from engine.backtest.presets import PRESETS
from ui.examples.cards import ASSETS, groups

CARDS = {card.name: card for cards in groups().values() for card in cards}


@cache
def result(name):
    return engine.run(CARDS[name].file())


def ranked(name, measure):
    """The strategies' names, the greatest first."""
    return [one["name"] for one in sorted(result(name).to_json()["strategies"], key=lambda one: -one[measure])]


def test_every_card_has_a_test_of_its_claim_and_every_yahoo_study_a_card():
    assert [name for name in CARDS if not any(f"test_{name.replace('-', '_')}_" in test for test in globals())] == []
    live = {card.file(live=True) for card in CARDS.values() if card.yahoo}
    assert live == set((ASSETS / "studies" / "yahoo").iterdir())


@pytest.mark.parametrize(("name", "preset"), [("modified-cvar", "pareto"), ("six-methods", "classics")])
def test_a_thesis_has_its_presets_strategies_and_only_its_data_differ_on_yahoo(name, preset):
    bundled, live = CARDS[name].study(), CARDS[name].study(live=True)
    assert bundled.backtest.strategies == PRESETS[preset].value
    assert live.changed(data=bundled.data) == bundled


def test_my_portfolio_lies_well_inside_the_frontier():
    found = result("my-portfolio").to_json()
    mine = found["portfolio"]
    assert any(point["mean"] >= mine["mean"] and point["risk"] < 0.85 * mine["risk"] for point in found["points"])


def test_since_1928_stocks_grew_most_and_the_mix_fell_least():
    assert ranked("since-1928", "total_return") == ["All stocks", "60/40", "All bonds", "All bills"]
    assert ranked("since-1928", "max_drawdown")[-1] == "60/40"


def test_mandate_has_limits_that_bind_and_limits_that_do_not():
    saved = result("mandate").table("limits")["Volatility saved (a year)"]
    assert saved["Max turnover"] > 0 and saved["Max Beta"] > 0 and saved["Max tracking error"] == 0


def test_retirement_fails_from_around_the_1960s():
    found = result("retirement").to_json()
    assert found["success"] == pytest.approx(0.8, abs=0.03)
    assert {int(one["start"]) for one in found["starts"] if not one["success"]} <= set(range(1958, 1972))


def test_modified_cvar_loses_to_equal_weight():
    assert ranked("modified-cvar", "total_return")[0] == "1/N"


def test_six_methods_are_led_by_tangency_and_treynor_black():
    totals = {one["name"]: one["total_return"] for one in result("six-methods").to_json()["strategies"]}
    first, second, third = ranked("six-methods", "total_return")[:3]
    assert (first, second) == ("Tangency", "Treynor-Black") and totals[second] > 3 * totals[third]
    assert totals["Black-Litterman"] == pytest.approx(totals["1/N"], abs=1e-6)


def test_widening_tracks_better_than_a_beam():
    study = CARDS["widening"].study()
    beam = engine.run(study.changed(tracking=study.tracking.changed(search="beam"))).to_json()
    widened = result("widening").to_json()
    assert len(widened["windows"]) == 4
    assert widened["out_of_sample"]["annual_tracking_error"] == pytest.approx(0.03, abs=0.004)
    assert beam["out_of_sample"]["annual_tracking_error"] > 0.04


def test_sortino_match_holds_in_training_and_then_falls_behind():
    (window,) = result("sortino-match").to_json()["windows"]
    assert window["sortino"]["portfolio"] == pytest.approx(window["sortino"]["index"], rel=0.015)
    assert window["out_of_sample"]["annual_excess_return"] < 0


def test_options_by_de_cut_the_least_cvar_with_a_put_and_extend_the_frontier_with_a_call():
    found = result("options-by-de").to_json()
    plain, names = found["without_options"], np.array(found["assets"])
    assert [plain["min_risk"]["risk"], found["min_risk"]["risk"]] == pytest.approx([0.14, 0.03], abs=0.007)
    assert any("put" in name for name in names[np.array(found["min_risk"]["weights"]) > 0.01])
    assert "call" in names[np.argmax(found["points"][-1]["weights"])]
    assert found["points"][-1]["risk"] > 2 * plain["points"][-1]["risk"]
