"""A hundred visitors on loopback each change a setting every ten seconds for two minutes, while one runs a race.

A visitor speaks Streamlit's own protocol, so a response is the server's time from a change to the end of the redraw.
"""

import asyncio
import random
import statistics
import time

import numpy as np
import psutil

from engine import Study
from ui.sharing.packing import to_link

from .common import print_table
from .dashboard import Server, serve
from .tab import Tab

VISITORS, PAUSE, SECONDS = 100, 10, 120
RACE = Study.parse({"kind": "optimizers", "race": {"seeds": 100}, "data": {"start": "2013-01-01"}})


async def change(tab: Tab, rng: random.Random) -> float:
    """A cap that nobody has asked for, so that the cache cannot help."""
    seconds = await tab.ask("Max weight (%)", double_value=rng.uniform(10, 60))
    tab.errors += ["No chart was drawn."] * (tab.charts < 2)
    return seconds


async def student(tab: Tab, seed: int) -> list[float]:
    rng, started, times = random.Random(seed), time.monotonic(), []
    for turn in range(SECONDS // PAUSE):
        await asyncio.sleep(started + PAUSE * (turn + rng.random()) - time.monotonic())
        times.append(await change(tab, rng))
    return times


async def lesson(server: Server) -> list[str]:
    lone, rng = await Tab.opened(server.address), random.Random(-1000)
    alone = statistics.median([await change(lone, rng) for _ in range(25)][5:])
    racer = await Tab.opened(server.address, "Optimizers", f"study={to_link(RACE)}")
    race = asyncio.create_task(racer.ask("Run", trigger_value=True))
    tabs = await asyncio.gather(*(Tab.opened(server.address) for _ in range(VISITORS)))
    students = asyncio.gather(*map(student, tabs, range(VISITORS)))
    process, peak = psutil.Process(server.process.pid), 0
    cpu_before = sum(process.cpu_times()[:2])
    while not students.done():
        peak = max(peak, sum(each.memory_info().rss for each in [process, *process.children(recursive=True)]))
        await asyncio.sleep(0.5)
    cpu = sum(process.cpu_times()[:2]) - cpu_before
    if race.done():
        raise RuntimeError(f"The race ended before the lesson did. {racer.errors}")
    race.cancel()
    times, errors = np.concatenate(students.result()), [error for tab in [racer, *tabs] for error in tab.errors]
    print(*set(errors), f"The race had reached: {racer.progress}", sep="\n")
    median, slow = np.percentile(times, [50, 95])
    figures = [f"{1000 * seconds:.0f}" for seconds in (cpu / len(times), alone, median, slow)]
    return [str(len(times)), str(len(errors)), *figures, f"{slow / alone:.1f}×", f"{peak / 1e6:.0f}"]


def main() -> None:
    with serve() as server:
        row = asyncio.run(lesson(server))
    times = [f"{name} (ms)" for name in ("CPU for each", "Alone", "Median", "95th percentile")]
    heading = ["Changes", "Errors", *times, "Against alone", "Peak (MB)"]
    print_table(heading, [row])


if __name__ == "__main__":
    main()
