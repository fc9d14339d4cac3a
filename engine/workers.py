"""The one seam through which independent jobs run: in this process, or spread over several."""

import multiprocessing
import signal
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from dataclasses import dataclass
from typing import Any, TypeVar

from threadpoolctl import threadpool_limits

from .progress import Progress, silent

Shared = TypeVar("Shared")
Job = TypeVar("Job")
Answer = TypeVar("Answer")

_shared: Any = None


@dataclass(frozen=True)
class Workers:
    """Where jobs run. A job carries its own seed, so no answer depends on `count`."""

    count: int = 1

    def map(
        self,
        work: Callable[[Shared, Job], Answer],
        shared: Shared,
        jobs: Sequence[Job],
        progress: Progress = silent,
        doing: str = "Job",
    ) -> list[Answer]:
        """`work(shared, job)` for each job, in order. `work` is a module's function; `shared` is sent only once."""
        answers: dict[int, Answer] = {}

        def keep(number: int, answer: Answer) -> None:
            answers[number] = answer
            progress(len(answers) / len(jobs), f"{doing} {len(answers):,} of {len(jobs):,}")

        if min(self.count, len(jobs)) <= 1:
            for number, job in enumerate(jobs):
                keep(number, work(shared, job))
        else:
            context = multiprocessing.get_context("spawn")
            pool = ProcessPoolExecutor(min(self.count, len(jobs)), context, _receive, (shared,))
            try:
                numbers = {pool.submit(_work_on, work, job): number for number, job in enumerate(jobs)}
                for future in as_completed(numbers):
                    keep(numbers[future], future.result())
            finally:
                pool.shutdown(cancel_futures=True)
        return [answers[number] for number in range(len(jobs))]


def _receive(shared: object) -> None:
    global _shared
    _shared = shared
    threadpool_limits(1)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to handle.


def _work_on(work: Callable[[Any, Job], Answer], job: Job) -> Answer:
    return work(_shared, job)
