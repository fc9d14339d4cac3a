"""Where the data come from: an example, Yahoo, files or assumptions, and how to go from one to another."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

from engine.core.phrases import listing
from engine.market.bundled import DATASETS
from engine.study.data import ORIGINS
from engine.study.portfolio import FORMS

from ..frame import state
from ..running import sources
from .loaded import Loaded, load

HOUSEHOLD = ["AAPL", "HD", "JNJ", "JPM", "KO", "MSFT", "PFE", "PG", "WMT", "XOM"]
"""The example stocks that the pages open with."""
BILLS = "^IRX"
CENTURY = "asset-classes"
_LENT = {"data.dataset": CENTURY, "data.start": None}
"""What a page opens with that needs a lifetime of returns."""
_ON_YAHOO = {"SP500": "^GSPC", "NASDAQ": "^IXIC"}
_RATE, _BEFORE = "estimates.risk_free", "before the download"
_SERIES = ("data.series", "data.inflation", "data.real", "data.factors", "data.long_only_factors")
_WITHOUT_SYMBOLS = ("synthetic", "asset-classes", "industries")
# These name assets, columns or dates, so they belong to one origin.
_OF_THE_DATA = (
    *(f"data.{key}" for key in (*ORIGINS, "assets", "benchmark", "start", "end", "frequency", "currency")),
    *("data.synthetic", "data.read", "data.market_caps", "data.sectors", "constraints.bounds", "constraints.groups"),
    *("data.scores", "constraints.limits", "constraints.max_turnover", "constraints.max_annual_tracking_error"),
    *_SERIES,
    *("estimates.mean", "estimates.annual_means", "estimates.views", "frontier.targets"),
)


def current() -> str:
    """A bundled data set's name, or "tickers", "files" or "assumptions"."""
    own = (name for name in ORIGINS if name != "dataset" and state.get(f"data.{name}") is not None)
    return next(own, state.get("data.dataset") or "us-stocks")


def switch(origin: str) -> None:
    """Changes the origin, if it is another. The settings that belonged to the last one wait for a return to it."""
    if (before := current()) == origin:
        return
    st.session_state.pop("lent", None)
    parked: dict[str, dict[str, Any]] = state.kept("parked", {})
    # A column of rates goes with its data, and an assumed rate with its assumptions.
    has_own = origin in DATASETS and DATASETS[origin].usual.risk_free
    own_rate = [_RATE] if isinstance(state.get(_RATE), str) or before == "assumptions" or has_own else []
    parked[before] = {path: state.get(path) for path in (*_OF_THE_DATA, *own_rate) if state.is_own(path)}
    state.forget(*own_rate)
    st.session_state["no assets picked"] = False
    if origin == "us-stocks":
        state.forget(*_OF_THE_DATA)
        if state.page().needs_century:
            state.clear("data.dataset")
    else:
        state.clear(*_OF_THE_DATA)
        state.put("data.dataset", origin if origin in DATASETS else None)
    if not isinstance(state.get("frontier.split"), float | None):
        state.put("frontier.split", 0.7)
    if origin == "assumptions":
        state.clear("risk.measure", "estimates.covariance", "frontier.split")
        state.clear("estimates.history", "frontier.resamples", "frontier.periods")
    elif before == "assumptions":
        state.forget("frontier.split")
    for path, value in parked.get(origin, {}).items():
        state.put(path, value)


def has_real_symbols() -> bool:
    return current() == "tickers" or (current() in DATASETS and current() not in _WITHOUT_SYMBOLS)


def go_live(tickers: Sequence[str]) -> None:
    """Asks Yahoo for these. If nothing comes of it, `settle` puts everything back."""
    in_use = state.get("data.assets") or state.get("data.tickers") or load().usual_assets
    st.session_state[_BEFORE] = state.saved(), [_ON_YAHOO.get(name, name) for name in in_use if name in tickers]
    sources.forget_download()
    if current() != "tickers":
        carried = (
            "data.start",
            "data.end",
            "data.frequency",
            "constraints.bounds",
            "constraints.groups",
            "data.scores",
            *_SERIES,
            "constraints.limits",
            "constraints.max_turnover",
            "constraints.max_annual_tracking_error",
        )
        kept = {path: state.get(path) for path in carried} if has_real_symbols() else {"data.start": "2013-01-01"}
        switch("tickers")
        for path, value in kept.items():
            state.put(path, value)
    state.put("data.tickers", list(dict.fromkeys(_ON_YAHOO.get(name, name) for name in tickers)))
    state.clear("data.assets")
    st.session_state["no assets picked"] = False


def settle() -> tuple[Loaded, list[str], str | None]:
    """The data, the new tickers that Yahoo gave nothing for, and why a download was taken back, if it was."""
    loaded, refused, complaint = _suited(), [], None
    if _BEFORE in st.session_state:
        before, old = st.session_state[_BEFORE]
        was_live = bool(before["changes"].get("data.tickers"))
        if loaded.market is None:
            refused, complaint = [name for name in state.get("data.tickers") if name not in old], str(loaded.error)
            state.restore(before)
        elif not was_live and (lost := [name for name in old if name not in loaded.columns]):
            complaint = f"Yahoo gave no prices for {listing(lost)}, and to go over to live prices would lose them."
            state.restore(before)
        elif not loaded.market.partial:
            refused = [name for name in state.get("data.tickers") if name not in (*loaded.columns, *old)]
            state.put("data.tickers", [name for name in state.get("data.tickers") if name not in refused])
        del st.session_state[_BEFORE]
        loaded = _suited() if refused or complaint else loaded
    if current() == "tickers" and not state.is_own(_RATE) and loaded.market and loaded.market.currency == "USD":
        fixed = state.get(_RATE)
        state.suit({_RATE: BILLS})
        if (with_bills := load()).market:
            return with_bills, refused, complaint
        state.suit({_RATE: fixed})
        complaint = (
            f"Treasury bill rates did not load, so the risk-free rate is the fixed one below. {with_bills.error}"
        )
    return loaded, refused, complaint


def is_lent() -> bool:
    """Whether the data are this page's alone."""
    return bool(st.session_state.get("lent"))


def _lend_century() -> None:
    """To a page that needs it, until the visitor chooses data or a portfolio. A choice that is made there, such as an
    asset or a weight, is about the century, which then becomes their own on every page."""
    was_lent = st.session_state.pop("lent", False)
    if not state.page().needs_century:
        return
    tied = [path for path in _OF_THE_DATA if path != "estimates.mean"] + [f"portfolio.{form}" for form in FORMS]
    if not (any(map(state.is_own, (*_LENT, "data.assets"))) or any(map(state.differs, tied))):
        state.suit(_LENT)
        st.session_state["lent"] = True
    elif was_lent:
        # Other pages open with assets and dates that the century lacks.
        untouched = [path for path in _OF_THE_DATA if not state.is_own(path)]
        state.clear(*untouched)
        for path in set(untouched) & set(_LENT):
            state.put(path, _LENT[path])


def _suited() -> Loaded:
    _lend_century()
    if current() == "us-stocks" and not state.page().all_stocks:
        state.suit({"data.assets": HOUSEHOLD})
        if state.get("data.assets") == HOUSEHOLD:
            state.forget("data.assets")
    if current() in DATASETS and (rate := DATASETS[current()].usual.risk_free):
        state.suit({_RATE: rate})
    return load()
