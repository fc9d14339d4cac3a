"""Runs a study of any kind."""

import time
from collections.abc import Callable, Mapping
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from ..core.errors import StudyError
from ..core.phrases import listing
from ..core.progress import Progress, silent
from ..frontier import Frontier
from ..market.assumptions import Assumptions
from ..market.files import DataFile
from ..market.frames import from_frame
from ..market.market import Market
from ..market.quality import with_all_warnings
from ..optimizers.registry import import_solver
from ..parallel.checkpoint import Checkpoint
from ..parallel.cluster import connect
from ..parallel.workers import Workers
from .data import ORIGINS
from .file import read_study
from .kinds.frontier import FrontierResult
from .memory import require_room
from .origins import Files, fetch, other_sources, read_with_series, with_sources
from .result import Result
from .source import Source, narrow, up_to_date, with_portfolio, without_idle_downloads
from .study import Study
from .suite import with_problems


def run(
    study: Study | Mapping[str, Any] | str | Path,
    *,
    market: Any = None,
    folder: str | Path | None = None,
    workers: int = 1,
    scheduler: str | None = None,
    checkpoint: str | Path | None = None,
    progress: Progress = silent,
) -> Result:
    """The result of a study of any kind: "frontier", "backtest", "plan", "optimizers", "tracking" or "options".

    study: a Study, a dict with a study file's keys, or the path of such a file.
    market: a market, moments or a DataFrame of prices, in place of the data that the study names. The study's assets,
        dates, frequency, benchmark, side tables and portfolio still apply.
    folder: where the files that the study names are. Unset, beside the study file, or else the working folder.
    workers, scheduler: independent jobs run in so many processes, or on the Dask cluster at this address.
    checkpoint: a folder, from which a stopped run goes on with the jobs that it finished.
    progress: is called with the share of the work that is done.

    >>> market = engine.load_dataset("factor-funds")
    >>> result = engine.run({"kind": "frontier", "frontier": {"points": 10, "split": 0.7}}, market=market)
    >>> weights = result.frontier.max_sharpe.weights
    """
    study, folder = _study_and_folder(study, folder)
    if market is None:
        source = _load(study, folder, progress)
    else:
        study, source = load_given(study, market, folder)

    def load_problem(own: Study, own_origin: bool) -> Source:
        return _load(own, folder, progress) if market is None or own_origin else load_given(own, market, folder)[1]

    source = with_problems(study, source, load_problem)
    require_room(study, source, 1 if scheduler else workers)
    kept = None if checkpoint is None else Checkpoint(Path(checkpoint), study.model_dump_json() + source.digest)
    # The matrices are small, so more threads only add waiting, and would change the last digits with the machine.
    with threadpool_limits(1), connect(scheduler) if scheduler else nullcontext() as client:
        result = run_on(study, source, progress, Workers(workers, client, kept))
    # A frontier is often passed on without its result.
    if isinstance(result, FrontierResult):
        return replace(result, frontier=result._frontier_alone())
    if isinstance(frontier := getattr(result, "frontier", None), Frontier):
        changes: dict[str, Any] = {"frontier": frontier.with_warnings(source.warnings)}
        return replace(result, **changes) if source.warnings else result
    return result


def load_market(study: Study | Mapping[str, Any] | str | Path, *, folder: str | Path | None = None) -> Market:
    """The prices that a study names, cut to its assets and dates. `study` and `folder` are as for `run`.

    This is the way to read a price file, or to fetch tickers: {"kind": "frontier", "data": {"files": ["prices.csv"]}}.

    >>> market = engine.load_market({"kind": "frontier", "data": {"dataset": "us-stocks", "start": "2018-01-01"}})
    """
    return with_all_warnings(_load(*_study_and_folder(study, folder), silent).market("This"))


def load_given(study: Study, given: object, folder: str | Path | None = None) -> tuple[Study, Source]:
    """The study without its own origin of data, and the part of the given data that it chooses."""
    whole, data = _given_data(study, given, _files(folder)), study.data
    if isinstance(whole, Market):
        study = study.changed(estimates=study.estimates.with_usual_rate(whole.usual.risk_free))
    else:
        data.require_no_history("Moments")
        if whole.frequency and data.frequency not in (None, whole.frequency):
            raise StudyError(
                f"These moments are {whole.frequency}, but the frequency asked for is {data.frequency}. State their "
                "period in from_moments (frequency)."
            )
    if named := [f"data.{key}" for key in (*ORIGINS, "currency") if getattr(data, key) is not None]:
        note = f"The study ran on the market that was given, so {listing(named)} went unused."
        whole = replace(whole, notes=(note, *whole.notes))
    unset = dict.fromkeys((*ORIGINS, "currency"))
    study = study.changed(data=data.changed(**unset, synthetic={}, frequency=data.frequency or whole.frequency))
    return study, _narrowed(study, whole, _files(folder), lambda: whole)


def _given_data(study: Study, given: object, files: Files) -> Market | Assumptions:
    if isinstance(given, Assumptions):
        return given
    if isinstance(given, Market):
        return with_sources(given, other_sources(study.data, files, study.other_columns))
    return read_with_series(partial(from_frame, given, options=study.data.read), study.data, files, study.other_columns)


def _study_and_folder(given: object, folder: str | Path | None) -> tuple[Study, str | Path | None]:
    if isinstance(given, str | PathLike):
        return read_study(Path(given)), folder or Path(given).parent
    if isinstance(given, Market | Assumptions):
        raise StudyError('This is a market, and a study comes first: engine.run({"kind": "frontier"}, market=market).')
    return Study.parse(given), folder


def _files(folder: str | Path | None) -> Files:
    return lambda name: DataFile.open(Path(folder or ".") / name)


def _load(study: Study, folder: str | Path | None, progress: Progress) -> Source:
    files = _files(folder)
    whole = fetch(study.data, files, study.other_columns, progress)
    return _narrowed(study, whole, files, partial(fetch, up_to_date(study.data), files, study.other_columns, progress))


def _narrowed(
    study: Study, whole: Market | Assumptions, files: Files, latest: Callable[[], Market | Assumptions]
) -> Source:
    source = narrow(whole, without_idle_downloads(study), files, study.other_columns)
    if not study.has_portfolio:
        return source
    return with_portfolio(source, study.portfolio, files, latest, study.data.read.decimal, study.caps_turnover)


def run_on(study: Study, source: Source, progress: Progress = silent, workers: Workers | None = None) -> Result:
    """The result of a study on data that are already loaded."""
    require_room(study, source)
    kind = import_module(f".kinds.{study.kind}", __package__)
    import_solver(study.optimizer)
    started = time.perf_counter()
    result: Result = kind.run(study, source, progress, workers or Workers())
    warnings = tuple(dict.fromkeys([*source.warnings, *result.warnings]))
    notes = (*source.data.notes, *(source.holdings.notes if source.holdings else ()))
    return replace(result, warnings=warnings, notes=notes, seconds=time.perf_counter() - started)


def expected_seconds(study: Study, source: Source) -> float:
    """A rough forecast of a run's time on one core, good to a factor of about three. Raises if it cannot fit."""
    require_room(study, source)
    return float(import_module(f".kinds.{study.kind}", __package__).expected_seconds(study, source))
