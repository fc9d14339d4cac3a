"""The assets that an experiment runs on: its usual ones, or those that a lesson's file states."""

import hashlib
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path

import numpy as np

from ..core.arrays import Floats
from ..core.errors import StudyError
from ..core.phrases import counted, listing
from ..estimates import Estimates
from ..frontier import Frontier, trace_frontier
from ..market.files import DataFile
from ..study import Study
from ..study.data import DataSettings, TypedAssumptions
from ..study.formulation import Formulation, formulate
from ..study.origins import fetch
from ..study.source import Source, narrow

RISK_FREE = 0.02
MOST_ASSETS = 30
_KEYS = ("assumptions", "files", "dataset", "assets", "benchmark", "start", "end", "frequency", "synthetic", "read")


@dataclass(frozen=True)
class Assets:
    data: DataSettings
    risk_free: float = RISK_FREE
    """For a year."""
    files: tuple[DataFile, ...] = ()
    """Those that `data` names."""

    @classmethod
    def stated(cls, data: DataSettings, risk_free: float | None, folder: Path) -> "Assets":
        """From a lesson's [data] table. Its files are handed to students, so they must lie in the lesson's folder."""
        if unused := [key for key in data.plain() if key not in _KEYS]:
            raise StudyError(f"A lesson's data cannot have {listing(unused)}. They may have {listing(_KEYS, most=12)}.")
        if outside := [name for name in data.file_names if Path(name).anchor or ".." in Path(name).parts]:
            raise StudyError(f"A lesson's data must lie beside its file, and {listing(outside)} does not.")
        if isinstance(typed := data.assumptions, TypedAssumptions) and max([0, *map(abs, typed.mean + typed.sd)]) > 2:
            raise StudyError("A lesson's expected returns and volatilities are fractions. For 8%, give 0.08.")
        if data.assumptions is not None and data.frequency is None:
            data = data.changed(frequency="yearly")
        files = tuple(DataFile.open(folder / name, name) for name in data.file_names)
        assets = cls(data, RISK_FREE if risk_free is None else risk_free, files)
        if (count := len(assets.source.assets)) > MOST_ASSETS:
            raise StudyError(
                f"A lesson can show {MOST_ASSETS} assets, and its data have {count}. Choose (data.assets)."
            )
        return assets

    @cached_property
    def digest(self) -> str:
        contents = [hashlib.sha256(file.content).hexdigest() for file in self.files]
        return hashlib.sha256(repr((self.data.model_dump_json(), self.risk_free, contents)).encode()).hexdigest()

    @cached_property
    def source(self) -> Source:
        return _source(self.data, self.files)

    @cached_property
    def _formulation(self) -> Formulation:
        return formulate(self.study(), self.source)

    @property
    def estimates(self) -> Estimates:
        return self._formulation.problem.estimates

    @property
    def names(self) -> tuple[str, ...]:
        return self.source.assets

    @property
    def means(self) -> Floats:
        """For a year."""
        return self.estimates.mean * self.estimates.periods_per_year

    @property
    def volatilities(self) -> Floats:
        """For a year."""
        return np.asarray(self.estimates.sd * self.estimates.periods_per_year**0.5)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What may be wrong with the data."""
        history = self._formulation.history
        return (*self.source.warnings, *(history.warnings if history else ()))

    def first(self, count: int) -> "Assets":
        return Assets(self.data.changed(assets=self.names[:count]), self.risk_free, self.files)

    def require(self, least: int, most: int = MOST_ASSETS) -> None:
        if not least <= len(self.names) <= most:
            needed = f"exactly {least}" if least == most else f"at least {least}"
            remedy = "Choose among them (data.assets)." if len(self.names) > most else "Add to them."
            has = counted(len(self.names), "asset")
            raise StudyError(f"This experiment needs {needed} assets, and the lesson's data have {has}. {remedy}")

    def study(self, rate: float | None = None, **tables: object) -> Study:
        """`rate` replaces the risk-free rate."""
        estimates = {"risk_free": self.risk_free if rate is None else rate}
        return Study.parse({"kind": "frontier", "data": self.data, "estimates": estimates, **tables})

    def frontier(self, study: Study) -> Frontier:
        """Of a study on these assets."""
        return trace_frontier(formulate(study, self.source).problem, study.frontier.points)


@lru_cache(maxsize=32)
def _source(data: DataSettings, files: tuple[DataFile, ...]) -> Source:
    find = {file.name: file for file in files}.__getitem__
    return narrow(fetch(data, find), data, find)
