"""Cuts a panel into its stacked tables, each with its title, its header and its dated rows."""

import re
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pyarrow.compute as pc

from ....core.arrays import Ints
from ....core.errors import DataError
from ..cells.date_spelling import TIME, WITHOUT_TIME, Spelling, spell
from ..cells.dates import UNIX_NOTE, Days, read_dates
from ..cells.grid import Grid, spread
from ..cells.number_spelling import is_missing, is_number
from ..cells.texts import coded
from ..cells.timestamps import local_days, may_be_midnights
from ..cells.vocabulary import is_date_heading, says_percent, symbol_rank
from ..guesses import Log, quoted
from ..limits import MOST_TABLES, check_count
from .date_columns import Panel

_MOST_UNDATED_ROWS = 20_000
_MOST_HEADER_ROWS = 12


@dataclass(frozen=True, eq=False)
class DateCells:
    """A panel's date column: its different cells, what each may mean, and which of them each row has."""

    codes: Ints
    cells: list[str]
    spellings: list[Spelling | None]

    def of(self, row: int) -> str:
        return self.cells[int(self.codes[row])]


@dataclass(frozen=True, eq=False)
class Table:
    panel: Panel
    date_cells: DateCells
    title: str
    header: list[int]
    runs: list[Ints] = field(default_factory=list)
    """The rows with a date, in the stretches between other rows."""
    inside: list[int] = field(default_factory=list)
    """The undated rows between them."""
    around: list[int] = field(default_factory=list)
    """The undated rows after them, and between them and the header."""

    @property
    def grid(self) -> Grid:
        return self.panel.grid

    @cached_property
    def rows(self) -> Ints:
        return np.concatenate(self.runs)

    def dates(self, rows: Ints, log: Log) -> Days:
        codes, firsts, places = np.unique(self.date_cells.codes[rows], return_index=True, return_inverse=True)
        cells = [self.date_cells.cells[code] for code in codes]
        spellings = [spelling for code in codes if (spelling := self.date_cells.spellings[code])]
        days = read_dates(cells, spellings, lambda at: self.grid.where(rows[firsts[at]]), log)[places]
        if self.panel.ticks:
            log.note(UNIX_NOTE)
        if may_be_midnights(self.panel.date_cells(rows[spread(len(rows), 60)])):
            return local_days(days, self.panel.date_cells(rows), log)
        return days

    def check_undated_rows(self, columns: list[int], log: Log) -> None:
        """Values without a date are refused, unless they stand apart as a total or an average would."""
        skipped = []
        inside = set(self.inside)
        for row in sorted([*inside, *self.around]):
            if any(map(is_number, self.grid.block([row], columns).cells.to_pylist())):
                cell, leads = self.date_cells.of(row), bool(self.header) and row < self.rows[0]
                mistyped = _is_broken_date(cell) or (leads and not cell.replace(" ", "").isalpha())
                if row in inside or (mistyped and not _is_span(cell)):
                    raise _no_date(cell, self.grid.where(row), log)
                skipped.append(row)
        if skipped:
            more = f" and {len(skipped) - 1} more" if len(skipped) > 1 else ""
            log.warn(f"{self.grid.where(skipped[0])}{more} had numbers but no date, and went unread.")


def find_tables(panel: Panel, log: Log) -> list[Table]:
    grid = panel.grid
    codes, cells = coded(pc.replace_substring_regex(panel.date_cells(), TIME, WITHOUT_TIME))
    dates = DateCells(codes, cells, _spellings(cells, panel.bare, log))
    counts = grid.filled(panel.span.start, panel.span.stop)
    has_date = np.array([spelling is not None for spelling in dates.spellings])[codes]
    used = np.flatnonzero((counts > 0) & ~(has_date & (counts == 1)))
    dated = has_date[used]
    if np.count_nonzero(~dated) > _MOST_UNDATED_ROWS:
        row = used[~dated][_MOST_HEADER_ROWS]
        raise _no_date(dates.of(row), grid.where(row), log)
    tables: list[Table] = []
    gap: list[int] = []
    for run in np.split(used, np.flatnonzero(np.diff(dated)) + 1) if len(used) else []:
        if not has_date[run[0]]:
            gap = run.tolist()
            continue
        _add_run(tables, Table(panel, dates, "", []), gap, run)
        check_count(log.file, len(tables), MOST_TABLES, "tables")
        gap = []
    if tables:
        tables[-1].around.extend(gap)
    return tables


