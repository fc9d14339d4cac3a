"""Finished jobs' answers, kept in a folder so that a stopped run can go on."""

import hashlib
import os
import pickle
from functools import cache
from pathlib import Path
from typing import Any

from ..core.errors import InputError
from ..plugins.registry import fingerprint


class Checkpoint:
    """Answers are found again only by the same study, on the same data, with the same code and plug-ins."""

    def __init__(self, folder: Path, study: str) -> None:
        self._folder = folder / hashlib.sha256((study + fingerprint(study) + _code_digest()).encode()).hexdigest()[:20]
        self._batches = 0
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{folder}: the checkpoint folder cannot be made ({error.strerror}).") from error

    def next_batch(self, work: str, jobs: int) -> Path:
        """The stem of the files of a run's next set of jobs."""
        self._batches += 1
        return self._folder / f"{self._batches}-{work}-{jobs}"


def finished(batch: Path) -> dict[int, Any]:
    answers = {}
    for file in batch.parent.glob(f"{batch.name}-*.pickle"):
        try:
            answers[int(file.stem.rpartition("-")[2])] = pickle.loads(file.read_bytes())
        except (OSError, EOFError, ValueError, pickle.UnpicklingError) as error:
            raise InputError(f"{file}: this checkpoint is damaged. Delete it, and its job runs again.") from error
    return answers


def keep(batch: Path, number: int, answer: object) -> None:
    """A file appears whole or not at all."""
    draft = batch.with_name(f"{batch.name}-{number}.{os.getpid()}.draft")
    try:
        draft.write_bytes(pickle.dumps(answer))
        draft.replace(batch.with_name(f"{batch.name}-{number}.pickle"))
    except OSError as error:
        raise InputError(f"{batch.parent}: a checkpoint cannot be written ({error.strerror}).") from error


@cache
def _code_digest() -> str:
    sources = sorted(Path(__file__).resolve().parents[1].rglob("*.py"))
    return hashlib.sha256(b"".join([__name__.encode(), *(file.read_bytes() for file in sources)])).hexdigest()
