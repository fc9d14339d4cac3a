"""Frontiers that the visitor keeps beside the present one. Each is a study, so a link can hold it."""

import json
from collections.abc import Sequence
from functools import partial
from string import ascii_uppercase

import streamlit as st

from engine.core.errors import InputError
from engine.core.phrases import listing, percent
from engine.plots.frontier import compared
from engine.plots.frontier.compared import Compared
from engine.plots.frontier.view import FrontierView
from engine.problem import MEASURES
from engine.study import Study
from engine.study.kinds.frontier import FrontierResult, with_split

from ..frame import state
from ..running import work
from ..sharing.view import MOST_COMPARED
from ..widgets import controls, show
from ..widgets.markdown import literal
from ..widgets.messages import LABELS

_ABOUT = "Keeps this frontier on the chart. Then change any setting, and see the two side by side."
_PER_CENT = (
    "_weight",
    "min_holding",
    "max_gross",
    "max_turnover",
    "_error",
    "risk_free",
    "confidence",
    "borrowing_rate",
)
_WORDS = {"data.start": "From", "data.end": "To", "data.assets": "Assets", "data.tickers": "Assets"}
_WORDS |= {"data.dataset": "Data", "constraints.budget": "Invested", "constraints.max_assets": "Max holdings"}
_UNSEEN = ("frontier.", "portfolio.", "race.", "backtest.", "tracking.")


def _studies() -> tuple[Study, ...]:
    return state.view("compared", tuple[Study, ...]())


def _bare(study: Study) -> Study:
    tables = ("data", "estimates", "risk", "constraints", "optimizer", "frontier", *["portfolio"] * study.caps_turnover)
    simulated = {"scenarios": study.scenarios} if study.scenarios.simulate else {}
    return Study.parse({"kind": "frontier", **{name: getattr(study, name) for name in tables}, **simulated})


def button(study: Study) -> None:
    def own() -> Study:
        return _bare(with_split(study, None))

    def keep() -> None:
        state.set_view("compared", (*kept, own()))

    kept = _studies()
    full = f"{MOST_COMPARED} frontiers are kept already. Remove one first." if len(kept) >= MOST_COMPARED else None
    off = "This frontier is kept. Now change a setting." if kept and own() in kept else full
    controls.button("Compare", keep, icon=":material/compare_arrows:", help=off or _ABOUT, disabled=off is not None)


def frontiers(view: FrontierView) -> list[Compared]:
    """Those that can be drawn. Of the others, the page says why not."""
    if view.result is None or compared.needs_no_split(view):
        return []
    others, remarks = [], []
    for position, (letter, study) in enumerate(zip(ascii_uppercase, _studies(), strict=False)):
        label = f"{letter}: {_difference(study, view.result.study)}"
        try:
            others.append(Compared.of(view, work.run(study, FrontierResult), label, position))
        except InputError as error:
            remarks.append(f"Frontier {letter} is not drawn. {error}")
        except work.Waiting:
            remarks.append(f"Frontier {letter} waits for the Run button above.")
    show.warnings(remarks)
    return others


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


def table(view: FrontierView, others: Sequence[Compared]) -> None:
    if not _studies() or compared.needs_no_split(view):
        return
    made = compared.table(view, _compared=others)
    show.part(made)
    with st.container(horizontal=True, gap="medium"):
        for letter, study in zip(ascii_uppercase, _studies(), strict=False):
            rest = tuple(other for other in _studies() if other is not study)
            controls.button(
                literal(f"Remove {letter}"), partial(state.set_view, "compared", rest), icon=":material/close:"
            )
        show.download(made.frame, made.title)
