"""Gets answers from the engine: from the cache, at once if that is quick, or else behind a Run button."""

import hashlib
import time
import uuid
from collections.abc import Callable, Hashable
from contextlib import nullcontext
from functools import partial
from typing import Any, TypeVar

import streamlit as st

from engine.plots.text import duration
from engine.plugins.registry import fingerprint
from engine.study import Result, Study
from engine.study.runner import expected_seconds, run_on

from ..frame import state
from ..widgets.markdown import literal
from .cache import SHARED
from .jobs import QUEUE
from .sources import source
from .waiting import Waiting, leave_link, loading_held

__all__ = ["Waiting", "compute", "compute_if_quick", "key_of", "leave_link", "loading_held", "run", "source"]

T = TypeVar("T")
R = TypeVar("R", bound=Result)

_INSTANT = 0.03
"""Seconds. Such work ends long before a spinner would show, and is spared the thread that times one."""
_QUICK = 1.0
_PATIENCE = 6.0
"""Seconds after which work that was forecast to be quick gives up, and waits for the Run button."""


class _TooSlow(Exception):
    pass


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
            with nullcontext() if 0 < seconds < _INSTANT and not opening else st.spinner("Working it out"):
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
