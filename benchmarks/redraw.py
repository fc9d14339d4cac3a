"""Times a change of a constraint in Chromium, from the key press to the last change in any chart."""

import statistics

from .common import ROOT, print_table
from .dashboard import Visitor, browser, serve

_WATCH = """() => {
  document.addEventListener("keydown", () => { window.pressed = performance.now(); }, true);
  new MutationObserver(changes => {
    if (changes.some(change => change.target.closest?.(".js-plotly-plot"))) window.drawn = performance.now();
  }).observe(document, {subtree: true, childList: true, attributes: true});
}"""


def redraw(visitor: Visitor, cap: float) -> float:
    box = visitor.page.get_by_role("spinbutton", name="Cap, each (%)")
    box.fill(str(cap))
    visitor.page.wait_for_timeout(300)
    box.press("Enter")
    # Looking at the page costs it time, so look seldom.
    visitor.page.wait_for_function(
        "window.drawn > window.pressed && performance.now() - window.drawn > 900", polling=500
    )
    return float(visitor.page.evaluate("window.drawn - window.pressed"))


def main() -> None:
    with serve() as ours, serve(ROOT / "benchmarks" / "bare" / "page.py") as bare, browser() as chromium:
        visitors = [Visitor(chromium, server.address) for server in (ours, bare)]
        for visitor in visitors:
            visitor.page.evaluate(_WATCH)
        # Each cap is new, so no result comes from the cache. The first two rounds warm both servers up.
        rounds = [[redraw(visitor, cap) for visitor in visitors] for cap in range(15, 49, 2)][2:]
    frontier, floor = (statistics.median(times) for times in zip(*rounds, strict=True))
    row = [f"{frontier:.0f}", f"{floor:.0f}", f"{frontier / floor:.2f}×", "2×"]
    print_table(["Frontier page (ms)", "Bare page (ms)", "Ratio", "Target"], [row])


if __name__ == "__main__":
    main()
