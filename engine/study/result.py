"""What every kind of study returns."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.phrases import counted
from ..core.presentable import Presentable
from ..core.printing import Printout, first_rows
from ..frontier import Frontier
from .source import Source
from .study import Study

_COLUMNS_SHOWN = 5


@dataclass(frozen=True, eq=False, kw_only=True)
class Result(Presentable, ABC):
    """What `run` gives: `plot` and `table` for all that the study's page shows, and `to_json` for its fields.

    A frontier or options study also has `frontier`, with `max_sharpe`, `to_frame()` and the rest.
    """

    study: Study
    source: Source
    assets: tuple[str, ...]
    """The order of all weights."""
    periods_per_year: float
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    """What was assumed or converted in reading the data."""
    seconds: float = 0.0
    """The wall time of estimating, solving and checking."""

    @abstractmethod
    def details(self) -> dict[str, Any]:
        """The fields of this kind's own."""

    def _printout(self) -> Printout:
        heading = f"Result of the {self.study.kind} study, on {counted(len(self.assets), 'asset')}"
        if isinstance(frontier := getattr(self, "frontier", None), Frontier):
            own = frontier._printout()
            return Printout(f"{heading}\n.frontier: {own.heading}", own.table, self.warnings, self.notes)
        main = (
            self.table().iloc[:, :_COLUMNS_SHOWN].map(lambda cell: f"{cell:.4g}" if isinstance(cell, float) else cell)
        )
        return Printout(f"{heading}; the start of .table():", first_rows(main), self.warnings, self.notes)

    def to_json(self) -> dict[str, Any]:
        """Strict JSON values: what is not finite is None."""
        common = {name: getattr(self, name) for name in ("assets", "periods_per_year", "warnings", "notes", "seconds")}
        return {name: _strict(value) for name, value in (common | self.details()).items()}


def _strict(value: object) -> object:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    return [_strict(item) for item in value] if isinstance(value, list | tuple) else value
