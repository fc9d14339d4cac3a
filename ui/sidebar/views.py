"""Black-Litterman's inputs: views and capitalisations."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from engine.estimates import View
from engine.market.files import read_amounts

from ..frame import state
from ..widgets import controls
from . import files
from .loaded import Loaded

Plain = dict[str, Any]

_CAPS = "data.market_caps"
_ORIGINS = {
    "none": "None yet",
    "equal": "All equal",
    "typed": "Typed in a grid",
    "file": "From a file",
    "yahoo": "From Yahoo",
}


def draw(loaded: Loaded) -> None:
    box = controls.popover("Views and capitalisations", "views", icon=":material/edit:", width="stretch")
    if box.open:
        with box:
            editor("views", loaded.assets, state.get("estimates.views"), partial(state.put, "estimates.views"))
            capitalisations(loaded.assets)


def offer_equal() -> None:
    """Nothing, once there are capitalisations."""
    if not state.get(_CAPS):
        about = "Black-Litterman starts from the market's weights. With equal ones and no view, it gives equal weight."
        use = partial(state.put, _CAPS, "equal")
        st.button("Use equal capitalisations", help=about, on_click=use)


def editor(key: str, assets: Sequence[str], given: Sequence[Plain], save: Callable[[list[Plain]], None]) -> None:
    """A grid of views, given and saved as plain values."""

    def store(rows: pd.DataFrame) -> None:
        views = [
            {"assets": list(named), "versus": list(versus or ()), "annual_return": controls.fraction(mean)}
            | ({} if confidence is None else {"confidence": controls.fraction(confidence)})
            for named, versus, mean, confidence in rows.itertuples(index=False)
            if named and mean is not None
        ]
        save(views)

    usual = View.model_fields["confidence"].default
    frame = pd.DataFrame(
        {
            "Assets": pd.Series([_basket(view["assets"]) for view in given], dtype=object),
            "Will beat": pd.Series([_basket(view.get("versus", ())) for view in given], dtype=object),
            "Return or lead (% a year)": controls.percentages([view["annual_return"] for view in given]),
            "Confidence (%)": controls.percentages([view.get("confidence", usual) for view in given]),
        }
    )
    tips = [field.description for field in View.model_fields.values()]
    columns = [
        st.column_config.MultiselectColumn(options=assets, help=tips[0]),
        st.column_config.MultiselectColumn(options=assets, help=tips[1]),
        st.column_config.NumberColumn(help=tips[2]),
        st.column_config.NumberColumn(help=tips[3], default=100 * usual, min_value=0.1, max_value=100),
    ]
    st.caption("A row for each view. Leave “Will beat” empty for a view of the assets' own return.")
    config = dict(zip(frame.columns, columns, strict=True))
    controls.grid(key, frame, store, num_rows="dynamic", column_config=config, width=640)
    if not given and len(assets) > 1:
        example = [{"assets": [assets[0]], "versus": [assets[1]], "annual_return": 0.05}]
        controls.button("Add an example view", lambda: save(example), key=f"{key}/example")


def capitalisations(assets: Sequence[str]) -> None:
    """Draw it only once on a page."""
    given = state.get(_CAPS)
    origin = "typed" if isinstance(given, dict) else given if given in ("equal", "yahoo") else "file"
    if given is None:
        origin = "file" if st.session_state.get("awaiting caps") else "none"

    def choose(chosen: str) -> None:
        st.session_state["awaiting caps"] = chosen == "file"
        state.put(_CAPS, {"typed": dict.fromkeys(assets, 1.0), "none": None, "file": None}.get(chosen, chosen))

    st.selectbox(
        "Capitalisations",
        list(_ORIGINS),
        width=360,
        format_func=_ORIGINS.__getitem__,
        help="They give the market's weights. Yahoo's are today's, and need a network.",
        **controls.bound("caps origin", origin, choose),
    )
    if origin == "file":
        read = partial(read_amounts, what="capitalisation", usual_decimal=state.get("data.read").get("decimal"))
        files.side_table("A table: asset, capitalisation", _CAPS, read)
    if origin == "typed":
        controls.amounts("caps", "Capitalisation", assets, given, partial(state.put, _CAPS), scale=1)


def _basket(named: str | Sequence[str]) -> list[str]:
    return [named] if isinstance(named, str) else list(named)
