"""A file's table as it is written, and what the reader makes of each column."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...core.errors import DataError
from .cells.grid import spread
from .cells.number_spelling import is_missing, is_number
from .cells.numeric import read_numbers
from .formats.detection import read_grids
from .guesses import Log
from .layouts.extract import select
from .layouts.headers import Column, date_columns, read_header
from .layouts.kinds import look_like_returns
from .layouts.one_file import choose_tables, read_tables
from .layouts.price_columns import Planner
from .layouts.selection import placed
from .layouts.tables import Table
from .options import ReadOptions, Role
from .source import DataFile

_ROWS, _SAMPLE_ROWS = 5, 300


@dataclass(frozen=True)
class Preview:
    headings: tuple[str, ...]
    """All different, and as the reading option `columns` takes them."""
    rows: tuple[tuple[str, ...], ...]
    """The first few under the header."""
    roles: tuple[Role, ...]
    """What the reader does with each column; where it refuses the file, what it would most likely do."""
    symbols: str | None = None
    """The heading of the column that names each row's asset. Its role is "ignore", since it is found by itself."""


def preview(file: DataFile, options: ReadOptions | None = None) -> Preview:
    """A DataError only if the file has no table of dates and numbers."""
    log = Log(file.name, options or ReadOptions())
    grids = read_grids(file.content, log)
    try:
        tables = choose_tables(grids, log)
    except DataError:
        # The stated roles leave no dates, and the table is needed to put them right.
        tables = choose_tables(grids, Log(file.name, log.options.changed(columns=None)))
    headers = [read_header(table, log, checked=False) for table in tables]
    dates = [column for table in tables for column in date_columns(table)]
    columns = sorted([*dates, *(column for header in headers for column in header)], key=lambda column: column.at)
    chosen = select(tables, headers, log)
    roles: dict[int, Role] = {column.at: "date" for column in dates}
    symbols = None
    for table, header in zip(tables, chosen, strict=True):
        planner = Planner(table, header, file.stem, (), log)
        symbols = symbols or planner.symbols
    try:
        roles |= read_tables(tables, file, (), log).roles
    except DataError:
        for table, header in zip(tables, chosen, strict=True):
            roles |= _likely_roles(table, Planner(table, header, file.stem, (), log), log)
    roles |= {column.at: column.role for header in chosen for column in header if column.role}
    counts = Counter(column.label for column in columns)
    headings = {one.at: one.label if counts[one.label] == 1 else placed(one.label, one.at) for one in columns}
    rows = map(tables[0].grid.row, tables[0].rows[:_ROWS])
    return Preview(
        tuple(headings.values()),
        tuple(tuple(row[at] for at in headings) for row in rows),
        tuple(roles.get(at, "ignore") for at in headings),
        headings[symbols.at] if symbols else None,
    )


def _likely_roles(table: Table, planner: Planner, log: Log) -> dict[int, Role]:
    try:
        columns = planner.plan().columns
    except DataError:
        columns = [one for one in planner.columns if one is not planner.symbols and one.role != "ignore"]
    columns = [column for column in columns if _holds_numbers(table, column)]
    stated = log.options.values or ("returns" if log.options.unit else None)
    returns = np.full(len(columns), stated == "returns")
    if columns and not stated:
        with suppress(DataError):
            numbers = read_numbers(table.grid.block(table.rows[:_SAMPLE_ROWS], [one.at for one in columns]), log)
            returns = look_like_returns(pd.DataFrame(numbers.values)) | numbers.percent.any(axis=0)
    return {column.at: "return" if moves else "price" for column, moves in zip(columns, returns, strict=True)}


def _holds_numbers(table: Table, column: Column) -> bool:
    cells = table.grid.column(column.at, table.rows[spread(len(table.rows), 60)]).to_pylist()
    return 2 * sum(map(is_number, cells)) > sum(not is_missing(cell) for cell in cells)
