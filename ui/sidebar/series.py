"""Inflation, real returns and factors, and the other sources that they may come from."""

from functools import partial

import pandas as pd
import streamlit as st

from engine.core.errors import InputError
from engine.market.bundled import DATASETS
from engine.market.files import DataFile, ReadOptions, read_series
from engine.market.frequency import detect_frequency
from engine.market.long_run import INFLATION, THREE_FACTORS
from engine.market.published import CPI, DOWNLOADS, download

from ..frame import state, uploads
from ..widgets import controls
from ..widgets.markdown import literal
from ..widgets.messages import for_page
from . import files, origin
from .loaded import Loaded

_SERIES, _INFLATION, _FACTORS, _REAL = "data.series", "data.inflation", "data.factors", "data.real"
USUAL_INFLATION = 0.025
_FIXED, _BUNDLED = "A fixed rate", "US, yearly to 2025 (bundled)"
_FAILURE, _REFUSED = "failure of a series", "refused series"


def draw(loaded: Loaded) -> None:
    real_switch(loaded)
    inflation(loaded)
    if loaded.no_history:
        return
    factors(loaded)
    _sources(loaded)


def real_switch(loaded: Loaded, place: str = "") -> None:
    def store(on: bool) -> None:
        state.put(_REAL, on)
        if on and not has_inflation(loaded) and loaded.market and loaded.market.currency == "USD":
            _bundled_inflation() if loaded.market.bundled else _fetch(loaded, with_factors=False)

    edit = controls.bound(place + _REAL, state.get(_REAL), store)
    st.toggle("Real returns", **edit, **controls.described(_REAL, loaded.no_history))


def has_inflation(loaded: Loaded) -> bool:
    return state.get(_INFLATION) is not None or bool(loaded.market and loaded.market.usual.inflation)


def inflation(loaded: Loaded, place: str = "") -> None:
    """The choice of a column or a rate."""
    given, market = state.get(_INFLATION), loaded.market
    own = market.usual.inflation if market else None
    none = "The data's own" if own else "None"
    columns = [name for name in _named_columns(loaded) if name != own]
    bundled = [_BUNDLED] if not (loaded.no_history or own or INFLATION in columns) else []
    shown = none if given in (None, own) else given if isinstance(given, str) else _FIXED

    def store(chosen: str) -> None:
        if chosen == _BUNDLED:
            _bundled_inflation()
        else:
            state.put(_INFLATION, {none: None, _FIXED: USUAL_INFLATION}.get(chosen, chosen))

    options = list(dict.fromkeys([none, _FIXED, *bundled, *columns, shown]))
    edit = controls.bound(f"{place}source of inflation", shown, store) | controls.described(_INFLATION)
    st.selectbox("Inflation", options, format_func=partial(_title, loaded), **edit)
    if shown == _FIXED:
        rate = partial(state.put, _INFLATION)
        controls.amount(place + _INFLATION, "Inflation a year (%)", given, rate, step=0.25, scale=100)


def factors(loaded: Loaded, place: str = "") -> None:
    market = loaded.market
    chosen = list(market.usual.factors if market and state.get(_FACTORS) is None else state.get(_FACTORS) or ())
    priced = [name for other in (market.beside if market else ()) for name in other.assets if name != INFLATION]

    def store(names: list[str]) -> None:
        state.put(_FACTORS, names)
        state.put("data.long_only_factors", [name for name in state.get("data.long_only_factors") if name in names])

    st.multiselect(
        "Factors",
        list(dict.fromkeys([*chosen, *priced, *loaded.columns])),
        format_func=lambda name: name if name in chosen else _title(loaded, name),
        placeholder="None",
        select_all=False,
        accept_new_options=origin.current() == "tickers",
        **controls.bound(place + _FACTORS, chosen, store),
        **controls.described(_FACTORS),
    )
    if chosen and (origin.current() == "files" or set(state.get(_SERIES)) - {*DATASETS, *DOWNLOADS}):
        path = "data.long_only_factors"
        edit = controls.bound(place + path, list(state.get(path)), partial(state.put, path))
        options = list(dict.fromkeys([*chosen, *state.get(path)]))
        st.multiselect("Long-only factors", options, placeholder="None", **edit, **controls.described(path))


