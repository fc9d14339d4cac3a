"""A table with a row for each asset, found among titles and footers."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ....core.arrays import Floats
from ....core.phrases import listing
from ..cells.grid import Grid
from ..cells.number_spelling import is_missing, is_number
from ..cells.numeric import Numbers, hundredths, read_numbers
from ..cells.vocabulary import fold, key, keys, symbol_rank
from ..formats.detection import read_grids
from ..guesses import Log, quoted
from ..limits import MOST_ASSETS, MOST_TABLES, check_count
from ..source import DataFile

_TOTALS = keys(
    "total, totals, sum, grand total, subtotal, account total, summe, gesamt, somme, suma, totale, totaal, razem"
)
# Headings of a column of names that are also tickers.
_TICKERS = ("ID", "COIN", "FUND", "TIC", "RIC", "NOM")


@dataclass(frozen=True, eq=False)
class AssetRows:
    grid: Grid
    headings: list[str]
    """All empty if the table has no header."""
    rows: list[int]
    name_column: int

    def cells(self, column: int) -> list[str]:
        return [" ".join(cell.split()) for cell in self.grid.column(column, self.rows).to_pylist()]

    def label(self, column: int) -> str:
        return self.headings[column] or f"Column {column + 1}"

    @property
    def other_columns(self) -> list[int]:
        used = self.grid.block(self.rows, range(self.grid.width)).matches(".").sum(axis=0)
        return [at for at, heading in enumerate(self.headings) if at != self.name_column and (heading or used[at])]

    def names(self, log: Log) -> list[str]:
        names = self.cells(self.name_column)
        if "" in names:
            raise log.error("the asset's name is missing. Fill it in.", self.grid.where(self.rows[names.index("")]))
        return names

    def unique_names(self, log: Log) -> list[str]:
        first: dict[str, int] = {}
        for name, row in zip(self.names(log), self.rows, strict=True):
            if first.setdefault(name, row) != row:
                fault = f"{quoted(name)} is also in {self.grid.where(first[name])}. Keep one row for each asset."
                raise log.error(fault, self.grid.where(row))
        return list(first)

    def numbers(self, columns: list[int], log: Log, *, multiples: bool = False) -> Numbers:
        numbers = read_numbers(self.grid.block(self.rows, columns), log, series=False, multiples=multiples)
        numbers.require_readable([self.label(column) for column in columns], log)
        if len(numbers.currencies) > 1:
            raise log.error(f"the amounts are in different currencies ({listing(numbers.currencies)}). Convert them.")
        return numbers


def as_fractions(numbers: Numbers, in_percent: list[bool], headings: list[str], log: Log) -> Floats:
    """The numbers, over 100 in the columns that are said to be in per cent or that bear the sign."""
    signed = numbers.percent.any(axis=0)
    if (lacking := signed & ~numbers.percent & (np.nan_to_num(numbers.values) != 0) & ~np.array(in_percent)).any():
        row, column = np.argwhere(lacking)[0]
        raise log.error(
            f"{quoted(numbers.block.cell(row, column))} has no per cent sign, though others in its column do. "
            "Write all alike.",
            numbers.block.grid.where(numbers.block.rows[row], headings[column]),
        )
    return np.where(signed | np.array(in_percent), hundredths(numbers.values), numbers.values)


def is_amount(cell: str) -> bool:
    return is_number(cell) or is_number(fold(cell).rstrip("kmbtnioldr. ").upper())


def find_asset_rows(file: DataFile, is_header: Callable[[list[str]], bool], layout: str, log: Log) -> AssetRows:
    """`is_header` tells a header from an asset's row. `layout` says in words what the table should look like."""
    found = [table for grid in read_grids(file.content, log) for table in _tables(grid, is_header, log)]
    if not found:
        raise log.error(f"no table was found. It needs {layout}.")
    if log.options.table is None:
        # A few lines of "Account: ..." or "Date: ..." above the table are a table too, but a smaller one.
        announced = [table for table in found if _announces(table.headings)]
        rivals = announced or [table for table in found if 2 * len(table.rows) > max(len(one.rows) for one in found)]
        table = rivals[0]
        if beside := [one for one in rivals[1:] if one.grid is table.grid]:
            first, second = (one.grid.where(one.rows[0]) for one in (table, beside[0]))
            doubt = f"one table starts in {first}, and another in {second}."
            raise log.question("table", (found.index(one) + 1 for one in rivals), doubt)
        if len(rivals) > 1:
            log.warn(
                f"{len(rivals)} sheets have such a table, and only the first was read. Put the one you want first."
            )
    elif log.options.table > len(found):
        raise log.error(f'there is no table {log.options.table}, only {len(found)}. Change the reading option "table".')
    else:
        table = found[log.options.table - 1]
    _require_aligned(table, log)
    return table


