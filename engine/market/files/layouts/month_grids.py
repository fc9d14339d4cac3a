"""A fact sheet's grid of years by months, unfolded to a row for each month."""

import re

import numpy as np

from ..cells.date_spelling import MONTHS
from ..cells.grid import Grid
from ..cells.number_spelling import is_missing, is_number
from ..cells.texts import texts
from ..cells.vocabulary import fold, says_percent
from ..guesses import Log

_MOST_CELLS, _WIDEST, _HEAD_ROWS = 200_000, 24, 40
_YEAR = re.compile(r"((?:1[7-9]|2[01])\d\d)(?:\.0)? ?[*年]?")


def unfolded(grid: Grid, log: Log) -> Grid:
    """The grid itself, unless it has the twelve months along one side and years along the other."""
    if log.options.layout == "wide" or grid.height * grid.width > _MOST_CELLS:
        return grid
    if 13 <= grid.width <= _WIDEST and _has_months_across(grid):
        return _unfold(grid, log)
    lead = grid.column(0, range(min(grid.height, _WIDEST))).to_pylist()
    if grid.height <= _WIDEST and _months(lead) and _has_months_across(turned := grid.turn()):
        return _unfold(turned, log)
    return grid


def _month(cell: str) -> int | None:
    numbered = re.fullmatch(r"m?(\d\d?)(?:\.0|月|월)?", word := fold(cell).rstrip("."))
    return int(numbered[1]) if numbered else MONTHS.get(re.sub(r" ?\(?%\)?$", "", word))


def _months(cells: list[str]) -> dict[int, int]:
    """The month at each place, if these cells name all twelve and no thirteenth."""
    months = {at: month for at, cell in enumerate(cells) if (month := _month(cell)) is not None}
    return months if sorted(months.values()) == list(range(1, 13)) else {}


def _year(cells: list[str], months: dict[int, int]) -> str | None:
    return next((found[1] for cell in cells[: min(months)] if (found := _YEAR.fullmatch(cell))), None)


def _has_months_across(grid: Grid) -> bool:
    rows = np.flatnonzero(grid.filled())[:_HEAD_ROWS]
    headings = grid.block(rows, range(grid.width)).matches(r"^(\pL|\d\d?(\.0|月|월)?\.?$)").sum(axis=1) >= 12
    found = ((at, months) for at in np.flatnonzero(headings) if (months := _months(grid.row(rows[at]))))
    return any(_year(grid.row(row), months) for at, months in found for row in rows[at + 1 : at + 3])


def _unfold(grid: Grid, log: Log) -> Grid:
    """Words before the months name the row's asset. Columns after them hold the year's totals, and are dropped."""
    # Each new row has a date, a name and a value, and comes from one cell of the grid.
    rows: list[tuple[list[str], int, int]] = []
    months: dict[int, int] = {}
    year = None
    for row in np.flatnonzero(grid.filled()).tolist():
        cells = grid.row(row)
        if heading := _months(cells):
            if all(is_number(cells[at]) for at in heading):
                log.warn('1 to 12 were read as months. If they are assets, set the reading option "layout" to "wide".')
            months, year = heading, None
            percent = any(map(says_percent, cells[: max(months) + 1]))
            rows.append((["Date", "", "Value (%)" if percent else "Value"], row, 0))
            continue
        numbers = [at for at in months if is_number(cells[at])]
        lead = cells[: min(months, default=0)]
        name = " ".join(cell for cell in lead if not is_missing(cell) and not _YEAR.fullmatch(cell))
        # A benchmark's row stands under the fund's, and shares its year.
        year = (_year(cells, months) or (year if name and not lead[0] else None)) if months else None
        if year and numbers:
            rows += [([f"{year}-{month:02}", name, cells[at]], row, at) for at, month in months.items()]
        elif numbers:
            rows.append(([name, "", cells[numbers[0]]], row, numbers[0]))
        elif not year:
            rows.append(([" ".join(filter(None, cells)), "", ""], row, 0))
    if any(cells[1] for cells, _, _ in rows):
        for cells, _, _ in rows:
            cells[1] = "Symbol" if cells[0] == "Date" else cells[1]
    log.note("the table has years along one side and months along the other, and was read month by month.")
    typed = grid.block(range(grid.height), range(grid.width)).typed
    return Grid.of(
        texts([cell for cells, _, _ in rows for cell in cells]),
        [3] * len(rows),
        lines=[at + 1 if grid.turned else grid.lines[row] for _, row, at in rows],
        typed=np.array([flag for _, row, at in rows for flag in (False, False, typed[row, at])]),
        sheet=grid.sheet,
        separator=grid.separator,
    )