def offer_factors(loaded: Loaded, place: str = "") -> None:
    """For a page that needs factors, and has none yet."""
    with st.container(horizontal=True, gap="xsmall"):
        fetch = partial(_fetch, loaded, with_inflation=False)
        look = {"icon": ":material/cloud_download:", "type": "secondary"}
        controls.button("Fetch Kenneth French's factors", fetch, key=f"{place}fetch factors", **look)
        about = "They are monthly, and end in March 2017."
        controls.button("Use the bundled factors", _bundled_factors, help=about, key=f"{place}bundled")
    _failure()


def _sources(loaded: Loaded) -> None:
    titles = controls.titles_of(DATASETS) | controls.titles_of(DOWNLOADS)
    del titles["synthetic"]
    chosen = list(state.get(_SERIES))
    own = (origin.current(), *(state.get("data.files") or ()))
    st.multiselect(
        "Other sources of series",
        list(dict.fromkeys([*chosen, *(name for name in (*titles, *uploads.every()) if name not in own)])),
        format_func=lambda name: titles.get(name, name),
        placeholder="None",
        select_all=False,
        **controls.bound(_SERIES, chosen, partial(state.put, _SERIES)),
        **controls.described(_SERIES),
    )
    about = "Kenneth French's current factors, and US consumer prices from FRED. They are kept for a day."
    controls.button(
        "Fetch factors and inflation", partial(_fetch, loaded), icon=":material/cloud_download:", help=about
    )
    _failure()
    files.uploader("Add a file of series", "series", _add_file, False, help="Dated columns, at any frequency.")
    if refused := st.session_state.get(_REFUSED):
        st.text_input(
            literal(f"The column of interest rates in {refused[0].name}, if any"),
            key="rates in the series",
            on_change=lambda: _add_file(refused, st.session_state["rates in the series"].strip()),
            help="Yearly rates in per cent. They become the risk-free rate.",
        )


def _failure() -> None:
    if error := st.session_state.pop(_FAILURE, None):
        st.error(for_page(error), icon=":material/cloud_off:")


def _add_file(given: list[DataFile], rates: str = "") -> None:
    """Rates may be zero or negative, so their file may be readable only once their column is named."""
    try:
        found = read_series(given[0], ReadOptions(), [rates] if rates else [])
        if rates:
            found.column(rates)
    except InputError as error:
        st.session_state.update({_FAILURE: error, _REFUSED: given})
        return
    st.session_state.pop(_REFUSED, None)
    uploads.keep(given)
    _add(given[0].name)
    if rates:
        state.put("estimates.risk_free", rates)


def _add(*sources: str) -> None:
    """They come first, since the first source with a column gives it."""
    state.put(_SERIES, list(dict.fromkeys([*sources, *state.get(_SERIES)])))


def _bundled_inflation() -> None:
    state.put(_SERIES, list(dict.fromkeys([*state.get(_SERIES), "asset-classes"])))
    state.put(_INFLATION, INFLATION)


def _bundled_factors() -> None:
    _add("industries")
    state.put(_FACTORS, list(THREE_FACTORS))


def _fetch(loaded: Loaded, with_factors: bool = True, with_inflation: bool = True) -> None:
    """What does not come changes no setting."""
    dates = pd.DatetimeIndex(loaded.market.table.index) if loaded.market else None
    fine = dates is not None and (state.get("data.frequency") or detect_frequency(dates)) in ("daily", "weekly")
    wanted = [("french-daily" if fine else "french", _FACTORS, state.get(_FACTORS) or list(THREE_FACTORS))]
    for source, path, value in wanted * with_factors + [("fred", _INFLATION, CPI)] * with_inflation:
        try:
            download(source)
        except InputError as error:
            st.session_state[_FAILURE] = f"{st.session_state.get(_FAILURE, '')}\n{error}".strip()
            st.toast(for_page(error), icon=":material/cloud_off:")
        else:
            _add(source)
            state.put(path, value)


def _named_columns(loaded: Loaded) -> list[str]:
    """Those that may hold inflation: any of a user's files, and the price levels among the rest."""
    if (market := loaded.market) is None:
        return []
    uploaded = [one for one in market.beside if one.name in uploads.every()]
    tables = [*([market] if origin.current() == "files" else []), *uploaded]
    known = [name for name in (CPI, INFLATION) if name in market.series_beside]
    return [*known, *(name for one in tables for name in one.table.columns)]


def _title(loaded: Loaded, name: str) -> str:
    homes = (loaded.market, *loaded.market.beside) if loaded.market else ()
    long = next((home.long_names.get(name) for home in homes if name in home.table.columns), None)
    return f"{name} · {long}" if long else name
