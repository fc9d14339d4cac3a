"""Times the slowest frontiers of the first release beside today's, and compares their risks and their proofs."""

import io
import pickle
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from engine.market.market import Market

from .common import ROOT, print_table
from .frontiers import stocks

RELEASE = "d7f123f"
TARGET = 3
REPEAT_BELOW = 20
"""A frontier that takes the release fewer seconds than this is timed three times, and the best counts."""
POINTS = 20
CAP = 60
_130_30 = {"min_weight": -0.3, "max_gross": 1.6}

# Both versions run this, each in a process of its own, so it uses only what the release had.
_WORKER = """
import pickle, sys, time
import numpy as np
from threadpoolctl import threadpool_limits
from engine.estimates import Estimates
from engine.frontier import trace_frontier
from engine.problem import Constraints, Problem, RiskSettings

returns, measure, limits, points, targets = pickle.load(sys.stdin.buffer)
names = tuple(f"S{i}" for i in range(returns.shape[1]))
estimates = Estimates(names, returns.mean(axis=0), np.cov(returns.T), returns, 252)
risk = RiskSettings(measure=measure).build()
with threadpool_limits(1):
    started = time.process_time()
    frontier = trace_frontier(Problem(estimates, risk, Constraints.parse(limits)), points, targets=targets)
    seconds = time.process_time() - started
proven = sum(point.status == "optimal" for point in frontier.points)
pickle.dump((seconds, frontier.risks, proven), sys.stdout.buffer)
"""


def returns_of(market: Market) -> Any:
    return market.history().returns.to_numpy()


def scenarios(periods: int, assets: int) -> Any:
    """Daily returns with one factor and heavy tails."""
    rng = np.random.default_rng(0)
    common = rng.standard_t(4, (periods, 1)) * rng.uniform(0.3, 1.3, assets)
    own = rng.standard_t(4, (periods, assets)) * rng.uniform(0.5, 1.5, assets)
    return 0.008 * (common + own) + rng.normal(5e-4, 3e-4, assets)


def cases() -> Iterator[tuple[str, int | None, tuple[Any, ...]]]:
    """A title, the speed that is asked for, and the question."""
    few, many = returns_of(stocks(20)), returns_of(stocks(450))
    titles = {"mad": "MAD", "semideviation": "semideviation", "cdar": "CDaR", "cvar": "CVaR"}
    for measure in ("mad", "semideviation", "cdar"):
        yield f"130/30, 450 stocks, {titles[measure]}", TARGET, (many, measure, _130_30, POINTS, None)
    # A search's least risk has no fixed mean, so the versions are given the same targets.
    means = few.mean(axis=0)
    targets = np.linspace(np.median(means), means.max(), POINTS).tolist()
    yield "VaR, 20 stocks", TARGET, (few, "var", {}, POINTS, targets)
    for title, limits in {"130/30": _130_30, "Weights from −100%": {"min_weight": -1.0}}.items():
        yield f"{title}, 400 assets, 10,000 scenarios, CVaR", TARGET, (scenarios(10_000, 400), "cvar", limits, 5, None)
    for measure, title in titles.items():
        yield f"Long only, 450 stocks, {title}", None, (many, measure, {}, POINTS, None)


def ask(folder: Path, question: tuple[Any, ...]) -> Any:
    """The seconds, the risks and the count of proven points, from the engine in this folder; no risks past the cap."""
    command = [sys.executable, "-c", _WORKER]
    try:
        done = subprocess.run(command, input=pickle.dumps(question), capture_output=True, cwd=folder, timeout=CAP)
    except subprocess.TimeoutExpired:
        return CAP, None, 0
    if done.returncode:
        sys.exit(f"The engine in {folder} failed:\n{done.stderr.decode()}")
    return pickle.loads(done.stdout)


def rows(release: Path) -> Iterator[list[str]]:
    for title, target, question in cases():
        rounds = [[ask(folder, question) for folder in (release, ROOT)]]
        if rounds[0][0][0] < REPEAT_BELOW:
            rounds += [[ask(folder, question) for folder in (release, ROOT)] for _ in range(2)]
        before, now = (min(runs, key=lambda run: run[0]) for runs in zip(*rounds, strict=True))
        if now[1] is None:
            sys.exit(f"{title} took over {CAP} s.")
        if before[1] is None:
            times = [f"over {CAP}", f"{now[0]:.2f}", f"over {CAP / now[0]:.0f}×", f"{target or 1}×"]
            yield [title, *times, "", "", f"None and {now[2]} of {len(now[1])}"]
            continue
        change = now[1] / before[1] - 1
        yield [
            title,
            f"{before[0]:.2f}",
            f"{now[0]:.2f}",
            f"{before[0] / now[0]:.1f}×",
            f"{target or 1}×",
            f"{change.mean():+.0e}",
            f"{change.max():+.0e}",
            f"{before[2]} and {now[2]} of {len(change)}",
        ]


def main() -> None:
    archive = subprocess.run(["git", "archive", RELEASE], capture_output=True, cwd=ROOT)
    if archive.returncode:
        sys.exit(f"This benchmark needs the repository's history:\n{archive.stderr.decode()}")
    heading = ["Frontier", "Release (s)", "Now (s)", "Faster", "Target"]
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
        print_table([*heading, "Average change in risk", "Worst change", "Proven then and now"], rows(Path(folder)))


if __name__ == "__main__":
    main()
