"""Runs a study of any kind."""

import time
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from importlib import import_module
from pathlib import Path

from threadpoolctl import threadpool_limits

from ..core.progress import Progress, silent
from ..market.files import DataFile
from ..market.market import Market
from ..optimizers.registry import import_solver
from ..parallel.checkpoint import Checkpoint
from ..parallel.cluster import connect
from ..parallel.workers import Workers
from .file import read_study
from .result import Result
from .source import Source, fetch, narrow, up_to_date, with_portfolio, without_idle_downloads
from .study import Study


def run(
    study: Study | str | Path,
    *,
    folder: str | Path | None = None,
    workers: int = 1,
    scheduler: str | None = None,
    checkpoint: str | Path | None = None,
    progress: Progress = silent,
) -> Result:
    """The result of a study, or of a study file. Data files are looked for in `folder`, or beside the study file.

    Independent jobs run in `workers` processes, or on the Dask cluster of `scheduler`. With a `checkpoint` folder, a
    stopped run goes on from the jobs that it finished.
    """
    if not isinstance(study, Study):
        folder = folder or Path(study).parent
        study = read_study(study)
    source = _load(study, folder, progress)
    kept = None if checkpoint is None else Checkpoint(Path(checkpoint), study.model_dump_json() + source.digest)
    # The matrices are small, so more threads only add waiting, and would change the last digits with the machine.
    with threadpool_limits(1), connect(scheduler) if scheduler else nullcontext() as client:
        return run_on(study, source, progress, Workers(workers, client, kept))


def load_market(study: Study, *, folder: str | Path | None = None) -> Market:
    """The prices that a study names, cut to its assets and dates."""
    return _load(study, folder, silent).market("This")


def _load(study: Study, folder: str | Path | None, progress: Progress) -> Source:
    def files(name: str) -> DataFile:
        return DataFile.open(Path(folder or ".") / name)

    whole = fetch(study.data, files, study.other_columns, progress)
    source = narrow(whole, without_idle_downloads(study), files, study.other_columns)
    if not study.has_portfolio:
        return source
    latest = partial(fetch, up_to_date(study.data), files, study.other_columns, progress)
    return with_portfolio(source, study.portfolio, files, latest, study.data.read.decimal)


def run_on(study: Study, source: Source, progress: Progress = silent, workers: Workers | None = None) -> Result:
    """The result of a study on data that are already loaded."""
    kind = import_module(f".kinds.{study.kind}", __package__)
    import_solver(study.optimizer)
    started = time.perf_counter()
    result: Result = kind.run(study, source, progress, workers or Workers())
    warnings = tuple(dict.fromkeys([*source.warnings, *result.warnings]))
    notes = (*source.data.notes, *(source.holdings.notes if source.holdings else ()))
    return replace(result, warnings=warnings, notes=notes, seconds=time.perf_counter() - started)


def expected_seconds(study: Study, source: Source) -> float:
    """A rough forecast of a run's time on one core, good to a factor of about three."""
    return float(import_module(f".kinds.{study.kind}", __package__).expected_seconds(study, source))
