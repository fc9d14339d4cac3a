import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from ui.running.redraw_queue import RedrawQueue


def test_quick_redraws_never_overlap():
    turns, events, together = RedrawQueue(longest=60), [], threading.Barrier(6)

    def redraw(_):
        together.wait()
        with turns.take():
            events.append("began")
            time.sleep(0.01)
            events.append("ended")

    with ThreadPoolExecutor(6) as visitors:
        list(visitors.map(redraw, range(6)))
    assert events == ["began", "ended"] * 6


def _gets_a_turn(turns):
    had = threading.Event()

    def redraw():
        with turns.take():
            had.set()

    threading.Thread(target=redraw, daemon=True).start()
    return had.wait(20)


def test_a_slow_redraw_holds_up_the_next_only_until_its_turn_lapses():
    turns = RedrawQueue(longest=0.05)
    with turns.take():
        assert _gets_a_turn(turns)


def test_a_redraw_that_is_interrupted_gives_up_its_turn():
    turns = RedrawQueue(longest=600)
    with pytest.raises(KeyboardInterrupt), turns.take():
        raise KeyboardInterrupt
    assert _gets_a_turn(turns)
