"""The one seam through which independent jobs run: in this process, in several, or on a cluster."""

from collections.abc import Callable, Generator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from typing import Any, TypeVar

from ..core.progress import Progress, silent
from ..plugins.registry import Plugins, plugins, with_plugins
from . import checkpoint as checkpoints
from . import cluster, processes

Shared = TypeVar("Shared")
Job = TypeVar("Job")
Answer = TypeVar("Answer")


@dataclass(frozen=True)
class Workers:
    """Where jobs run. A job carries its own seed, so no answer depends on that."""

    count: int = 1
    client: Any = None
    """Of a Dask cluster, which then takes all the jobs."""
    checkpoint: checkpoints.Checkpoint | None = None

    @property
    def in_process(self) -> bool:
        """Whether jobs run here, where they can call a progress callback."""
        return self.count <= 1 and self.client is None

    def map(
        self,
        work: Callable[[Shared, Job], Answer],
        shared: Shared,
        jobs: Sequence[Job],
        progress: Progress = silent,
        doing: str = "Job",
    ) -> list[Answer]:
        """`work(shared, job)` for each job, in order. `work` is a module's function; `shared` is sent only once."""
        batch = self.checkpoint.next_batch(work.__name__, len(jobs)) if self.checkpoint else None
        answers: dict[int, Answer] = checkpoints.finished(batch) if batch else {}
        pending = {number: job for number, job in enumerate(jobs) if number not in answers}
        with closing(self._answers(work, shared, pending)) as arriving:
            for number, answer in arriving:
                answers[number] = answer
                if batch and not isinstance(answer, Exception):  # Its cause may be mended before the next run.
                    checkpoints.keep(batch, number, answer)
                progress(len(answers) / len(jobs), f"{doing} {len(answers):,} of {len(jobs):,}")
        return [answers[number] for number in range(len(jobs))]

    def _answers(
        self, work: Callable[[Shared, Job], Answer], shared: Shared, jobs: Mapping[int, Job]
    ) -> Generator[tuple[int, Answer]]:
        if self.client is not None and jobs:
            return cluster.answers(self.client, _elsewhere, (plugins(), work, shared), jobs)
        if min(self.count, len(jobs)) > 1:
            return processes.answers(min(self.count, len(jobs)), _elsewhere, (plugins(), work, shared), jobs)
        return ((number, work(shared, job)) for number, job in jobs.items())


def _elsewhere(sent: tuple[Plugins, Callable[[Shared, Job], Answer], Shared], job: Job) -> Answer:
    lent, work, shared = sent
    return with_plugins(lent, work, shared, job)
