"""Runs a study of any kind."""

import time
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from ..market.files import DataFile
from ..progress import Progress, silent
from ..workers import Workers
from .file import read_study
from .result import Result
from .source import Source, fetch, narrow
from .study import Study


def run(
    study: Study | str | Path, *, folder: str | Path | None = None, workers: int = 1, progress: Progress = silent
) -> Result:
    """The result of a study, or of a study file. Data files are looked for in `folder`, or beside the study file."""
    if not isinstance(study, Study):
        folder = folder or Path(study).parent
        study = read_study(study)

    def files(name: str) -> DataFile:
        return DataFile.open(Path(folder or ".") / name)

    whole = fetch(study.data, files, study.other_columns, progress)
    return run_on(study, narrow(whole, study.data, files, study.other_columns), progress, Workers(workers))


def run_on(study: Study, source: Source, progress: Progress = silent, workers: Workers | None = None) -> Result:
    """The result of a study on data that are already loaded."""
    kind = import_module(f".kinds.{study.kind}", __package__)
    started = time.perf_counter()
    result: Result = kind.run(study, source, progress, workers or Workers())
    warnings = tuple(dict.fromkeys([*source.warnings, *result.warnings]))
    return replace(result, warnings=warnings, seconds=time.perf_counter() - started)


def expected_seconds(study: Study, source: Source) -> float:
    """A rough forecast of a run's time on one core, good to a factor of about three."""
    return float(import_module(f".kinds.{study.kind}", __package__).expected_seconds(study, source))
