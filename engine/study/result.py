"""What every kind of study returns."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.presentable import Presentable
from .source import Source
from .study import Study


@dataclass(frozen=True, eq=False, kw_only=True)
class Result(Presentable, ABC):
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