def _spellings(cells: list[str], bare: bool, log: Log) -> list[Spelling | None]:
    # Five centuries have fewer days than this.
    check_count(log.file, len(cells), 200_000, "different dates")
    found = map(spell, cells)
    return [None if one and one.bare and not bare and one.form in ("year", "month") else one for one in found]


def _add_run(tables: list[Table], blank: Table, gap: list[int], run: Ints) -> None:
    """Add dated rows to the last table, or start a new one if the undated rows before them hold a header."""
    grid, last = blank.grid, tables[-1] if tables else None
    header = _header(blank, gap, int(run[0]), last)
    above = [row for row in gap if not header or row < header[0]]
    if last and not header:
        last.inside.extend(gap)
    elif last and not above and list(map(grid.row, header)) == list(map(grid.row, last.header)) and _goes_on(last, run):
        last.around.extend(row for row in gap if row not in header)
    else:
        if last:
            last.around.extend(above)
        title = (
            " ".join(filter(None, grid.row(above[-1])[blank.panel.span.start : blank.panel.span.stop])) if above else ""
        )
        below = [row for row in gap if row not in header and (not header or row > header[0])]
        tables.append(replace(blank, title=title, header=header, runs=[], inside=[], around=below))
    tables[-1].runs.append(run)


def _goes_on(table: Table, run: Ints) -> bool:
    """A header that comes again is a page break or a joined file, unless the same dates follow with no symbol."""
    if any(symbol_rank(cell) is not None for cell in table.grid.row(table.header[-1])):
        return True
    codes = table.date_cells.codes
    return bool(np.isin(codes[run], codes[table.runs[-1]]).mean() < 0.5)


def _header(table: Table, gap: list[int], first_row: int, last: Table | None) -> list[int]:
    """The rows just above `first_row` that name its columns."""
    grid, columns = table.grid, table.panel.columns
    first = grid.row(first_row)
    numeric = [column for column in columns if is_number(first[column])] or columns
    near = gap[-3 * _MOST_HEADER_ROWS :]
    first_labelled = next((row for row in near if is_date_heading(table.date_cells.of(row))), first_row)
    header: list[int] = []
    for row in reversed(near):
        cells, lead = grid.row(row), table.date_cells.of(row)
        labelled = is_date_heading(lead) or symbol_rank(lead) is not None
        # Any title splits into cells at its spaces.
        if header and (header[0] - row > 1 or len(header) == _MOST_HEADER_ROWS or grid.separator == "space"):
            break
        over_numbers = [cells[column] for column in numeric if cells[column]]
        lone = cells[table.panel.span.start] if sum(map(bool, cells)) == 1 else ""
        if lone and row > first_labelled and not says_percent(lone):
            # A line such as "Equity funds" under the header opens a section.
            names = False
        elif labelled:
            names = any(cells[column] for column in columns)
        elif over_numbers and all(map(is_number, over_numbers)):
            repeated = last is not None and any(cells == grid.row(earlier) for earlier in last.header)
            codes = all(map(str.isdecimal, over_numbers)) and not _is_broken_date(lead)
            names = repeated or (codes and last is None and row == gap[0] and not header)
        elif any(map(is_number, over_numbers)) and row > first_labelled:
            names = False
        elif last is None:
            names = any(cells[column] for column in columns) and not _is_broken_date(lead)
        else:
            words = sum(not is_missing(cell) and not is_number(cell) for cell in over_numbers)
            # A remark among the dated rows is no header: it follows them at once, and starts unlike the last one.
            remark = row - last.runs[-1][-1] == 1 and lead not in map(table.date_cells.of, last.header)
            names = 2 * words > len(numeric) and not _is_broken_date(lead) and not remark
        if names:
            header.insert(0, row)
        elif header:
            break
    return header


def _is_broken_date(cell: str) -> bool:
    return bool(re.search(r"\d", cell)) and len(re.findall(r"[^\W\d]", cell)) <= 4


def _is_span(cell: str) -> bool:
    """A stretch of time, such as 1928-2023 or 10 yr, which labels a row of averages."""
    if re.fullmatch(r"(?i)(1[7-9]|2[01])\d\d ?[-–—] ?\d\d|\d\d?[- ]?(y|yrs?|years?|m|mos?)\.?", cell):
        return True
    joins = re.finditer(r"(?i) ?[-–—] ?| to | bis ", cell[:80])
    return any(spell(cell[: join.start()]) and spell(cell[join.end() :]) for join in joins)


def _no_date(cell: str, where: str, log: Log) -> DataError:
    fault = f"{quoted(cell)} is not a date" if cell else "the date is missing"
    return log.error(f"{fault}. Write it as the others are written, or delete the row.", where)
