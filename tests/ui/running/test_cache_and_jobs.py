import threading
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest

import engine
from ui.running.cache import Cache
from ui.running.jobs import JobQueue


def test_the_cache_drops_the_least_recently_used_to_stay_within_its_bytes():
    cache = Cache(2_500_000)
    for key in "ab":
        cache.put(key, {"view": np.zeros(125_000)[:1]})
    cache.get("a")
    cache.put("c", np.zeros(125_000))
    assert [cache.get(key) is not None for key in "abc"] == [True, False, True]


def test_a_result_larger_than_the_bound_does_not_push_out_its_own_data():
    cache = Cache(500_000, stretch=3)
    for key, size in {"old": 290_000, "data": 50_000, "result": 125_000, "chart": 10}.items():
        cache.put(key, np.zeros(size))
    assert cache.get("data") is not None and cache.get("result") is not None
    for key in range(200):
        cache.put(key, np.zeros(10_000))
    assert [cache.get(key) is not None for key in ("old", "result", 190, 199)] == [False, False, False, True]


def test_identical_requests_at_one_moment_are_computed_once():
    cache, calls, together = Cache(10_000), [], threading.Barrier(6)

    def ask(_):
        together.wait()
        return cache.compute("key", lambda: calls.append(time.sleep(0.2)) or "answer")

    with ThreadPoolExecutor(6) as visitors:
        assert list(visitors.map(ask, range(6))) == ["answer"] * 6
    assert len(calls) == 1


def test_a_failure_is_not_cached():
    cache = Cache(10_000)
    with pytest.raises(ZeroDivisionError):
        cache.compute("key", lambda: 1 / 0)
    assert cache.compute("key", lambda: 2) == 2


def job(**tables):
    return partial(engine.run, engine.Study.parse({"kind": "frontier", "frontier": {"points": 3}, **tables}))


def test_long_jobs_queue_in_order_share_a_key_and_stop_when_left():
    queue = JobQueue(lanes=1, most_waiting=2, patience=600)
    endless = queue.watch("race", job(optimizer={"name": "de", "evaluations": 10**7}), "ann")
    good, bad = queue.watch("good", job(), "ben"), queue.watch("bad", job(constraints={"max_weight": 0.01}), "cy")
    assert queue.watch("good", job(), "di") is good
    assert [queue.place(each) for each in (endless, good, bad)] == [0, 1, 2]
    with pytest.raises(engine.InputError, match="queue of long jobs is full"):
        queue.watch("one too many", job(), "ed")
    queue.leave("ben")
    queue.leave("ann")
    assert bad.finished.wait(120)
    assert endless.process.wait(60) != 0
    assert len(good.answer.frontier.points) == 3
    assert "raise the max weight" in str(bad.error)
