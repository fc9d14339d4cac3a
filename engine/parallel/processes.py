"""Jobs on this machine's other cores."""

import multiprocessing
import pickle
import signal
import sys
from collections.abc import Callable, Generator, Mapping
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from threadpoolctl import threadpool_limits

from ..core.errors import SolverError

_shared: Any = None


def answers(
    count: int, work: Callable[[Any, Any], Any], shared: object, jobs: Mapping[int, Any]
) -> Generator[tuple[int, Any]]:
    """Each job's number and answer, as it finishes. Closing the generator ends the processes at once."""
    # Sent through the pipe that starts a process, the data would make each start wait for the last one's imports.
    with TemporaryDirectory(prefix="frontier-lab-") as folder:
        (file := Path(folder) / "shared").write_bytes(pickle.dumps(shared))
        yield from _answers(count, work, file, jobs)


def _answers(
    count: int, work: Callable[[Any, Any], Any], shared: Path, jobs: Mapping[int, Any]
) -> Generator[tuple[int, Any]]:
    others = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), _receive, (shared,))
    try:
        numbers = {pool.submit(_work_on, work, job): number for number, job in jobs.items()}
        for future in as_completed(numbers):
            yield numbers[future], future.result()
    except BrokenProcessPool as error:
        raise SolverError(
            "A worker process ended early, perhaps for lack of memory: try fewer workers. A script that uses workers "
            'must also keep its own code under `if __name__ == "__main__":`.'
        ) from error
    finally:
        for process in set(multiprocessing.active_children()) - others:
            process.kill()
        pool.shutdown()


def _receive(shared: Path) -> None:
    global _shared
    _shared = pickle.loads(shared.read_bytes())
    threadpool_limits(1)
    sys.stdout = sys.stderr  # What a plug-in prints must stay out of the parent's JSON.
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to handle.


def _work_on(work: Callable[[Any, Any], Any], job: object) -> Any:
    return work(_shared, job)
