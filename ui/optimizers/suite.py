"""The Suite tab: the same optimizers on several problems. It has a Run button of its own."""

from functools import partial
from typing import Any

import streamlit as st

from engine.backtest.settings import free_name
from engine.core.phrases import counted
from engine.plots.race import suite as charts
from engine.plots.race.precision import ECDF_START
from engine.race.problems import MOST_PROBLEMS, SUITES
from engine.race.settings import RaceSettings
from engine.race.suite import Suite
from engine.study import Study
from engine.study.suite import run_suite, suite_seconds, with_problems

from ..frame import state
from ..running import work
from ..widgets import controls, show
from . import exports

TAB = "Suite"
_PATH, _WANTED = "race.problems", "suite wanted"


def open_on_arrival() -> None:
    """A study that comes with a suite opens on it, unless a tab has been chosen."""
    if state.get(_PATH) and state.view(tabs := f"tabs/{state.title()}", None) is None:
        state.set_view(tabs, TAB)


def own_race(study: Study) -> Study:
    """Without the suite, which the race above the tabs does not wait for."""
    return study.changed(race=study.race.changed(problems=())) if study.has_suite else study


def draw() -> None:
    wanted = bool(st.session_state.pop(_WANTED, False))
    _controls()
    if not state.get(_PATH):
        show.sentence("One race says little about other problems. Choose a suite, to rank these optimizers on several.")
        return
    study = state.study()
    study = study.changed(race=study.race.changed(maps=()))
    source = with_problems(study, work.source(study), lambda own, _: work.source(own))
    key, seconds = ("suite", work.key_of(study), source.digest), suite_seconds(study, source)
    _results(work.compute(key, partial(run_suite, study, source), seconds, "Run the suite", wanted))


def _controls() -> None:
    problems = {problem["title"]: problem for problem in state.get(_PATH)}
    with st.container(horizontal=True, gap="xsmall"):
        for name, suite in SUITES.items():
            controls.button(suite.title, partial(_choose, name), help=suite.description, key=f"suite/{name}")
        about = "Adds the data, risk measure and constraints that the sidebar has now. Change them, and add another."
        full = len(problems) >= MOST_PROBLEMS
        controls.button("Add the sidebar's problem", _add, icon=":material/add:", help=about, disabled=full)
    if problems:
        edit = controls.bound(_PATH, list(problems), lambda kept: state.put(_PATH, [problems[title] for title in kept]))
        st.multiselect("Problems", list(problems), **edit, **controls.described(_PATH))
        st.caption("Each problem has its own data, dates and frequency, so its gaps differ from the race above.")


def _choose(name: str) -> None:
    state.put(_PATH, RaceSettings.parse({"problems": name}).model_dump(mode="json")["problems"])
    st.session_state[_WANTED] = True


def _add() -> None:
    with show.errors():
        study, problems = state.study(), state.get(_PATH)
        words = [study.risk.build().label, counted(len(work.source(study).assets), "asset")]
        words += [f"{most} held"] if (most := study.constraints.max_assets) else []
        title = free_name(", ".join(words)[:100], [problem["title"] for problem in problems])
        added = RaceSettings.parse({"problems": [{"title": title} | _stated_in_full(study)]})
        state.put(_PATH, [*problems, *added.model_dump(mode="json")["problems"]])


def _stated_in_full(study: Study) -> dict[str, Any]:
    """With the keys that are at their defaults too, so that the sidebar's next change leaves the problem as it is."""
    data = study.data
    origin = {"dataset": "us-stocks"} if getattr(data, data.origin) is None else {}
    dates = data.model_dump(mode="json", include={"start", "end", "frequency"})
    return {
        "data": origin | dates | data.plain(),
        "risk": study.risk.model_dump(mode="json"),
        "constraints": study.constraints.model_dump(mode="json"),
    }


def _results(suite: Suite) -> None:
    show.sentence(suite.summary)
    show.warnings(suite.warnings)
    if not suite.races:
        return
    show.part(charts.problem_map(suite))
    show.report().parts.append(gaps := charts.gaps(suite))  # The map's figures, for the workbook and the report.
    show.note("Each cell is a median gap. Paler is a better rank on that problem, and the best is bold.")
    if suite.test.possible:
        show.part(charts.critical_difference(suite))
        show.note(
            "A grey bar joins optimizers that Friedman's and Nemenyi's tests cannot tell apart, at the 5% level. The "
            "tests take the problems for independent, so those that share their data overstate the evidence."
        )
    if suite.lead:
        show.side_by_side(charts.ecdf(suite), charts.ranks_by_budget(suite))
    elif any(map(suite.ecdf, suite.titles)):
        show.part(charts.ecdf(suite))
    if any(map(suite.ecdf, suite.titles)):
        show.note(ECDF_START)
    show.part(ranks := charts.ranks(suite))
    exports.offer({"Ranks": ranks, "Gaps": gaps}, suite.races, "suite-runs.csv")
