"""Two workers against one on a large race; and each kind of study at its usual size and at ten times that."""

import statistics
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from typing import Any

import engine

from .common import ROOT, peak_megabytes, print_table, timed


def example(kind: str, **changes: dict[str, Any]) -> engine.Study:
    plain = engine.read_study(ROOT / "assets" / "studies" / f"{kind}.toml").plain()
    return engine.Study.parse(plain | {table: plain.get(table, {}) | keys for table, keys in changes.items()})


def synthetic(kind: str, stocks: int, years: int, **changes: dict[str, Any]) -> engine.Study:
    data = {"dataset": "synthetic", "synthetic": {"stocks": stocks, "years": years}, "start": None}
    return example(kind, data=data, **changes)


def pairs() -> Iterator[tuple[str, str, engine.Study, engine.Study]]:
    whole: dict[str, Any] = {"frontier": {"split": None}}
    yield (
        "Frontier (CVaR)",
        "5 to 50 years",
        synthetic("frontier", 50, 5, **whole),
        synthetic("frontier", 50, 50, **whole),
    )
    yield (
        "Frontier (CVaR)",
        "50 to 500 stocks",
        synthetic("frontier", 50, 5, **whole),
        synthetic("frontier", 500, 5, **whole),
    )
    yield "Optimizers", "5 to 50 seeds", example("optimizers"), example("optimizers", race={"seeds": 50})
    short, long = (
        synthetic("backtest", 20, 3 + years, backtest={"start": f"{2022 - years}-12-31"}) for years in (5, 50)
    )
    yield "Backtest", "5 to 50 years", short, long
    yield "Tracking", "50 to 500 stocks", synthetic("tracking", 50, 5), synthetic("tracking", 500, 5)
    yield "Options", "2,048 to 20,480 scenarios", example("options"), example("options", scenarios={"count": 20_480})


def measure(study: engine.Study) -> tuple[float, float]:
    """In a process of its own: the run's seconds, and the process's peak megabytes."""
    seconds = min(engine.run(study).seconds for _ in range(2))
    return seconds, peak_megabytes()


def growth() -> Iterator[list[str]]:
    for kind, what, *studies in pairs():
        with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as fresh:
            (usual, small), (tenfold, large) = fresh.map(measure, studies)
        yield [kind, what, f"{usual:.2f}", f"{tenfold:.2f}", f"{tenfold / usual:.1f}×", f"{small:.0f}", f"{large:.0f}"]


def main() -> None:
    print_table(["Kind", "Ten times", "Usual (s)", "Tenfold (s)", "Growth", "Usual (MB)", "Tenfold (MB)"], growth())
    race = example("optimizers", race={"seeds": 16}, optimizer={"evaluations": 20_000}, frontier={"points": 10})
    rounds = [[timed(partial(engine.run, race, workers=count))[0] for count in (1, 2)] for _ in range(5)]
    one, two = (statistics.median(times) for times in zip(*rounds, strict=True))
    print_table(
        ["One worker (s)", "Two workers (s)", "Ratio", "Target"],
        [[f"{one:.1f}", f"{two:.1f}", f"{one / two:.2f}×", "1.6×"]],
    )


if __name__ == "__main__":
    main()
