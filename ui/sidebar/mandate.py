"""The limits of a mandate: on turnover from My portfolio, on tracking error, and on scores."""

from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from engine.backtest.settings import free_name
from engine.core.errors import InputError
from engine.market.files import read_scores
from engine.problem.scores import ESTIMATED
from engine.study import Study
from engine.study.portfolio import FORMS

from ..frame import state
from ..running import work
from ..widgets import controls
from . import factors, files
from .loaded import Loaded

_LIMITS, _TYPED = "constraints.limits", "Typed below"


def turnover() -> None:
    off = None
    if state.kind() == "tracking":
        off = "An index tracker cannot keep to it."
    elif not any(state.get(f"portfolio.{form}") for form in FORMS):
        off = "Enter My portfolio first."
    # One that is set stays open, so that it can be lifted.
    off = off if state.get("constraints.max_turnover") in (None, "none") else None
    controls.per_cent("constraints.max_turnover", "Max turnover from my portfolio", step=5, empty="No limit", off=off)


def tracking_error(loaded: Loaded) -> None:
    path, off = "constraints.max_annual_tracking_error", None
    if state.kind() == "tracking":
        off = "An index tracker makes it as small as it can."
    elif loaded.benchmark is None:
        off = "Choose a benchmark first."
    off = off if state.get(path) in (None, "none") else None
    controls.per_cent(path, "Max tracking error", empty="No limit", off=off)


def scores(loaded: Loaded) -> None:
    read = partial(read_scores, usual_decimal=state.get("data.read").get("decimal"))
    files.side_table("Table of scores", "data.scores", read)
    given = state.get(_LIMITS)
    known = [*([] if loaded.benchmark is None else ESTIMATED), *_columns(), *factors.names(loaded)]
    named = [limit["values"] for limit in given if isinstance(limit["values"], str)]
    rows = [*given, *({"name": name, "values": name} for name in dict.fromkeys(known) if name not in named)]
    st.caption(
        "Give a min or a max, in the score's own unit: a file's 3% is 0.03. A portfolio's score is the sum of each "
        "asset's value times its weight, and a factor's values are the loadings on it. To type values of your own, "
        "click the last row."
    )
    frame = pd.DataFrame(
        {
            "Score": pd.Series([limit["name"] for limit in rows], dtype=str),
            "Values": pd.Series([_origin(limit) for limit in rows], dtype=str),
            **{side.title(): _numbers([limit.get(side) for limit in rows]) for side in ("min", "max")},
        }
    )
    origins = list(dict.fromkeys([_TYPED, *known, *named]))
    config = {"Values": st.column_config.SelectboxColumn(options=origins, default=_TYPED, width=160)}
    controls.grid("limits", frame, _store, num_rows="dynamic", column_config=config, width=560)
    _typed_values(loaded, given)


def _origin(limit: dict[str, Any]) -> str:
    return limit["values"] if isinstance(limit["values"], str) else _TYPED


def _numbers(values: list[Any]) -> "pd.Series[float]":
    return pd.Series([value if isinstance(value, int | float) else None for value in values], dtype=float)


def _columns() -> list[str]:
    """Those of the table of scores. The page shows any mistake in it."""
    if state.get("data.scores") is None:
        return []
    try:
        return list(work.source(Study.parse({"kind": "frontier", "data": state.table("data")})).scores)
    except InputError:
        return []


def _store(rows: pd.DataFrame) -> None:
    """Typed values follow a limit's name, or its row where it was just renamed. An offered row needs a limit."""
    rows = rows[(rows["Score"] != rows["Values"]) | rows["Min"].notna() | rows["Max"].notna()]
    before = state.get(_LIMITS)
    typed = {limit["name"]: limit["values"] for limit in before if _origin(limit) == _TYPED}
    limits: list[dict[str, Any]] = []
    for row, (name, origin, least, most) in enumerate(rows.itertuples(index=False)):
        own = origin in (None, _TYPED)
        name = free_name(name or (f"Score {row + 1}" if own else origin), [limit["name"] for limit in limits])
        former = before[row]["name"] if len(before) == len(rows) else name
        limits.append({"name": name, "values": typed.get(former, {}) if own else origin, "min": least, "max": most})
    state.put(_LIMITS, limits)


def _typed_values(loaded: Loaded, given: list[dict[str, Any]]) -> None:
    """One grid, with a column for each limit whose values are typed."""
    if not (typed := {str(at): limit for at, limit in enumerate(given) if _origin(limit) == _TYPED}):
        return

    def store(rows: pd.DataFrame) -> None:
        limits = list(state.get(_LIMITS))
        for at in typed:
            values: dict[str, float] = dict(rows[["Asset", at]].dropna().itertuples(index=False))
            limits[int(at)] = limits[int(at)] | {"values": values}
        state.put(_LIMITS, limits)

    names = list(dict.fromkeys([*loaded.assets, *(name for limit in typed.values() for name in limit["values"])]))
    cells = {at: _numbers([limit["values"].get(name) for name in names]) for at, limit in typed.items()}
    config = {at: st.column_config.NumberColumn(limit["name"]) for at, limit in typed.items()}
    st.caption("Each asset's value. An empty cell counts as zero.")
    frame, height = pd.DataFrame({"Asset": names} | cells), "auto" if len(names) <= 5 else 210
    controls.grid("score values", frame, store, disabled=["Asset"], column_config=config, width=560, height=height)
