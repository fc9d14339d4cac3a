"""Takes the pictures of the README and the first tour again, by following the tour."""

from .common import ROOT
from .dashboard import Visitor, browser, serve

_DOCS = ROOT / "docs"


def _enter_portfolio(visitor: Visitor, weights: dict[str, int]) -> None:
    visitor.click("My portfolio")
    for name, weight in weights.items():
        visitor.type(name, weight)
    visitor.click("Done")
    visitor.page.mouse.click(1000, 30)


def main() -> None:
    with serve() as server, browser() as chromium:
        visitor = Visitor(chromium, server.address)
        _enter_portfolio(visitor, {"AAPL": 20, "JPM": 20, "KO": 30, "XOM": 30})
        visitor.screenshot(_DOCS / "frontier.png", 1130)

        visitor = Visitor(chromium, server.address)
        with visitor.redrawing():
            visitor.page.get_by_role("button", name="Clear all").click()
        visitor.pick("coca cola, pepsico, home depot, MSFT, XOM")
        visitor.set_date("From", "2015-01-01")
        visitor.page.mouse.click(1000, 30)
        visitor.screenshot(_DOCS / "tour-frontier.png", 570)
        visitor.page.set_viewport_size({"width": 1366, "height": 1800})
        _enter_portfolio(visitor, {"KO": 40, "PEP": 30, "HD": 20, "MSFT": 10})
        for name, title in {"table": "Portfolios compared", "trades": "Trades"}.items():
            visitor.page.get_by_role("table", name=title).screenshot(path=_DOCS / f"tour-{name}.png")
        visitor.click("Out-of-sample test")
        visitor.screenshot(_DOCS / "tour-test.png", 600)


if __name__ == "__main__":
    main()
