from functools import partial

import engine
from engine.lessons.glossary import define
from tests.plugins import DATA, OF_EACH_KIND, register_one_of_each, study
from tests.ui.pages import errors, open_page, tables
from ui.running.jobs import JobQueue

SMALL = {f"data.{key}": value for key, value in DATA.items()} | {"frontier.points": 3}


def options(app, label):
    return next(box.options for box in [*app.selectbox, *app.multiselect] if box.label == label)


def test_the_frontier_page_offers_plugins_and_forgets_results_of_replaced_code():
    def largest_weight(count):
        register_one_of_each(count)
        app = open_page(changes=SMALL | {"risk.measure": "spread"})
        assert not errors(app)
        assert "Best less worst" in options(app, "Risk measure") and "Darts" in options(app, "Optimizer")
        return tables(app)["Other rules"].set_index("Rule").loc["Winners"].filter(like="Weight").max()

    assert (largest_weight(2), largest_weight(4)) == (0.5, 0.25)
    assert define("Darts") == "Throws darts."


def test_a_plugin_races_on_the_optimizers_page():
    register_one_of_each()
    changes = {"race.optimizers": ["darts", "de"], "race.seeds": 2, "optimizer.evaluations": 100}
    app = open_page("pages/Optimizers.py", SMALL | changes)
    assert not errors(app) and "Darts" in options(app, "Optimizers")
    assert "Darts" in tables(app)["Scoreboard"].to_string()


def test_a_plugin_is_backtested_on_the_backtest_page():
    register_one_of_each()
    changes = {"backtest.lookback": "6m", "backtest.strategies": [{"method": "winners"}, {"method": "equal_weight"}]}
    app = open_page("pages/Backtest.py", SMALL | changes)
    assert not errors(app) and "Winners" in tables(app)["Performance"].to_string()


def test_a_long_job_takes_the_plugins_to_its_process_and_brings_its_measure_back():
    register_one_of_each()
    race, queue = study("optimizers", **OF_EACH_KIND["optimizers"]), JobQueue(1, patience=120)
    job = queue.watch("race", partial(engine.run, race), "visitor")
    assert job.finished.wait(120) and job.error is None
    job.process.kill()
    job.process.communicate()
    there, here = job.answer.race, engine.run(race).race
    assert list(there.entries[0].gaps) == list(here.entries[0].gaps)
    assert list(there.instance.problem.risk_of(there.instance.weights)) == list(
        here.instance.problem.risk_of(here.instance.weights)
    )
