"""Thirty visitors on loopback each change a setting every ten seconds for two minutes, while one runs a long race.

A visitor speaks Streamlit's own protocol, so a response is the server's time from a change to the end of the redraw.
"""

import asyncio
import random
import statistics
import time
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import psutil
import websockets
from streamlit.proto.Alert_pb2 import Alert
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from engine import Study
from ui.sharing.packing import to_link

from .common import print_table
from .dashboard import Server, serve

VISITORS, PAUSE, SECONDS = 30, 10, 120
RACE = Study.parse({"kind": "optimizers", "race": {"seeds": 100}, "data": {"start": "2013-01-01"}})


@dataclass
class Tab:
    socket: Any
    page: str = ""
    query: str = ""
    widgets: dict[str, str] = field(default_factory=dict)
    errors: list[str] = field(default_factory=list)
    charts: int = 0
    progress: str = ""

    async def ask(self, label: str = "", **value: Any) -> float:
        """Seconds until the page has been drawn, with this widget's value changed."""
        message = BackMsg()
        message.rerun_script.page_name, message.rerun_script.query_string = self.page, self.query
        if label:
            message.rerun_script.widget_states.widgets.add(id=self.widgets[label], **value)
        self.charts, started = 0, time.perf_counter()
        await self.socket.send(message.SerializeToString())
        while (reply := ForwardMsg.FromString(await self.socket.recv())).WhichOneof("type") != "script_finished":
            self._see(reply.delta.new_element)
        return time.perf_counter() - started

    def _see(self, element: Any) -> None:
        kind = element.WhichOneof("type")
        if kind in ("number_input", "button"):
            self.widgets[getattr(element, kind).label] = getattr(element, kind).id
        elif kind == "exception" or (kind == "alert" and element.alert.format == Alert.ERROR):
            self.errors.append(str(element))
        elif kind == "progress":
            self.progress = element.progress.text
        self.charts += kind == "plotly_chart"

    async def change(self, rng: random.Random) -> float:
        """A cap that nobody has asked for, so that the cache cannot help."""
        seconds = await self.ask("Max weight (%)", double_value=rng.uniform(10, 60))
        self.errors += ["No chart was drawn."] * (self.charts < 2)
        return seconds


async def opened(server: Server, page: str = "", query: str = "") -> Tab:
    address = server.address.replace("http", "ws") + "_stcore/stream"
    tab = Tab(await websockets.connect(address, max_size=None, proxy=None), page, query)
    await tab.ask()
    return tab


async def student(tab: Tab, seed: int) -> list[float]:
    rng, started, times = random.Random(seed), time.monotonic(), []
    for turn in range(SECONDS // PAUSE):
        await asyncio.sleep(started + PAUSE * (turn + rng.random()) - time.monotonic())
        times.append(await tab.change(rng))
    return times


async def lesson(server: Server) -> list[str]:
    lone, rng = await opened(server), random.Random(-1000)
    alone = statistics.median([await lone.change(rng) for _ in range(25)][5:])
    racer = await opened(server, "Optimizers", f"study={to_link(RACE)}")
    race = asyncio.create_task(racer.ask("Run", trigger_value=True))
    tabs = await asyncio.gather(*(opened(server) for _ in range(VISITORS)))
    students = asyncio.gather(*map(student, tabs, range(VISITORS)))
    process, peak = psutil.Process(server.process.pid), 0
    while not students.done():
        peak = max(peak, sum(each.memory_info().rss for each in [process, *process.children(recursive=True)]))
        await asyncio.sleep(0.5)
    if race.done():
        raise RuntimeError(f"The race ended before the lesson did. {racer.errors}")
    race.cancel()
    times, errors = np.concatenate(students.result()), [error for tab in [racer, *tabs] for error in tab.errors]
    print(*set(errors), f"The race had reached: {racer.progress}", sep="\n")
    median, slow = np.percentile(times, [50, 95])
    figures = [f"{1000 * seconds:.0f}" for seconds in (alone, median, slow)]
    return [str(len(times)), str(len(errors)), *figures, f"{slow / alone:.1f}×", f"{peak / 1e6:.0f}"]


def main() -> None:
    with serve() as server:
        row = asyncio.run(lesson(server))
    heading = ["Changes", "Errors", "Alone (ms)", "Median (ms)", "95th percentile (ms)", "Against alone", "Peak (MB)"]
    print_table(heading, [row])


if __name__ == "__main__":
    main()