def _tables(grid: Grid, is_header: Callable[[list[str]], bool], log: Log) -> list[AssetRows]:
    counts = np.append(grid.filled(), 0)
    used = np.flatnonzero(counts).tolist()
    check_count(log.file, len(used), 4 * MOST_ASSETS, "rows")
    stacks: list[tuple[list[str], list[int]]] = []
    for row in used:
        cells = grid.row(row)
        headings, rows = stacks[-1] if stacks else ([], [])
        follows = bool(stacks) and (rows[-1] == row - 1 if rows else counts[row - 1] > 1)
        if counts[row] == 1:
            # A lone cell in the midst of the table is an asset whose value is missing; elsewhere, a title or a footer.
            among = counts[row + 1] > 1 and not is_header(grid.row(row + 1))
            if follows and (among or (_may_be_ticker(max(cells)) and counts[row + 1] < 2)) and max(cells)[0] != "#":
                rows.append(row)
        elif cells == headings:
            continue
        elif is_header(cells) and not (follows and (_announces(headings) or (rows and not _announces(cells)))):
            stacks.append((cells, []))
        elif stacks:
            rows.append(row)
        else:
            stacks.append(([""] * grid.width, [row]))
        check_count(log.file, len(stacks), MOST_TABLES, "tables")
    tables = [_named(grid, headings, rows) for headings, rows in stacks if rows]
    return [table for table in tables if table.rows]


def _announces(cells: list[str]) -> bool:
    """Whether a row has a heading for the assets' names."""
    return any(symbol_rank(cell) is not None and cell not in _TICKERS for cell in cells[:20])


def _may_be_ticker(cell: str) -> bool:
    return len(cell) <= 12 and " " not in cell and not is_missing(cell)


def _named(grid: Grid, headings: list[str], rows: list[int]) -> AssetRows:
    ranked = [(rank, at) for at, heading in enumerate(headings[:20]) if (rank := symbol_rank(heading)) is not None]
    lead = grid.block(rows, range(min(grid.width, 20)))
    used, wordy = np.flatnonzero(lead.matches(".").any(axis=0)), np.flatnonzero(lead.matches(r"^\pL").any(axis=0))
    first = int(used[0]) if len(used) else 0
    leading = grid.column(first, rows).to_pylist()
    # Whole numbers may be an exchange's codes, unless they count the rows.
    codes = all(map(str.isdecimal, leading)) and leading[:2] not in (["0", "1"], ["1", "2"])
    column = min(ranked)[1] if ranked else first if codes or not len(wordy) else int(wordy[0])
    names = grid.column(column, rows).to_pylist()
    # Total is also a company, so the word counts only at the foot.
    if key(names[-1] or grid.row(rows[-1])[first]) in _TOTALS:
        rows = rows[:-1]
    return AssetRows(grid, headings, rows, column)


def _require_aligned(table: AssetRows, log: Log) -> None:
    """A separator inside an unquoted number or name shifts the cells after it."""
    grid = table.grid
    if grid.separator is None:
        return
    named = [at + 1 for at, heading in enumerate(table.headings) if heading]
    width = (
        max(named) if named else int(grid.lengths[table.rows][grid.filled()[table.rows] > 1].min(initial=grid.width))
    )
    if (extra := grid.filled(width)[table.rows] > 0).any():
        raise log.error(
            f"the row has more than {width} cells. If a number or a name holds a {grid.separator}, put it in quotes.",
            grid.where(table.rows[int(extra.argmax())]),
        )
