"""The problems of a suite, as `race.problems` states them, and the ready-made suites."""

from collections.abc import Mapping
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
from pydantic import BaseModel, Field, ValidationInfo, field_validator

from ..core.errors import StudyError
from ..core.settings import Choice, Settings
from ..problem import Constraints, RiskSettings

MOST_PROBLEMS = 50


class SuiteProblem(Settings):
    """Its tables stay as they were written, since a key at its default still overrules the study's."""

    title: str = Field(min_length=1, max_length=100, description="What charts and tables call the problem.")
    data: dict[str, Any] = Field({}, description="Keys of [data] that lie over the study's.")
    risk: dict[str, Any] = Field({}, description="Keys of [risk] that lie over the study's.")
    constraints: dict[str, Any] = Field({}, description="Keys of [constraints] that lie over the study's.")

    @field_validator("data", "risk", "constraints", mode="before")
    @classmethod
    def _as_in_a_file(cls, given: object) -> object:
        if isinstance(given, BaseModel):
            given = given.model_dump(exclude_unset=True)
        if not isinstance(given, Mapping):
            raise ValueError("should be a table of keys and values.")
        return {key: _plain(value) for key, value in given.items()}

    @field_validator("risk", "constraints")
    @classmethod
    def _valid(cls, given: dict[str, Any], info: ValidationInfo) -> dict[str, Any]:
        try:
            (RiskSettings if info.field_name == "risk" else Constraints).parse(keys_of(given))
        except StudyError as error:
            raise ValueError(str(error)) from error
        return given


def keys_of(table: Mapping[str, Any]) -> dict[str, Any]:
    """A problem's table as settings take it. "none" unsets a key; for a benchmark it has its usual meaning."""
    return {key: None if value == "none" and key != "benchmark" else value for key, value in table.items()}


def _plain(value: object) -> object:
    """As both TOML and JSON can hold it."""
    if isinstance(value, BaseModel):
        value = value.model_dump(exclude_unset=True)
    elif isinstance(value, np.ndarray | np.generic | pd.Index):
        value = value.tolist()
    if isinstance(value, Mapping | pd.Series):
        return {key: _plain(item) for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return "none" if value is None else value.isoformat() if isinstance(value, date) else value


def _stocks(start: int, end: int) -> dict[str, Any]:
    return {"dataset": "us-stocks", "start": f"{start}-01-01", "end": f"{end}-12-31", "frequency": "weekly"}


def _invented(stocks: int) -> dict[str, Any]:
    """Each size has a market of its own."""
    drawn = {"stocks": stocks, "years": 4, "seed": stocks}
    return {"dataset": "synthetic", "synthetic": drawn, "start": "none", "end": "none", "frequency": "weekly"}


def _problem(title: str, data: dict[str, Any], measure: str = "volatility", most: int | None = None) -> dict[str, Any]:
    return {"title": title, "data": data, "risk": {"measure": measure}, "constraints": {"max_assets": most or "none"}}


_MEASURES = {
    "volatility": "Volatility",
    "semideviation": "Semideviation",
    "mad": "Mean absolute deviation",
    "cvar": "CVaR",
    "var": "VaR",
    "worst_loss": "Worst loss",
    "cdar": "CDaR",
    "max_drawdown": "Maximum drawdown",
}
_SPANS = ((2001, 2010), (2012, 2021))
"""Each ends on a Friday, and so with a whole week."""

SUITES: dict[str, Choice[list[dict[str, Any]]]] = {
    "measures": Choice(
        "Risk measures",
        "Eight measures of risk, from smooth to jagged, on 20 US stocks.",
        [_problem(title, _stocks(2018, 2022), name) for name, title in _MEASURES.items()],
    ),
    "sizes": Choice(
        "Sizes",
        "Volatility on six synthetic markets, of 5 to 100 stocks.",
        [_problem(f"{stocks} stocks", _invented(stocks)) for stocks in (5, 10, 20, 40, 70, 100)],
    ),
    "holdings": Choice(
        "Limits on holdings",
        "Volatility with at most 2, 3, 4 or 6 of 20 US stocks, in two decades.",
        [_problem(f"{most} held, {a}–{b % 100}", _stocks(a, b), most=most) for a, b in _SPANS for most in (2, 3, 4, 6)],
    ),
    "tracking": Choice(
        "Index tracking",
        "Tracking error against the S&P 500 with any number of 20 US stocks, or at most 8 or 4, in two decades.",
        [
            _problem(f"Tracker of {most or 20}, {a}–{b % 100}", _stocks(a, b), "tracking_error", most)
            for a, b in _SPANS
            for most in (None, 8, 4)
        ],
    ),
}
