"""Serves the dashboard on loopback and drives it in Chromium, for benchmarks, tests and screenshots."""

import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from playwright.sync_api import Browser, Locator, sync_playwright

from .common import ROOT

CHROMIUM = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
_FLAGS = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-sync"]
_FLAGS += ["--disable-component-update", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
# Counts the runs of the script that have ended, as the page itself reports them. A busy browser may never show a short
# run as running, so a server that has spoken and then kept quiet for a while counts too.
_COUNT_RUNS = """
window.runs = window.clicks = 0;
addEventListener("pointerdown", () => { window.clicks += 1; }, true);
window.WebSocket = class extends WebSocket {
  constructor(...given) {
    super(...given);
    this.addEventListener("message", () => { window.heard = performance.now(); });
  }
};
new MutationObserver(changes => {
  for (const change of changes) if (change.oldValue === "running") window.runs += 1;
}).observe(document, {subtree: true, attributeOldValue: true, attributeFilter: ["data-test-script-state"]});
"""
_SETTLED = """([runs, since]) =>
  (window.runs > runs || (window.heard > since && performance.now() > window.heard + 5000))
  && document.querySelector('[data-test-script-state="notRunning"]')
  && !document.querySelector('[data-testid="stSkeleton"]')
  && [...document.querySelectorAll('[data-testid="stPlotlyChart"]')].every(chart => chart.querySelector('.main-svg'))"""


@dataclass(frozen=True)
class Server:
    address: str
    process: "subprocess.Popen[bytes]"


@contextmanager
def serve(script: Path = ROOT / "app.py", *more: str, module: str = "streamlit") -> Iterator[Server]:
    """`module` is Streamlit's command line, or one that prepares the process and then calls it."""
    port = free_port()
    flags = [f"--server.port={port}", "--server.headless=true", *more]
    process = subprocess.Popen(
        [sys.executable, "-m", module, "run", script, *flags], cwd=ROOT, stdout=subprocess.DEVNULL
    )
    try:
        wait_for_port(port, process)
        yield Server(f"http://127.0.0.1:{port}/", process)
    finally:
        process.kill()
        process.wait()


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])


def wait_for_port(port: int, process: "subprocess.Popen[bytes]") -> None:
    for _ in range(1200):
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return
        if process.poll() is not None:
            break
        time.sleep(0.1)
    raise RuntimeError(f"Nothing listens on port {port}.")


@contextmanager
def browser() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=_FLAGS)


class Visitor:
    """One person with one tab. Each action waits until the page has been drawn again."""

    def __init__(
        self,
        chromium: Browser,
        address: str,
        theme: Literal["light", "dark"] = "light",
        size: tuple[int, int] = (1366, 768),
    ) -> None:
        self.page = chromium.new_context(viewport={"width": size[0], "height": size[1]}, color_scheme=theme).new_page()
        self.page.set_default_timeout(120_000)
        self.page.add_init_script(_COUNT_RUNS)
        self.page.goto(address)
        self.page.wait_for_function(_SETTLED, arg=[0, 0])

    @contextmanager
    def redrawing(self) -> Iterator[None]:
        """Wraps an action that makes the script run again."""
        before = self.page.evaluate("[window.runs, performance.now()]")
        yield
        self.page.wait_for_function(_SETTLED, arg=before)

    def click(self, text: str) -> None:
        """A button, tab, toggle, expander or link, by its exact words."""
        with self.redrawing():
            self.page.get_by_text(text, exact=True).locator("visible=true").first.click()

    def type(self, label: str, value: object) -> None:
        box = self._input(label)
        with self.redrawing():
            box.fill(str(value))
            box.press("Control+Enter" if box.evaluate("box => box.tagName") == "TEXTAREA" else "Enter")

    def choose(self, label: str, option: str) -> None:
        self._input(label).click()
        self._input(label).fill(option)
        with self.redrawing():
            self.page.get_by_role("option", name=option, exact=True).click()

    def pick(self, text: str) -> None:
        """Pastes into the box of assets."""
        box = self.page.get_by_test_id("stMultiSelect").first.locator("input")
        box.click()
        self.page.keyboard.insert_text(text)
        with self.redrawing():
            box.press("Enter")
        box.press("Escape")

    def set_date(self, label: str, day: str) -> None:
        self.page.get_by_role("spinbutton", name=f"year, {label}").click()
        with self.redrawing():
            self.page.keyboard.type(day.replace("-", ""), delay=30)
            self.page.keyboard.press("Enter")

    def table(self, title: str) -> dict[str, list[str]]:
        """A plain table's cells, by the first words of each row. The headings are under the first one's."""
        script = """table => Object.fromEntries([...table.rows].map(row => [...row.cells].map(
            cell => (cell.querySelector("i") ? cell.lastChild : cell.firstChild)?.textContent.trim() ?? ""
        )).map(([first, ...rest]) => [first, rest]))"""
        cells: dict[str, list[str]] = self.page.get_by_role("table", name=title, exact=True).evaluate(script)
        return cells

    def _input(self, label: str) -> Locator:
        return self.page.get_by_label(label, exact=True).and_(self.page.locator("input, textarea")).first

    def text(self) -> str:
        return self.page.get_by_test_id("stMain").inner_text()

    def traces(self, chart: int = 0) -> dict[str, dict[str, Any]]:
        """The x and y that Plotly has drawn for each name."""
        script = """chart => Object.fromEntries(chart._fullData.map(
            trace => [trace.name, {x: Array.from(trace.x ?? []), y: Array.from(trace.y ?? [])}]))"""
        drawn: dict[str, dict[str, Any]] = self.page.locator(".js-plotly-plot").nth(chart).evaluate(script)
        return drawn

    def errors(self) -> list[str]:
        return self.page.locator('[data-testid="stAlertContentError"], [data-testid="stException"]').all_inner_texts()

    def faults(self) -> list[str]:
        """Errors that are no user's mistake."""
        return [text for text in self.errors() if "has a fault" in text or "Traceback" in text]

    def screenshot(self, file: str | Path, height: int | None = None) -> None:
        """`height` makes the window taller first, to take in what is below the fold."""
        if height and (size := self.page.viewport_size):
            self.page.set_viewport_size({"width": size["width"], "height": height})
        self.page.wait_for_timeout(700)
        self.page.screenshot(path=file)
