"""What the benchmarks share: the reference data, a clock, the rivals' environment and a table."""

import os
import pickle
import resource
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, TypeVar

T = TypeVar("T")

ROOT = Path(__file__).resolve().parents[1]
RIVALS_PYTHON = ROOT / ".venv-rivals" / "bin" / "python"


def reference_folder() -> Path:
    """The folder of published data sets. Without one the benchmark ends, saying so."""
    folder = os.environ.get("FRONTIER_LAB_REFERENCE_DATA")
    if not folder:
        print("Skipped: FRONTIER_LAB_REFERENCE_DATA does not name the folder of reference data.")
        sys.exit(0)
    return Path(folder)


def timed(work: Callable[[], T], repeats: int = 1) -> tuple[float, T]:
    """The shortest wall time of some runs, in seconds, and the last run's answer."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        answer = work()
        times.append(time.perf_counter() - started)
    return min(times), answer


def peak_megabytes() -> float:
    """This process's peak resident memory. The portable figure starts from its parent's, so Linux's own comes first."""
    status = Path("/proc/self/status")
    if status.exists():
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) / 1e3
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def ask_rival(module: str, question: object, seconds: float) -> Any:
    """Runs `module.answer(question)` among the rivals, and gives None past the time cap. Send only plain values."""
    if not RIVALS_PYTHON.exists():
        sys.exit("The rivals are not installed. Run `make .venv-rivals/installed`.")
    script = (
        "import contextlib, importlib, pickle, sys\n"
        "with contextlib.redirect_stdout(sys.stderr):\n"
        f"    answer = importlib.import_module({module!r}).answer(pickle.load(sys.stdin.buffer))\n"
        "pickle.dump(answer, sys.stdout.buffer)"
    )
    command = [str(RIVALS_PYTHON), "-W", "ignore", "-c", script]
    try:
        done = subprocess.run(command, input=pickle.dumps(question), capture_output=True, cwd=ROOT, timeout=seconds)
    except subprocess.TimeoutExpired:
        return None
    if done.returncode == -signal.SIGALRM:  # A rival may set its own cap, which starts after its imports.
        return None
    if done.returncode:
        sys.exit(f"{module} failed:\n{done.stderr.decode()}")
    return pickle.loads(done.stdout)


def print_table(heading: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """As Markdown, a row at a time."""
    print(f"| {' | '.join(heading)} |\n|{'---|' * len(heading)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
    print()
