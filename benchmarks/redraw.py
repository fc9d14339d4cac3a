"""Times a change on each page in Chromium, from the key press to the last change in any chart, beside a bare page.

Name some pages to time only those.
"""

import statistics
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import count

from playwright.sync_api import Browser, Page

from .common import ROOT, print_table
from .dashboard import Visitor, browser, serve

_WARM_UPS = 2
_WATCH = """() => {
  document.addEventListener("keydown", () => { window.pressed = performance.now(); }, true);
  new MutationObserver(changes => {
    if (changes.some(change => change.target.closest?.(".js-plotly-plot"))) window.drawn = performance.now();
  }).observe(document, {subtree: true, childList: true, attributes: true});
}"""
_FINISHED = """window.drawn > window.pressed && performance.now() - window.drawn > 400
  && document.querySelector('[data-test-script-state="notRunning"]')"""

Prepare = Callable[[Page, int], str]
"""Gets a control ready to take a value, and gives the key that makes the change."""


def _number(label: str, page: Page, value: int) -> str:
    page.get_by_role("spinbutton", name=label).fill(str(value))
    return "Enter"


def _first_year(page: Page, year: int) -> str:
    page.get_by_role("spinbutton", name="year, From").click()
    page.keyboard.type(str(year))
    return "Enter"


def _slider(page: Page, step: int) -> str:
    page.get_by_role("slider").first.focus()
    return "ArrowLeft"


@dataclass(frozen=True)
class Change:
    prepare: Prepare
    values: Sequence[int]
    """Each is new, so no result comes from the cache. The first few only warm the server up."""
    target: int = 4


_cap = partial(_number, "Max weight (%)")
_CAPS = Change(_cap, range(26, 44, 2))
_CHANGES = {
    "Frontier": Change(_cap, range(14, 49), target=2),
    "Data": Change(_first_year, range(2012, 2003, -1)),
    "Optimizers": _CAPS,
    "Backtest": _CAPS,
    "Plan": Change(partial(_number, "Withdraw a year"), range(30_500, 39_500, 1000), target=3),
    # No such cap binds on a tracker's weights, so none would change its charts.
    "Tracking": Change(partial(_number, "Max holdings"), (6, 12, 3, 4, 5, 7, 9, 10, 11)),
    "Options": _CAPS,
    "Learn": Change(_slider, range(9)),
}


def _redraw(visitor: Visitor, prepare: Prepare, value: int) -> float:
    page = visitor.page
    key = prepare(page, value)
    page.wait_for_timeout(200)
    page.keyboard.press(key)
    # Looking at the page costs it time, so look seldom.
    page.wait_for_function(_FINISHED, polling=200)
    milliseconds = float(page.evaluate("window.drawn - window.pressed"))
    if errors := visitor.errors():
        sys.exit(f"{page.url} shows an error: {errors[0]}")
    return milliseconds


def _rows(chromium: Browser, bare: Visitor, titles: Sequence[str]) -> Iterator[list[str]]:
    """A cold start runs from launching a server to the finished page, in a browser with an empty cache."""
    numbers = count(1)
    for title in titles:
        change, started = _CHANGES[title], time.perf_counter()
        with serve() as server:
            visitor = Visitor(chromium, server.address + title.replace("Frontier", ""))
            cold = time.perf_counter() - started
            visitor.page.evaluate(_WATCH)
            # Taking turns, the two pages share any slow spell of the machine.
            rounds = [
                (_redraw(visitor, change.prepare, value), _redraw(bare, _cap, next(numbers))) for value in change.values
            ]
            visitor.page.context.close()
        own, floor = (statistics.median(times) for times in zip(*rounds[_WARM_UPS:], strict=True))
        yield [title, f"{cold:.1f}", f"{own:.0f}", f"{floor:.0f}", f"{own / floor:.1f}×", f"{change.target}×"]


def main() -> None:
    titles = sys.argv[1:] or list(_CHANGES)
    if not set(titles) <= set(_CHANGES):
        sys.exit(f"The pages are {', '.join(_CHANGES)}.")
    with serve(ROOT / "benchmarks" / "bare" / "page.py") as server, browser() as chromium:
        bare = Visitor(chromium, server.address)
        bare.page.evaluate(_WATCH)
        heading = ["Page", "Cold start (s)", "A change (ms)", "Bare page (ms)", "Ratio", "Target"]
        print_table(heading, _rows(chromium, bare, titles))


if __name__ == "__main__":
    main()
