"""The file reader beside pandas.read_csv, and against itself on ten times the rows: python -m benchmarks.reading"""

import io
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from engine.market.files import DataFile, read_prices

from .common import peak_megabytes

ASSETS, DAYS, ROUNDS = 500, 2520, 5
MOST_TIMES_PANDAS, MOST_GROWTH = 3, 12


def prices(days: int) -> pd.DataFrame:
    moves = np.random.default_rng(0).normal(0, 0.005, (days, ASSETS))
    dates = pd.bdate_range(end="2024-12-31", periods=days, name="Date")
    return pd.DataFrame(50 * np.exp(moves.cumsum(axis=0)), dates, [f"S{n:03d}" for n in range(ASSETS)]).round(3)


def load(content: bytes) -> object:
    return read_prices([DataFile("prices.csv", content)]).market()


def best_times(*jobs: Callable[[], object]) -> list[float]:
    """Each job's least time. The jobs take turns, so that a busy machine slows them alike."""
    seconds = np.zeros((ROUNDS, len(jobs)))
    for turn in range(ROUNDS):
        for at, job in enumerate(jobs):
            start = time.perf_counter()
            job()
            seconds[turn, at] = time.perf_counter() - start
    return list(seconds.min(axis=0))


def memory_needed(content: bytes) -> float:
    """What loading adds to a new process's peak resident memory, which counts Arrow's buffers too."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "prices.csv")
        path.write_bytes(content)
        return float(subprocess.check_output([sys.executable, "-m", "benchmarks.reading", str(path)]))


def report(what: str, ours: float, theirs: float, unit: str, most: float | None = None) -> bool:
    met = most is None or ours <= most * theirs
    verdict = "" if most is None else f"  (at most {most}×: {'met' if met else 'NOT MET'})"
    print(f"{what:<44}{ours:8.3f} /{theirs:8.3f} {unit:<2} = {ours / theirs:4.1f}×{verdict}")
    return met


def main() -> int:
    table = prices(DAYS)
    small, large = table.to_csv().encode(), prices(10 * DAYS).to_csv().encode()
    european = table.to_csv(sep=";", decimal=",", date_format="%d.%m.%Y").encode()
    print(f"{ASSETS} assets by {DAYS:,} days, {len(small) / 1e6:.0f} MB; the best of {ROUNDS} rounds")
    ours, plain, tenfold, ours_european, plain_european = best_times(
        lambda: load(small),
        lambda: pd.read_csv(io.BytesIO(small)),
        lambda: load(large),
        lambda: load(european),
        lambda: pd.read_csv(io.BytesIO(european), sep=";", decimal=","),
    )
    met = [
        report("Clean file / pandas.read_csv", ours, plain, "s", MOST_TIMES_PANDAS),
        report("Decimal commas / pandas, told the dialect", ours_european, plain_european, "s"),
        report("Ten times the rows, time", tenfold, ours, "s", MOST_GROWTH),
    ]
    if sys.platform == "linux":
        met.append(report("Ten times the rows, memory", memory_needed(large), memory_needed(small), "MB", MOST_GROWTH))
    return 0 if all(met) else 1


if __name__ == "__main__":
    if len(sys.argv) == 1:
        sys.exit(main())
    before = peak_megabytes()
    load(Path(sys.argv[1]).read_bytes())
    print(peak_megabytes() - before)
