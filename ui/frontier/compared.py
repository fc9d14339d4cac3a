"""Frontiers that the visitor keeps beside the present one. Each is a study, so a link can hold it."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from string import ascii_uppercase

import numpy as np
import pandas as pd
import streamlit as st

from engine.core.errors import InputError, StudyError
from engine.core.phrases import listing, percent
from engine.frontier import Frontier, landmarks
from engine.plots.risk_return import links, path
from engine.plots.style import SERIES, Trace
from engine.problem import MEASURES
from engine.problem.units import Units
from engine.study import Study
from engine.study.kinds.frontier import FrontierResult

from ..frame import state
from ..running import work
from ..sharing.view import MOST_COMPARED
from ..widgets import controls, show
from ..widgets.markdown import literal
from ..widgets.messages import LABELS
from ..widgets.plain_table import Row
from . import choosing
from .answer import Answer

_ABOUT = "Keeps this frontier on the chart. Then change any setting, and see the two side by side."
_PER_CENT = ("min_weight", "max_weight", "min_holding", "max_gross", "risk_free", "confidence", "borrowing_rate")
_WORDS = {"data.start": "From", "data.end": "To", "data.assets": "Assets", "data.tickers": "Assets"}
_WORDS |= {"data.dataset": "Data", "constraints.budget": "Invested", "constraints.max_assets": "Max holdings"}
_UNSEEN = ("frontier.", "portfolio.", "race.", "backtest.", "tracking.")


@dataclass(frozen=True, eq=False)
class Other:
    """A compared frontier, on its own data and estimates, measured by the present risk measure."""

    label: str
    frontier: Frontier
    units: Units
    curve: Trace


def _studies() -> tuple[Study, ...]:
    return state.view("compared", tuple[Study, ...]())


def _bare(study: Study) -> Study:
    tables = ("data", "estimates", "risk", "constraints", "optimizer", "frontier")
    simulated = {"scenarios": study.scenarios} if study.scenarios.simulate else {}
    return Study.parse({"kind": "frontier", **{name: getattr(study, name) for name in tables}, **simulated})


def button(answer: Answer) -> None:
    kept, own = _studies(), _bare(answer.study)
    full = f"{MOST_COMPARED} frontiers are kept already. Remove one first." if len(kept) >= MOST_COMPARED else None
    off = "This frontier is kept. Now change a setting." if own in kept else full
    keep = partial(state.set_view, "compared", (*kept, own))
    controls.button("Compare", keep, icon=":material/compare_arrows:", help=off or _ABOUT, disabled=off is not None)


def frontiers(answer: Answer) -> list[Other]:
    """Those that can be drawn. Of the others, the page says why not."""
    others, remarks = [], []
    for letter, study, colour in zip(ascii_uppercase, _studies(), SERIES[7:], strict=False):
        if answer.result.formulation.out_of_sample:
            break
        label = f"{letter}: {_difference(study, answer.study)}"
        try:
            others.append(_other(answer, study, label, colour))
        except InputError as error:
            remarks.append(f"Frontier {letter} is not drawn. {error}")
        except work.Waiting:
            remarks.append(f"Frontier {letter} waits for the Run button above.")
    show.warnings(remarks)
    return others


def _other(answer: Answer, study: Study, label: str, colour: str) -> Other:
    result, measure = work.run(study, FrontierResult), answer.frontier.problem.risk
    own, units = result.frontier, result.formulation.units(measure)
    if (units.mean_label, units.risk_label) != (answer.units.mean_label, answer.units.risk_label):
        raise StudyError(f"Its risk is measured {units.risk_span}, and the present one's {answer.units.risk_span}.")
    measured = replace(own, problem=replace(own.problem, risk=measure))
    means, risks = landmarks.scored(measured.problem, own.weights)
    name = label if len(label) <= 34 else f"{label[:33]}…"
    return Other(
        label, measured, units, path(means, risks, units, name, colour, links=links(own), dash="dash", customdata=None)
    )


def _difference(study: Study, present: Study) -> str:
    """The settings in which a study differs from the present one."""
    own, now = state.flat(study), state.flat(present)
    differing = [path for path in own if own[path] != now[path] and not path.startswith(_UNSEEN)]
    told = {_WORDS.get(path) or LABELS.get(path, path).split(",")[0]: _value(path, own[path]) for path in differing}
    return "; ".join(f"{label} {value}".strip() for label, value in list(told.items())[:3]) or "the same settings"


def _value(path: str, value: object) -> str:
    if path == "risk.measure":
        return MEASURES[str(value)].title
    if isinstance(value, float) and path.endswith(_PER_CENT):
        return percent(value)
    if path == "constraints.budget" and isinstance(value, list):
        return " to ".join(dict.fromkeys(percent(end) if isinstance(end, float) else "any" for end in value))
    if isinstance(value, list) and all(isinstance(item, str) for item in value):
        return listing(value, 3) or "none"
    return (
        "unset"
        if value is None
        else "differ"
        if isinstance(value, list | dict) and value
        else json.dumps(value).strip('"')
    )


def table(answer: Answer, others: Sequence[Other]) -> None:
    if not _studies() or answer.result.formulation.out_of_sample:
        return
    units = answer.units
    found = {"Present": _figures(answer.frontier, units)} | {
        one.label: _figures(one.frontier, one.units) for one in others
    }
    frame = pd.DataFrame.from_dict(found, orient="index").reset_index(names="Frontier")
    specs = dict.fromkeys(frame.columns[1:], ".2%") | {frame.columns[1]: ".3f"}
    rows = [Row(label, list(figures.values())) for label, figures in found.items()]
    show.plain_table("Compared frontiers", list(frame.columns), rows, list(specs.values()))
    show.keep_table(frame, "Compared frontiers", specs)
    with st.container(horizontal=True, gap="medium"):
        for letter, study in zip(ascii_uppercase, _studies(), strict=False):
            rest = tuple(other for other in _studies() if other is not study)
            controls.button(
                literal(f"Remove {letter}"), partial(state.set_view, "compared", rest), icon=":material/close:"
            )
        show.download(frame, "Compared frontiers")


def _figures(frontier: Frontier, units: Units) -> dict[str, float | None]:
    """The best among its points and its notable portfolios, in the measure of its problem."""
    problem = frontier.problem
    weights = np.vstack([frontier.weights, *(point.vector for point in choosing.notable(frontier).values())])
    means, risks = landmarks.scored(problem, weights)
    ratios = [units.ratio(mean - problem.estimates.risk_free, risk) for mean, risk in zip(means, risks, strict=True)]
    best, least = int(np.argmax([-np.inf if ratio is None else ratio for ratio in ratios])), int(risks.argmin())
    return {
        f"Highest {units.ratio_label}": ratios[best],
        "Its expected return": units.mean(means[best]),
        f"Its {units.risk_name}": units.risk(risks[best]),
        f"Lowest {units.risk_name}": units.risk(risks[least]),
        "Expected return at that risk": units.mean(means[least]),
        "Highest expected return": units.mean(means.max()),
    }
