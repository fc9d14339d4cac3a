"""The tab of heuristics on the weight model: the restarts, a race, and population against iterations."""

from functools import partial

import streamlit as st

from engine.core.phrases import counted
from engine.optimizers.heuristic import HEURISTICS
from engine.plots.race.charts import gap_text
from engine.plots.text import per_cent
from engine.plots.tracking import heuristics as charts
from engine.race import tracker_race
from engine.race.tracker_race import SIZE_MAPS, TrackerInstance
from engine.race.tuning import TOLERANCE
from engine.study.kinds.tracking import TrackingResult
from engine.tracking.restarts import outcomes
from engine.tracking.settings import MODELS

from ..running import work
from ..widgets import controls, show
from .overview import chosen_day

_MOST_SEEDS = 100


def draw(result: TrackingResult) -> None:
    day = chosen_day(result)
    _restarts(result, day)
    if result.rolled.by_day[day].stocks < 2:
        show.note("This window holds a single stock, so there are no weights to race for.")
        return
    for column, part in zip(st.columns(2), (_race, _map), strict=True):
        with column, show.errors():
            part(result, day)


def _restarts(result: TrackingResult, day: str) -> None:
    found = outcomes(result.rolled.plan, result.rolled.by_day[day])
    if not found:
        show.note(
            "One solve found these weights. To see each restart's result, choose DE or PSO in the sidebar, under "
            "Optimizer; or choose the Sortino match, and turn off its tie-break under Tuning."
        )
        return
    show.part(charts.restart_weights(result, window=day))
    if len(found) > 1:
        errors = [one.in_sample.annual_tracking_error for one in found]
        text = (
            f"The {len(found)} restarts differ from the chosen one in up to "
            f"{per_cent(max(one.apart for one in found))} of the portfolio, and their tracking errors in training run "
            f"from {per_cent(min(errors), 2)} to {per_cent(max(errors), 2)} a year."
        )
        untied = found[0].sortino is not None and not result.rolled.plan.settings.tie_break
        show.sentence(text + " One ratio does not settle the weights: many unlike portfolios share it." * untied)
    show.part(charts.restarts(result, window=day))


def _title(name: str) -> str:
    return HEURISTICS[name].title


def _race(result: TrackingResult, day: str) -> None:
    plan, window = result.rolled.plan, result.rolled.by_day[day]
    left, right = st.columns([3, 1])
    edit = controls.viewed("tracking racers", list(tracker_race.USUAL_RACERS))
    about = "They race for this window's weights, each with the budget and tuning under Optimizer in the sidebar."
    names = left.multiselect("Heuristics to race", list(HEURISTICS), format_func=_title, help=about, **edit)
    edit = controls.viewed("tracking seeds", tracker_race.USUAL_SEEDS, range(1, _MOST_SEEDS + 1))
    seeds = right.number_input(
        "Seeds", 1, _MOST_SEEDS, help="How many times each runs, from new random starts.", **edit
    )
    if not names:
        show.note("Choose at least one heuristic.")
        return
    key, asked = ("tracking", "race", work.key_of(result.study), day, tuple(names), seeds), (plan, window, names, seeds)
    race = work.compute(key, partial(tracker_race.race_trackers, *asked), tracker_race.race_seconds(*asked), "Race")
    show.part(charts.convergence(result, _race=race))
    leader, instance = race.standings[0], race.instance
    show.sentence(
        f"On the model {MODELS[plan.settings.model].title} with {counted(len(instance.problem.assets), 'stock')}, the "
        f"smallest median gap after up to {plan.optimizer.evaluations:,} evaluations was {leader.title}'s: "
        f"{gap_text(leader.median_gap)}."
    )
    show.part(charts.scoreboard(result, _race=race))
    assert isinstance(instance, TrackerInstance)
    unit = "a typical single stock's, since the best is about zero" if instance.reaches_zero else "it"
    show.note(
        f"A gap is how far the objective lies above the {'proven best' if instance.exact else 'best known'}, as a "
        f"share of {unit}. Each line is the median of the seeds, and its band their middle half."
    )
    show.warnings(race.warnings)


def _map(result: TrackingResult, day: str) -> None:
    plan, window = result.rolled.plan, result.rolled.by_day[day]
    edit = controls.viewed("tracking map", next(iter(SIZE_MAPS)), SIZE_MAPS)
    about = "Runs this heuristic on the same problem with each population and count of iterations."
    name = st.selectbox("Population against iterations", list(SIZE_MAPS), format_func=_title, help=about, **edit)
    key, asked = ("tracking", "map", work.key_of(result.study), day, name), (plan, window, name)
    tuned = work.compute(key, partial(tracker_race.size_map, *asked), tracker_race.map_seconds(*asked), "Draw the map")
    show.part(charts.population_map(result, _map=tuned))
    show.note(
        f"Each cell is the median gap of {tracker_race.MAP_SEEDS} seeds; paler is better. A run ends early when its "
        f"members' weights agree to {plan.optimizer.tolerance or TOLERANCE:g}."
    )
