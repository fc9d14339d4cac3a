from dataclasses import replace

import numpy as np
import pytest

import engine
from engine import InputError, Study, run
from engine.plots.race import tuning
from engine.plots.race.charts import colour_of


def race_of(optimizers, split=None, maps=()):
    tables = {
        "data": {"assets": ["AAPL", "KO", "XOM", "PG"], "start": "2019-01-01", "frequency": "weekly"},
        "race": {"optimizers": optimizers, "seeds": 3, "maps": maps, "map_seeds": 1},
        "optimizer": {"evaluations": 60, "population": 10, "mutation": 0.6, "crossover": 0.3},
        "frontier": {"points": 3, "split": split},
    }
    return run(Study.parse({"version": 1, "kind": "optimizers"} | tables))


@pytest.fixture(scope="module")
def result():
    return race_of(["random", "slsqp", {"name": "pso", "title": "Swarm"}], 0.7, ["de_rates"])


def test_every_plot_and_table_needs_no_option(result):
    assert len(result.plots) == 12 and all(result.plot(name).data for name in result.plots)
    assert [len(result.table(name)) for name in result.tables] == [3, 3, 3, 3, 3, 9]


def test_the_scoreboard_gives_the_median_of_the_extra_risk(result):
    exact = np.array([point.risk for point in result.race.instance.reference])
    extra = [np.mean([point.risk for point in each.points] / exact - 1) for each in result.race.entries[0].runs]
    assert result.table().loc["Random search", "Median gap"] == pytest.approx(np.median(extra))


def test_the_scoreboard_gives_the_time_of_the_exact_method(result):
    assert 0 < result.to_json()["reference_run"]["seconds"] == result.table()["Exact, seconds"].iloc[0] < result.seconds


def test_the_frontiers_are_scored_in_another_measure(result):
    returns, (entry, *_) = result.formulation.history.returns.to_numpy(), result.race.entries
    drawn = {trace.name: trace.x for trace in result.plot("other_measure", measure="worst_loss").data}
    reference = -(returns @ result.race.instance.weights.T).min(axis=0)
    assert drawn["Exact for volatility"] == pytest.approx(reference)
    assert drawn[entry.title] == pytest.approx(-(returns @ entry.typical.weights.T).min(axis=0))
    extra = [np.mean(-(returns @ each.weights.T).min(axis=0) / reference - 1) for each in entry.runs]
    gaps = result.table("other_measure", measure="worst_loss")
    assert gaps.loc[entry.title, "Gap in worst loss"] == pytest.approx(np.median(extra))
    assert result.plot("other_measure").layout.xaxis.title.text.startswith("VaR 95%")


def test_the_tidy_tables_hold_every_run_and_point(result):
    runs, points = result.table("runs"), result.table("runs", by="point")
    stated = [(e["title"], run["seed"], run["gap"]) for e in result.to_json()["entries"] for run in e["runs"]]
    assert list(runs[["Optimizer", "Seed", "Gap"]].itertuples(index=False, name=None)) == stated
    extra = (points["Risk"] / points["Reference risk"] - 1).to_numpy().reshape(9, 3)
    assert extra.mean(axis=1) == pytest.approx(runs["Gap"].to_numpy())


def test_latex_keeps_a_title_as_text():
    lines = race_of([{"name": "de", "title": "[R&D] 5% \\input{x}\n$a_b^c$ #~<"}, "exact"]).to_latex().splitlines()
    assert lines[1] == r"\begin{tabular}{lrrrrrrrr}" and lines[-1] == r"\end{tabular}"
    title, gap, *rest = lines[6].split(" & ")
    assert title == (
        r"{[}R\&D{]} 5\% \textbackslash{}input\{x\} \$a\_b\textasciicircum{}c\$ \#\textasciitilde{}\textless{}"
    )
    assert gap.endswith(r"\%") and len(rest) == 7
    assert lines[5].startswith(r"Exact & 0.00000\% &") and " & -- & " in lines[5]


def test_an_optimizer_is_chosen_by_its_name_or_its_title(result):
    by_name, by_title = (result.plot("weights", optimizer=optimizer) for optimizer in ("pso", "Swarm"))
    assert by_name == by_title != result.plot("weights")
    assert result.plot("animation", optimizer="pso").data[-1].name == "Swarm"
    triangle = result.plot("triangle", optimizer="Swarm", assets=["PG", "KO", "XOM"], target=0.5)
    traces = {trace.name: trace for trace in triangle.data}
    assert [text.strip() for text in traces["Assets"].text[:3]] == ["PG", "KO", "XOM"]
    assert {"Swarm", "The target return"} <= set(traces)


def test_a_tuning_map_outlines_the_settings_in_use(result):
    (box,) = result.plot("tuning_map", measure="time").layout.shapes
    assert (box.x0, box.y0) == (1.5, 0.5)  # F = 0.6 is the third column, and CR = 0.3 the second row.


def test_a_map_that_the_study_lacks_is_run_on_demand(result, monkeypatch):
    monkeypatch.setattr(tuning, "_LEAST_BUDGET", 60)
    assert result.plot("tuning_map", grid="pso_rates").layout.xaxis.title.text == "Inertia ω"


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("weights", {"optimizer": "Swam"}, 'Did you mean "Swarm"'),
        ("animation", {"optimizer": "slsqp"}, '"slsqp"'),
        ("triangle", {"assets": ["KO", "PG", "KO"]}, "three assets, not 2"),
        ("triangle", {"assets": ["KO", "PG", "GE"]}, '"GE"'),
        ("triangle", {"target": 50}, "from 0 to 1"),
        ("tuning_map", {"grid": "de_rate"}, 'Did you mean "de_rates"'),
        ("tuning_map", {"measure": "speed"}, '"speed"'),
    ],
)
def test_a_bad_option_is_named(result, name, options, message):
    with pytest.raises(InputError, match=message):
        result.plot(name, **options)


def test_what_needs_a_population_a_split_or_a_finisher_is_not_offered_without():
    plain = race_of(["exact"])
    assert not {"animation", "triangle", "out_of_sample"} & {*plain.plots, *plain.tables}
    assert all(plain.plot(name) for name in plain.plots if name != "tuning_map")
    empty = replace(plain, race=replace(plain.race, entries=()))
    assert (empty.plots, empty.tables) == (("tuning_map",), ())


def test_racers_differ_in_colour_however_many_optimizers_are_added(result):
    titles = [f"Added {number}" for number in range(20)]
    for number, title in enumerate(titles):
        engine.register_optimizer(f"added_{number}", title=title)(lambda task: None)
    racing = ["DE", "PSO", *titles[::2]]
    race = replace(result.race, entries=[replace(result.race.entries[0], title=title) for title in racing])
    assert len({colour_of(title, race) for title in racing}) == 12
    assert colour_of("DE", race) == colour_of("DE", result.race)
