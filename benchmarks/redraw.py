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
    page = ROOT / "benchmarks" / "bare" / "page.py"
    with (
        serve() as ours,
        serve(page) as tuned,
        serve(page, "--runner.postScriptGC=true") as plain,
        browser() as chromium,
    ):
        visitors = [Visitor(chromium, server.address) for server in (ours, tuned, plain)]
        for visitor in visitors:
            visitor.page.evaluate(_WATCH)
        # Each cap is new, so no result comes from the cache. The first two rounds warm the servers up.
        rounds = [[redraw(visitor, cap) for visitor in visitors] for cap in range(15, 49, 2)][2:]
    frontier, *floors = (statistics.median(times) for times in zip(*rounds, strict=True))
    settings = ["Our server settings", "Streamlit's default, a full garbage collection after each run"]
    rows = [
        [setting, f"{frontier:.0f}", f"{floor:.0f}", f"{frontier / floor:.1f}×", "2×"]
        for setting, floor in zip(settings, floors, strict=True)
    ]
    print_table(["The bare page has", "Frontier page (ms)", "Bare page (ms)", "Ratio", "Target"], rows)


if __name__ == "__main__":
    main()
