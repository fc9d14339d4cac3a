"""Comma-separated tables with a row for each asset."""

import io

import pandas as pd

from ..assumptions import Assumptions
from .options import ReadOptions
from .source import DataFile


def read_assumptions(file: DataFile, options: ReadOptions | None = None) -> Assumptions:
    table = pd.read_csv(io.BytesIO(file.content), index_col=0)
    numbers = table.to_numpy(dtype=float)
    return Assumptions(tuple(table.index), numbers[:, 0], numbers[:, 1], numbers[:, 2:], file.name)


def read_amounts(file: DataFile, what: str, options: ReadOptions | None = None) -> dict[str, float]:
    return {name: float(amount) for name, amount in pd.read_csv(io.BytesIO(file.content)).to_numpy()}


def read_groups(file: DataFile, options: ReadOptions | None = None) -> dict[str, str]:
    return dict(pd.read_csv(io.BytesIO(file.content)).to_numpy())
