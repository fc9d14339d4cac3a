"""Times a change of a constraint in Chromium, from the key press to the last change in any chart."""

import statistics
import time
from collections.abc import Iterator, Sequence

from .common import ROOT, print_table
from .dashboard import Visitor, browser, serve

_CAP = "Max weight (%)"
_CAPS = (_CAP, range(30, 44, 2))
WITHDRAW = "Withdraw a year"
_WITHDRAWALS = (WITHDRAW, range(31_000, 38_000, 1000))
_NOTHING = ("", ())
_CHANGES: dict[str, tuple[str, Sequence[int]]] = {
    "": _CAPS,
    "Data": _NOTHING,
    "Optimizers": _CAPS,
    "Backtest": _CAPS,
    "Plan": _WITHDRAWALS,
    # No such cap binds on a tracker's weights, so none would change its charts.
    "Tracking": ("Max holdings", (3, 4, 5, 7, 9, 10, 11)),
    "Options": _CAPS,
    "Learn": _NOTHING,
    "Examples": _NOTHING,
}
WATCH = """() => {
  document.addEventListener("keydown", () => { window.pressed = performance.now(); }, true);
  new MutationObserver(changes => {
    if (changes.some(change => change.target.closest?.(".js-plotly-plot"))) window.drawn = performance.now();
  }).observe(document, {subtree: true, childList: true, attributes: true});
}"""


def redraw(visitor: Visitor, value: int, label: str = _CAP) -> float:
    box = visitor.page.get_by_role("spinbutton", name=label)
    box.fill(str(value))
    visitor.page.wait_for_timeout(300)
    box.press("Enter")
    # Looking at the page costs it time, so look seldom.
    visitor.page.wait_for_function(
        "window.drawn > window.pressed && performance.now() - window.drawn > 900", polling=500
    )
    return float(visitor.page.evaluate("window.drawn - window.pressed"))


def every_page() -> Iterator[list[str]]:
    """A cold start runs from launching a server to the finished page, in a browser with an empty cache."""
    with browser() as chromium:
        for path, (label, values) in _CHANGES.items():
            started = time.perf_counter()
            with serve() as server:
                visitor = Visitor(chromium, server.address + path)
                cold = time.perf_counter() - started
                visitor.page.evaluate(WATCH)
                times = [redraw(visitor, value, label) for value in values]
                visitor.page.context.close()
            yield [path or "Frontier", f"{cold:.1f}", f"{statistics.median(times):.0f}" if times else ""]


def main() -> None:
    page = ROOT / "benchmarks" / "bare" / "page.py"
    with (
        serve() as ours,
        serve(page) as tuned,
        serve(page, "--runner.postScriptGC=true") as plain,
        browser() as chromium,
    ):
        visitors = [Visitor(chromium, server.address) for server in (ours, tuned, plain)]
        for visitor in visitors:
            visitor.page.evaluate(WATCH)
        # Each cap is new, so no result comes from the cache. The first two rounds warm the servers up.
        rounds = [[redraw(visitor, cap) for visitor in visitors] for cap in range(14, 49)][2:]
    frontier, *floors = (statistics.median(times) for times in zip(*rounds, strict=True))
    settings = ["Our server settings", "Streamlit's default, a full garbage collection after each run"]
    rows = [
        [setting, f"{frontier:.0f}", f"{floor:.0f}", f"{frontier / floor:.1f}×", "2×"]
        for setting, floor in zip(settings, floors, strict=True)
    ]
    print_table(["The bare page has", "Frontier page (ms)", "Bare page (ms)", "Ratio", "Target"], rows)
    print_table(["Page", "Cold start (s)", "A change (ms)"], every_page())


if __name__ == "__main__":
    main()
