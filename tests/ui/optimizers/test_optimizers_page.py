import pytest

from engine.optimizers.heuristic import HEURISTICS
from tests.ui.pages import charts, errors, open_page, rerun, sentences, tables

PAGE = "pages/Optimizers.py"
TINY = {"race.seeds": 2, "optimizer.evaluations": 100, "optimizer.population": 10, "frontier.points": 3}
FEW = {"data.start": "2019-01-01", "data.frequency": "weekly", "data.assets": ["AAPL", "KO", "XOM"]}


def test_it_opens_on_a_finished_race_that_random_search_loses():
    app = open_page(PAGE)
    board = tables(app)["Scoreboard"]
    assert board["Optimizer"].iloc[-1] == "Random search" and (board["Evaluations a point"] == 1000).all()
    assert {"Convergence by seconds", "Weights of JADE", "A population closing in on the frontier"} <= set(charts(app))
    assert "the exact frontier" in sentences(app) and "risk out of sample" in sentences(app)
    assert [button.label for button in app.main.button if button.label in ("Run", "Draw the map")] == ["Draw the map"]


@pytest.mark.parametrize(
    "changes",
    [
        {"race.optimizers": [*HEURISTICS, "exact"], "race.seeds": 1},
        {"race.optimizers": [{"name": "de", "tracing": "weighted_sum"}], "race.seeds": 1},
        {"frontier.points": 1, "frontier.split": None},
        {"race.optimizers": ["pso"], "optimizer.constraint_handling": "penalty", "constraints.max_assets": 2},
    ],
)
def test_three_assets_are_searched_on_their_triangle(changes):
    app = open_page(PAGE, TINY | FEW | changes)
    assert not errors(app)
    assert len(charts(app)["A search among three assets"].frames) == 31


def test_an_unproven_reference_says_so():
    app = open_page(PAGE, TINY | FEW | {"risk.measure": "modified_var", "race.optimizers": ["de"]})
    assert charts(app)["The optimizers' frontiers"].data[0].name == "Best known"
    assert "not proven" in sentences(app)


def test_the_scoreboard_gives_effect_sizes_and_says_when_the_seeds_are_too_few():
    app = open_page(PAGE, TINY | FEW | {"race.optimizers": ["exact", "random"]})
    assert tables(app)["Scoreboard"]["Effect size (A)"].iloc[-1] == 1
    assert "too few" in sentences(app) and "use at least 4 seeds" in sentences(app)


def test_a_mistake_keeps_the_controls():
    app = open_page(PAGE, TINY | {"constraints.max_weight": 0.01}, every_tab=False)
    assert "20%" in errors(app)[0]
    assert app.number_input(key="race.seeds").value == 2


def test_the_sidebar_tunes_the_chosen_heuristic():
    changes = {"optimizer.name": "pso", "optimizer.evaluations": 100, "frontier.points": 3}
    app = open_page("app.py", changes | FEW, every_tab=False, sections={"optimizer": True})
    assert not app.number_input(key="optimizer.inertia").disabled
    rerun(app.selectbox(key="optimizer.velocity_rule").set_value("constriction").root)
    assert app.number_input(key="optimizer.inertia").disabled
    assert not app.number_input(key="optimizer.constriction_phi").disabled
    assert not errors(open_page(PAGE, TINY | changes, every_tab=False, sections={"optimizer": True}))
