"""The queue of long jobs. They run in processes of their own, so that they slow nobody's redraws and can be stopped."""

import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from engine.core.errors import InputError
from engine.plugins.registry import plugins, with_plugins

_ROOT = Path(__file__).resolve().parents[2]


@dataclass(eq=False)
class Job:
    work: Callable[..., Any]
    share: float = 0.0
    doing: str = "Starting"
    answer: Any = None
    error: Exception | None = None
    finished: threading.Event = field(default_factory=threading.Event)
    watchers: dict[str, float] = field(default_factory=dict)
    """When each visitor last asked after it."""
    process: "subprocess.Popen[bytes] | None" = None


class JobQueue:
    """Identical requests are one job. A job that nobody has asked after for `patience` seconds is dropped."""

    def __init__(self, lanes: int, most_waiting: int = 40, patience: float = 20) -> None:
        self._lanes, self._most_waiting, self._patience = lanes, most_waiting, patience
        self._jobs: dict[Hashable, Job] = {}
        self._idle: list[subprocess.Popen[bytes]] = []
        self._lock = threading.RLock()

    def watch(self, key: Hashable, work: Callable[..., Any], visitor: str) -> Job:
        """The job for this key, queued if new. Call again to keep it alive. A visitor watches one job at a time."""
        with self._lock:
            self.leave(visitor, apart_from=key)
            if key not in self._jobs:
                if len(self._jobs) >= self._lanes + self._most_waiting:
                    raise InputError(
                        "The queue of long jobs is full. Try again in a minute, or make the study smaller."
                    )
                self._jobs[key] = Job(work)
            job = self._jobs[key]
            job.watchers[visitor] = time.monotonic()
            self._start_next()
            return job

    def leave(self, visitor: str, apart_from: Hashable = None) -> None:
        with self._lock:
            for key, job in self._jobs.items():
                if key != apart_from:
                    job.watchers.pop(visitor, None)
            self._drop_unwatched()

    def place(self, job: Job) -> int:
        """0 once it runs, 1 for the next to run, and so on."""
        with self._lock:
            waiting = [other for other in self._jobs.values() if other.process is None]
            return waiting.index(job) + 1 if job in waiting else 0

    def _drop_unwatched(self) -> None:
        for key, job in list(self._jobs.items()):
            if time.monotonic() - max(job.watchers.values(), default=-1e9) > self._patience:
                del self._jobs[key]
                if job.process and not job.finished.is_set():
                    job.process.kill()
        self._start_next()

    def _start_next(self) -> None:
        unfinished = [job for job in self._jobs.values() if not job.finished.is_set()]
        for job in unfinished[: self._lanes]:
            if job.process is None:
                self._idle = [process for process in self._idle if process.poll() is None]
                job.process = self._idle.pop() if self._idle else _start_server()
                threading.Thread(target=self._attend, args=(job, job.process), daemon=True).start()
                threading.Thread(target=self._guard, args=(job,), daemon=True).start()

    def _guard(self, job: Job) -> None:
        while not job.finished.wait(self._patience / 4):
            with self._lock:
                self._drop_unwatched()

    def _attend(self, job: Job, process: "subprocess.Popen[bytes]") -> None:
        assert process.stdin and process.stdout
        try:
            process.stdin.write(pickle.dumps(partial(with_plugins, plugins(), job.work)))
            process.stdin.flush()
            while (message := pickle.load(process.stdout))[0] == "progress":
                job.share, job.doing = message[1]
            job.answer, job.error = (message[1], None) if message[0] == "answer" else (None, message[1])
        except (EOFError, OSError, pickle.UnpicklingError):
            job.error = InputError("The job ended before its answer, perhaps for lack of memory. Try a smaller study.")
        except Exception as error:  # noqa: BLE001 - whoever watches the job raises it
            job.error = error
        with self._lock:
            reusable = job.error is None and job in self._jobs.values()
            if reusable:
                self._idle.append(process)
            job.finished.set()
            self._start_next()
        if not reusable:
            process.kill()
            process.communicate()


def _start_server() -> "subprocess.Popen[bytes]":
    environment = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-m", "engine.parallel.job_server"]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, cwd=_ROOT, env=environment)


QUEUE = JobQueue(lanes=min(max((os.cpu_count() or 2) - 1, 2), 4))
