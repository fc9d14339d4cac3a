"""Loads a study's data, through the cache that all visitors share."""

import time
from collections.abc import Hashable, Iterable
from functools import partial
from typing import Any

import streamlit as st

from engine.core.errors import InputError
from engine.market import yahoo
from engine.market.assumptions import Assumptions
from engine.market.market import Market
from engine.market.published import DOWNLOADS
from engine.study import Study
from engine.study.data import ORIGINS, DataSettings
from engine.study.origins import fetch
from engine.study.source import Source, narrow, up_to_date, with_portfolio, without_idle_downloads

from ..frame import state, uploads
from ..widgets.markdown import literal
from .cache import SHARED
from .waiting import Waiting, loading_held

_YAHOO_LIFE = 900
_FAILED, _MOST_FAILED = "failed downloads", 4


def whole_data(settings: DataSettings, other_columns: tuple[str, ...] = ()) -> Market | Assumptions:
    """Everything that the chosen origin holds."""
    if loading_held():
        raise Waiting
    used = {*ORIGINS, "synthetic", "read", "series", "inflation"}
    if not (settings.tickers or set(settings.series) & set(DOWNLOADS)):
        key = ("data", settings.model_dump_json(include=used), _digests(settings.file_names), other_columns)
        return SHARED.compute(key, lambda: fetch(settings, uploads.find, other_columns))
    used |= {"start", "end", "benchmark", "currency", "factors"}
    chosen = settings.model_dump_json(include=used), _digests(settings.file_names)
    asked = ("yahoo", chosen, other_columns, time.time() // _YAHOO_LIFE)
    # A download that failed, wholly or in part, is this visitor's alone. It is not tried again until they ask.
    failed: dict[Hashable, Any] = state.kept(_FAILED, {})
    if (outcome := failed.get(asked)) is None:
        try:
            download = partial(_download, settings, other_columns)
            outcome = SHARED.compute(asked, download, lambda data: not getattr(data, "partial", False))
        except InputError as error:
            outcome = error
        if isinstance(outcome, InputError) or getattr(outcome, "partial", False):
            failed[asked] = outcome
            for old in list(failed)[:-_MOST_FAILED]:
                del failed[old]
    if isinstance(outcome, InputError):
        raise outcome
    return outcome


def _download(settings: DataSettings, other_columns: tuple[str, ...]) -> Market | Assumptions:
    bar = st.empty()

    def progress(share: float, doing: str) -> None:
        bar.progress(share, literal(doing))

    try:
        return fetch(settings, uploads.find, other_columns, progress)
    finally:
        bar.empty()


def forget_download() -> None:
    st.session_state.pop(_FAILED, None)


def download_again() -> None:
    """The visitor's own wish overrides even the cool-off, and what is remembered of unknown tickers."""
    forget_download()
    yahoo.forget()


def _digests(names: Iterable[str]) -> tuple[str, ...]:
    return tuple(uploads.find(name).digest for name in names)


def source(study: Study) -> Source:
    """The study's data, cut to its assets and dates."""
    data, others = without_idle_downloads(study), study.other_columns
    whole = whole_data(data, others)
    key = ("source", whole.digest, data.model_dump_json(), _digests(data.file_names), others)
    chosen = SHARED.compute(key, lambda: narrow(whole, data, uploads.find, others))
    if not study.has_portfolio:
        return chosen
    named = [name] if isinstance(name := study.portfolio.weights, str) else []
    held = (key, study.portfolio.model_dump_json(), _digests(named), time.time() // _YAHOO_LIFE)
    how = (partial(latest, study), data.read.decimal, study.caps_turnover)
    return SHARED.compute((held, how[-1]), lambda: with_portfolio(chosen, study.portfolio, uploads.find, *how))


def latest(study: Study) -> Market | Assumptions:
    """The study's data up to their last date, for the prices to trade at."""
    return whole_data(up_to_date(study.data), study.other_columns)
