"""Gets answers from the engine: from the cache, at once if that is quick, or else behind a Run button."""

import hashlib
import time
import uuid
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import partial
from typing import Any, TypeVar

import streamlit as st

from engine.core.errors import InputError
from engine.core.phrases import listing
from engine.market import yahoo
from engine.market.assumptions import Assumptions
from engine.market.market import Market
from engine.market.published import DOWNLOADS
from engine.plots.text import duration
from engine.plugins.registry import fingerprint
from engine.study import Result, Study
from engine.study.data import ORIGINS, DataSettings
from engine.study.origins import fetch
from engine.study.runner import expected_seconds, run_on
from engine.study.source import Source, narrow, up_to_date, with_portfolio, without_idle_downloads

from ..frame import state, uploads
from ..widgets.markdown import literal
from .cache import SHARED
from .jobs import QUEUE

T = TypeVar("T")
R = TypeVar("R", bound=Result)

_QUICK = 1.0
_PATIENCE = 6.0
"""Seconds after which work that was forecast to be quick gives up, and waits for the Run button."""
_YAHOO_LIFE = 900
_FAILED, _MOST_FAILED = "failed downloads", 4
_HELD = "held loading"


class Waiting(Exception):
    """The work waits for its Run button, so the rest of this part of the page is not drawn."""


class _TooSlow(Exception):
    pass


def hold_loading(loads: Sequence[str]) -> None:
    """If a link asks for any heavy loads, given in words, no data are loaded until the visitor agrees."""
    st.session_state[_HELD] = loads


def loading_held() -> bool:
    return bool(st.session_state.get(_HELD))


def offer_loading() -> None:
    if loading_held():
        with st.container(border=True, horizontal=True, vertical_alignment="center"):
            st.button("Load the data", type="primary", icon=":material/play_arrow:", on_click=hold_loading, args=[()])
            st.button("Leave them", on_click=leave_link)
            st.markdown(f"This link asks for {listing(st.session_state[_HELD])}, which may take a while.")


def leave_link() -> None:
    """Drops the settings that wait to be loaded. A link starts a visit, so the visitor has none of their own yet."""
    hold_loading(())
    state.restore({"changes": {}, "views": {}})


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


def key_of(study: Study) -> tuple[str, str]:
    """All that a study's result depends on. Put it in the key of whatever is worked out from that result."""
    settings = study.model_dump_json()
    return settings + fingerprint(settings), source(study).digest


def run(study: Study, kind: type[R]) -> R:
    """The study's result, which is of the class `kind`."""
    data = source(study)
    result = compute(("result", key_of(study)), partial(run_on, study, data), expected_seconds(study, data))
    assert isinstance(result, kind)
    return result


def compute_if_quick(key: Hashable, work: Callable[..., T], seconds: float) -> T | None:
    """For what a page can do without: as `compute`, but with None in place of a Run button."""
    too_slow: set[Hashable] = state.kept("too slow", set())
    answer: T | None = SHARED.get(key)
    if answer is None and key not in too_slow and seconds <= _QUICK / 2:
        try:
            answer = SHARED.compute(key, partial(work, progress=_deadline(_QUICK)))
        except _TooSlow:
            too_slow.add(key)
    return answer


def compute(key: Hashable, work: Callable[..., T], seconds: float, label: str = "Run", wanted: bool = False) -> T:
    """`work(progress=...)`, cached under a key that holds all that it depends on. `seconds` is a forecast.

    Work that may be long must be picklable, such as a partial of an engine function. If it is `wanted`, the visitor
    has just asked for it, and it starts without its button.
    """
    if (known := SHARED.get(key)) is not None:
        return known  # type: ignore[no-any-return]
    name = hashlib.sha256(repr(key).encode()).hexdigest()[:20]
    too_slow: set[str] = state.kept("too slow", set())
    opening = label == "Run" and state.is_opening()
    if (seconds <= _QUICK or opening) and name not in too_slow:
        try:
            with st.spinner("Working it out"):
                return SHARED.compute(key, partial(work, progress=_deadline(10 * _PATIENCE if opening else _PATIENCE)))
        except _TooSlow:
            too_slow.add(name)
    if wanted:
        _want(name)
    if st.session_state.get("running") != name:
        forecast = "a while" if name in too_slow else f"roughly {duration(float(f'{max(seconds, 2):.1g}'))}"
        with st.container(border=True, horizontal=True, vertical_alignment="center"):
            st.button(
                label, key=f"run/{name}", type="primary", icon=":material/play_arrow:", on_click=_want, args=[name]
            )
            st.markdown(f"This will take {forecast}. You can stop it at any time.")
        raise Waiting
    answer: T = _follow(key, work)
    return answer


def _deadline(seconds: float) -> Callable[[float, str], None]:
    # Other visitors' threads must not count against this one. Its own time takes a system call to read, and cannot
    # run ahead of the clock.
    earliest, end = time.monotonic() + seconds, time.thread_time() + seconds

    def progress(share: float, doing: str) -> None:
        if time.monotonic() > earliest and time.thread_time() > end:
            raise _TooSlow

    return progress


def _visitor() -> str:
    return state.kept("visitor", uuid.uuid4().hex)


def _want(name: str | None) -> None:
    st.session_state["running"] = name
    QUEUE.leave(_visitor())


def _follow(key: Hashable, work: Callable[..., Any]) -> Any:
    panel = st.empty()
    with panel.container(border=True, horizontal=True, vertical_alignment="center"):
        st.button("Stop", icon=":material/stop:", on_click=_want, args=[None])
        bar = st.progress(0.0, "Starting")
    while not (job := QUEUE.watch(key, work, _visitor())).finished.wait(0.25):
        place = QUEUE.place(job)
        doing = f"Waiting for other visitors' jobs: you are number {place} in the queue" if place else job.doing
        bar.progress(min(max(job.share, 0.0), 1.0), literal(doing))
    if job.error is None:
        SHARED.put(key, job.answer)
    _want(None)
    panel.empty()
    if job.error is not None:
        raise job.error
    return job.answer
