"""Limits on the weights."""

import pandas as pd
import streamlit as st

from engine.core.phrases import counted, listing, percent

from ..frame import state
from ..widgets import controls, show
from ..widgets.markdown import literal
from . import mandate
from .loaded import Loaded, chosen_market


def weights() -> None:
    left, right = st.columns(2, gap="xsmall")
    with left:
        controls.per_cent("constraints.min_weight", "Min weight", empty="No limit")
    with right:
        controls.per_cent("constraints.max_weight", "Max weight", step=5, empty="No limit")


def more(loaded: Loaded) -> None:
    box = controls.section("More constraints", "constraints")
    if not box.open and (in_use := _in_use()):
        st.caption(literal(f"In use: {'; '.join(in_use)}."))
    if box.open:
        with box, show.errors():
            _short_sales()
            controls.count("constraints.max_assets", "Max holdings", empty="Any number")
            controls.per_cent("constraints.min_holding", "Min position", empty="Any size")
            controls.per_cent("constraints.max_gross", "Max gross exposure", step=10, empty="No limit")
            mandate.turnover()
            mandate.tracking_error(loaded)
            _budget()
            with st.popover("Bounds for each asset", width="stretch"):
                _bounds(loaded)
            with st.popover("Group limits", width="stretch"):
                _groups(loaded)
            about = controls.described("constraints.limits")
            with st.popover("Score limits", width="stretch", **about), st.container(width=560):
                mandate.scores(loaded)


def _short_sales() -> None:
    least = state.get("constraints.min_weight")
    shorts = not isinstance(least, int | float) or least < 0
    st.toggle(
        "Allow short sales",
        help="Lets weights fall below zero, down to the min weight.",
        **controls.bound("shorts", shorts, lambda on: state.put("constraints.min_weight", -0.2 if on else 0.0)),
    )


def _in_use() -> list[str]:
    most, least, gross, budget, bounds, groups, turnover, limits = (
        state.get(f"constraints.{key}")
        for key in ("max_assets", "min_holding", "max_gross", "budget", "bounds", "groups", "max_turnover", "limits")
    )
    tracking = state.get("constraints.max_annual_tracking_error")
    told = [
        isinstance(most, int) and f"at most {counted(most, 'holding')}",
        isinstance(least, float) and least and f"positions of {percent(least)} or more",
        isinstance(gross, float) and f"a max gross exposure of {percent(gross)}",
        list(budget) not in ([1, 1], [0, 1]) and "a range for the sum invested",
        bounds and f"bounds for {counted(len(bounds), 'asset')}",
        groups and counted(len(groups), "group"),
        isinstance(turnover, float) and f"a max turnover of {percent(turnover)} from My portfolio",
        isinstance(tracking, float) and f"a max tracking error of {percent(tracking)}",
        limits and f"limits on {listing(limit['name'] for limit in limits)}",
    ]
    return [text for text in told if text]


def _budget() -> None:
    budget = list(state.get("constraints.budget"))
    for side, (column, label) in enumerate(zip(st.columns(2, gap="xsmall"), ("Min", "Max"), strict=True)):

        def store(value: float | None, side: int = side) -> None:
            state.put("constraints.budget", [value if i == side else old for i, old in enumerate(budget)])

        with column:
            about = controls.described("constraints.budget")
            controls.amount(
                f"budget/{side}", f"{label} invested (%)", budget[side], store, step=10, empty="Any", scale=100, **about
            )


def _bounds(loaded: Loaded) -> None:
    def store(rows: pd.DataFrame) -> None:
        named = rows[rows["Asset"].notna()].itertuples(index=False)
        shared = [state.get("constraints.min_weight"), state.get("constraints.max_weight")]
        spans = {
            name: [old if cell is None else controls.fraction(cell) for cell, old in zip(span, shared, strict=True)]
            for name, *span in named
        }
        state.put("constraints.bounds", spans)

    given = state.get("constraints.bounds")
    st.caption("Click the last row to add an asset. A filled cell replaces the min or max weight for that asset.")
    frame = pd.DataFrame({"Asset": pd.Series(list(given), dtype=str)} | _spans(list(given.values())))
    picker = st.column_config.SelectboxColumn(options=list(dict.fromkeys([*loaded.assets, *given])))
    controls.grid("bounds", frame, store, num_rows="dynamic", column_config={"Asset": picker}, width=480)


def _groups(loaded: Loaded) -> None:
    def store(rows: pd.DataFrame) -> None:
        groups = [
            {
                "name": name or f"Group {i + 1}",
                "assets": list(assets),
                "min": controls.fraction(least),
                "max": controls.fraction(most),
            }
            for i, (name, assets, least, most) in enumerate(rows.itertuples(index=False))
            if assets is not None and len(assets)
        ]
        state.put("constraints.groups", groups)

    given = state.get("constraints.groups")
    columns = {
        "Group": pd.Series([group["name"] for group in given], dtype=str),
        "Assets": pd.Series([list(group["assets"]) for group in given], dtype=object),
    }
    frame = pd.DataFrame(columns | _spans([(group.get("min"), group.get("max")) for group in given]))
    members = dict.fromkeys([*loaded.assets, *(name for group in given for name in group["assets"])])
    config = {
        "Group": st.column_config.TextColumn(width=150),
        "Assets": st.column_config.MultiselectColumn(options=list(members), width=270),
    }
    st.caption("Limits on a group's summed weight. Click the last row to add a group.")
    controls.grid("groups", frame, store, num_rows="dynamic", column_config=config, width=680)
    named = {group["name"] for group in given}
    if sectors := [{"name": name, "assets": assets} for name, assets in _sectors(loaded).items() if name not in named]:
        controls.button("Add a group for each sector", lambda: state.put("constraints.groups", [*given, *sectors]))


def _sectors(loaded: Loaded) -> dict[str, list[str]]:
    known = market.sectors if (market := chosen_market()) else {}
    sectors: dict[str, list[str]] = {}
    for name in filter(known.__contains__, loaded.assets):
        sectors.setdefault(known[name], []).append(name)
    return sectors


def _spans(spans: list[tuple[object, object]]) -> dict[str, "pd.Series[float]"]:
    return {name: controls.percentages([span[i] for span in spans]) for i, name in enumerate(["Min (%)", "Max (%)"])}
