import contextlib

import numpy as np
import pytest
from scipy.optimize import differential_evolution

import engine
from tests.plugins import darts, study


def race(*names, evaluations=100, **tables):
    tables = {"optimizer": {"evaluations": evaluations}, "frontier": {"points": 3}} | tables
    return engine.run(study("optimizers", race={"optimizers": names, "seeds": 2}, **tables))


def least_risk(search, evaluations=100, **more):
    engine.register_optimizer("mine")(search)
    settings = {"name": "mine", "evaluations": evaluations}
    return engine.run(study(optimizer=settings, frontier={"points": 1}), **more)


def test_scipys_differential_evolution_nears_the_exact_frontier_and_repeats_itself():
    @engine.register_optimizer("mine", title="My search")
    def search(task):
        differential_evolution(task.cost, list(zip(task.lower, task.upper, strict=True)), rng=task.rng)

    entry = race("mine", evaluations=400).race.entries[0]
    assert entry.title == "My search" and 0 <= entry.worst_gap < 0.03
    assert all(run.evaluations <= 3 * 400 for run in entry.runs)
    assert {point.status for point in entry.runs[0].points} == {"feasible"}
    band = entry.convergence("evaluations")
    assert len(band.x) > 10 and band.median[0] > band.median[-1]
    again = engine.run(study(optimizer={"name": "mine", "evaluations": 50}, frontier={"points": 2})).frontier
    assert (
        again.weights
        == engine.trace_frontier(
            again.problem, 2, optimizer=engine.OptimizerSettings(name="mine", evaluations=50)
        ).weights
    ).all()


@pytest.mark.filterwarnings("ignore:Could not import matplotlib")
def test_pycma_nears_the_exact_frontier():
    import cma

    @engine.register_optimizer("pycma")
    def search(task):
        options = {"bounds": [task.lower, task.upper], "seed": int(task.rng.integers(1, 2**31)), "verbose": -9}
        cma.fmin2(task.cost, (task.lower + task.upper) / 2, 0.3, options)

    assert 0 <= race("pycma", evaluations=300).race.entries[0].worst_gap < 0.03


def test_a_batch_that_crosses_the_budget_is_cut_and_no_more_is_scored():
    engine.register_optimizer("darts")(darts)
    result = race("darts", constraints={"max_weight": 0.3, "max_assets": 4})
    for run in result.race.entries[0].runs:
        assert run.evaluations == 3 * 100
        assert run.weights.max() <= 0.3 + 1e-9 and ((run.weights > 0).sum(axis=1) <= 4).all()
    assert not any("budget" in text for text in result.warnings)


def test_the_cost_of_an_allowed_portfolio_is_its_risk_and_the_best_is_kept():
    costs = []
    result = least_risk(lambda task: costs.append((task.cost(np.full(6, 1 / 6)), task.cost(np.eye(6)))))
    returns = engine.load_market(study()).prices[list(result.assets)].pct_change().dropna()
    one, many = costs[0]
    assert type(one) is float and one == pytest.approx(returns.mean(axis=1).std())
    assert many == pytest.approx(returns.std().to_numpy())
    assert result.frontier.min_risk.risk == pytest.approx(min(one, *many))


@pytest.mark.parametrize("caught", [Exception, BaseException])
def test_a_search_that_ignores_the_end_of_its_budget_is_stopped_and_named(caught):
    @engine.register_optimizer("stubborn")
    def search(task):
        while True:
            try:
                task.cost(task.rng.random(6))
            except caught:
                continue

    result = race("stubborn", evaluations=20)
    assert result.race.entries[0].runs[0].evaluations == 60
    assert any('"stubborn" went on past its budget' in text for text in result.warnings)


def test_a_library_may_wrap_the_end_of_the_budget_in_its_own_error():
    def search(task):
        try:
            darts(task)
        except Exception as error:
            raise RuntimeError("The objective failed") from error

    assert least_risk(search).frontier.min_risk.status == "feasible"


@pytest.mark.parametrize(
    ("search", "words"),
    [
        (lambda task: 1 / 0, "raised ZeroDivisionError at line"),
        (lambda task: np.ones(6) / 6, "never called task.cost"),
        (lambda task: task.cost(np.full(6, np.nan)), "NaN"),
        (lambda task: task.cost(np.ones(5)), "shape (5,)"),
        (lambda task: task.cost(None), "numbers are needed"),
    ],
)
def test_a_broken_racer_is_named_and_the_others_go_on(search, words):
    engine.register_optimizer("broken")(search)
    result = race("broken", "de")
    assert [entry.title for entry in result.race.entries] == ["DE"]
    assert any('"broken"' in text and words in text for text in result.warnings)
    with pytest.raises(engine.InputError, match='"broken"'):
        race("broken")


def test_progress_cancels_a_search_that_swallows_errors():
    class Cancelled(Exception):
        pass

    def cancel(share, doing):
        if doing == "mine":
            raise Cancelled

    def search(task):
        while True:
            with contextlib.suppress(Exception):
                darts(task)

    with pytest.raises(Cancelled):
        least_risk(search, 10**7, progress=cancel)


def test_a_tracker_is_weighted_by_a_plugin():
    tasks = []
    engine.register_optimizer("darts")(lambda task: tasks.append(len(task.lower)) or darts(task))
    tables = {"tracking": {"train": 200, "test": 100, "step": 200}, "constraints": {"max_assets": 3}}
    engine.run(study("tracking", optimizer={"name": "darts", "evaluations": 60}, **tables))
    assert set(tasks) == {3}
