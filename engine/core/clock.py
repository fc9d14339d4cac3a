"""The clock that times optimizers."""

import time
from collections.abc import Callable

_LONGEST_TICK = 1e-3
_READINGS = 200


def work_clock() -> Callable[[], float]:
    """This thread's processor time where that is fine enough for a short run, and else elapsed time.

    Windows reports a resolution of 100 ns for a thread clock that ticks every 15.6 ms, so the tick is observed.
    """
    first = time.thread_time()
    for _ in range(_READINGS):
        if tick := time.thread_time() - first:
            return time.thread_time if tick < _LONGEST_TICK else time.perf_counter
    return time.perf_counter
