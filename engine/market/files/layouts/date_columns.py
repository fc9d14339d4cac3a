"""Finds where a grid keeps its dates."""

import re
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ....core.arrays import Bools, Ints
from ..cells.date_spelling import spell
from ..cells.grid import Grid, Places, spread
from ..cells.number_spelling import DRESSED
from ..cells.texts import Texts, matches
from ..cells.timestamps import from_unix_time, ticks_per_second
from ..cells.vocabulary import is_date_heading, key, keys
from ..guesses import Log
from ..limits import MOST_COLUMNS, check_shape
from .selection import Selection

_SAMPLE_CELLS = 12_000
_HEAD_ROWS, _HEADER_ROWS = 40, 12
_PART_HEADINGS = [
    keys("year, yr, yyyy, jahr, année, año, anno, jaar, rok, год, 年"),
    keys("month, mon, mm, monat, mois, mes, mese, maand, miesiąc, месяц, 月"),
    keys("day, dd, tag, jour, día, giorno, dag, dzień, день, 日"),
]


@dataclass(frozen=True, eq=False)
class Panel:
    """A column of dates and the columns that it dates. Panels may stand side by side, each with dates of its own."""

    grid: Grid
    date_column: int
    span: range
    bare: bool = False
    """True if the dates are written as plain numbers."""
    more_parts: tuple[int, ...] = ()
    """The columns of the month and the day, where `date_column` has only the year."""
    ticks: int = 0
    """How many make a second, where the dates are Unix time."""

    @property
    def columns(self) -> list[int]:
        return [column for column in self.span if column != self.date_column and column not in self.more_parts]

    def date_cells(self, rows: Places | None = None) -> Texts:
        first = self.grid.column(self.date_column, rows)
        if self.ticks:
            return from_unix_time(first, self.ticks)
        if not self.more_parts:
            return first
        whole = pc.binary_join_element_wise(first, *(self.grid.column(at, rows) for at in self.more_parts), "-")
        return pc.if_else(pc.utf8_is_digit(first), whole, first)


def find_panels(grid: Grid, log: Log) -> list[Panel]:
    """None if there are no dates."""
    rows = _sample_rows(grid)
    dated, numeric, distinct = _survey(grid, rows)
    across = dated.sum(axis=1)
    heads_columns = (
        (across >= 3) & (across > numeric.sum(axis=1)) & (across > 2 * np.median(across[1:] if len(across) > 1 else 0))
    )
    if heads_columns.any() and across.max() * 2 > grid.filled()[rows[across.argmax()]] and not grid.turned:
        return _turned(grid, log)
    guessed = _guessed_panels(grid, rows, dated, numeric, distinct)
    return _stated_panels(grid, rows, guessed, dated.sum(axis=0) > numeric.sum(axis=0), log)


def _stated_panels(grid: Grid, rows: Ints, guessed: list[Panel], dated: Bools, log: Log) -> list[Panel]:
    """The guessed ones, unless the option `columns` puts the dates elsewhere."""
    if not log.options.columns:
        return guessed
    head = [grid.row(row) for row in rows[:_HEADER_ROWS]]
    selection = Selection.of(log.options, (cell for row in head for cell in row))
    known = {at for panel in guessed for at in (panel.date_column, *panel.more_parts)}
    lacks_corner = bool(head) and not is_date_heading(head[0][0]) and grid.lengths[rows[0]] == grid.width - 1
    names = [
        [
            name
            for cell in ([""] if lacks_corner and not at else [row[at] for row in head])
            for name in selection.names_of(at, " ".join(cell.split()))
        ]
        for at in range(grid.width)
    ]
    settled = {name for at in known for name in names[at]}
    stated, denied = set(), set()
    for at in range(grid.width):
        roles = {selection.roles[name] for name in names[at] if at in known or name not in settled}
        if "date" in roles or (None in roles and (dated[at] or (not known and _spells_dates(grid, rows, at)))):
            stated.add(at)
        elif roles - {None}:
            denied.add(at)
    if stated <= known and not denied & known:
        return guessed
    columns = sorted(stated or {panel.date_column for panel in guessed} - denied)
    panels = _panels(grid, columns, 0) if columns else []
    return [panel if dated[panel.date_column] else _as_bare(panel, rows) for panel in panels]


def _spells_dates(grid: Grid, rows: Ints, at: int) -> bool:
    cells = grid.column(at, rows).to_pylist()[1:]
    dates = [cell for cell in cells if spell(cell)]
    return len(dates) >= 0.6 * len(cells) and _run_like_dates(dates, named=False)


def _guessed_panels(grid: Grid, rows: Ints, dated: Bools, numeric: Bools, distinct: Ints) -> list[Panel]:
    columns = np.flatnonzero((dated.sum(axis=0) > numeric.sum(axis=0)) & (distinct >= 2))
    if len(columns):
        return _side_by_side(grid, rows, columns, dated, numeric, distinct)
    whole = range(grid.width)
    if parts := _date_parts(grid, rows):
        return [Panel(grid, parts[0], whole, more_parts=tuple(parts[1:]))]
    if bare := _bare_columns(grid, rows, numeric):
        return [_as_bare(panel, rows) for panel in _panels(grid, bare, 0)]
    lone = np.flatnonzero(dated.sum(axis=0) > numeric.sum(axis=0))
    return [Panel(grid, int(lone[0]), whole)] if len(lone) else []


def _as_bare(panel: Panel, rows: Ints) -> Panel:
    cells = panel.date_cells(rows)
    return replace(panel, bare=True, ticks=ticks_per_second(cells.filter(matches(cells, DRESSED)).to_pylist()))


def _sample_rows(grid: Grid) -> Ints:
    used = np.flatnonzero(grid.filled() > 1)
    return used[spread(len(used), int(np.clip(_SAMPLE_CELLS // grid.width, 24, 2 * _HEAD_ROWS)))]


def _survey(grid: Grid, rows: Ints) -> tuple[Bools, Bools, Ints]:
    """In these rows: which cells can only be dates, which are numbers, and each column's count of different dates."""
    block = grid.block(rows, np.arange(grid.width))
    numeric = block.matches(DRESSED) & ~block.matches(r"^\d+\.\d\d?\.\d+\.?$")
    dated = block.matches("[0-9]") & ~numeric
    cells = block.cells.filter(pa.array(dated.ravel())).to_pylist()
    dates = {cell for cell in set(cells) if spell(cell)}
    found = {(column, cell) for column, cell in zip(np.nonzero(dated)[1], cells, strict=True) if cell in dates}
    dated[dated.copy()] = [cell in dates for cell in cells]
    return dated, numeric, np.bincount(np.array([column for column, _ in found], dtype=np.intp), minlength=grid.width)


def _turned(grid: Grid, log: Log) -> list[Panel]:
    check_shape(log.file, grid.width, min(grid.height, MOST_COLUMNS + 1))
    return find_panels(grid.turn(), log)


def _side_by_side(grid: Grid, rows: Ints, columns: Ints, dated: Bools, numeric: Bools, distinct: Ints) -> list[Panel]:
    """Several date columns make several panels if each runs through its own dates and has numbers of its own."""
    has_numbers = numeric.sum(axis=0) > dated.sum(axis=0)
    running = [int(column) for column in columns if distinct[column] >= 0.8 * dated[:, column].sum()]
    ends = [*running[1:], grid.width]
    leading = [column for column, end in zip(running, ends, strict=False) if has_numbers[column:end].any()]
    if len(leading) > 1:
        first_used = next(column for column in range(grid.width) if grid.filled(column, column + 1)[rows].any())
        return _panels(grid, leading, 0 if has_numbers[: leading[0]].any() else leading[0] - first_used)
    varied = [int(column) for column in columns if 2 * distinct[column] >= distinct[columns].max()]

    def heading(column: int) -> str:
        return str(grid.row(rows[max(int(dated[:, column].argmax()) - 1, 0)])[column])

    # A period's figure belongs to its end.
    ends_period = [column for column in varied if re.search(r"(?i)(\b|_)(end|to|bis|fin)(\b|_)", heading(column))]
    named = [column for column in varied if key(heading(column)) == "date"]
    return [Panel(grid, [*named, *ends_period, *varied][0], range(grid.width))]


def _panels(grid: Grid, date_columns: list[int], lead: int) -> list[Panel]:
    """Each panel starts `lead` columns before its dates."""
    pairs = pairwise(date_columns)
    edges = [0, *(max(later - lead, earlier + 1) for earlier, later in pairs), grid.width]
    return [Panel(grid, column, range(edges[at], edges[at + 1])) for at, column in enumerate(date_columns)]


def _date_parts(grid: Grid, rows: Ints) -> list[int]:
    """The columns of the year, the month and perhaps the day, where each has its own."""
    for row in rows[:_HEAD_ROWS]:
        words = [key(cell) for cell in grid.row(row)[:20]]
        found = [next((at for at, word in enumerate(words) if word in part), None) for part in _PART_HEADINGS]
        if found[0] is not None and found[1] is not None:
            return [column for column in found if column is not None]
    return []


def _bare_columns(grid: Grid, rows: Ints, numeric: Bools) -> list[int]:
    """Numbers are dates under a heading that says so, or where they come first and run one way as dates do."""
    headed: dict[str, list[int]] = {}
    for place, column in enumerate(np.flatnonzero(numeric.any(axis=0)).tolist()):
        first = int(rows[numeric[:, column].argmax()])
        above = grid.column(column, range(max(first - _HEAD_ROWS, 0), first)).to_pylist()
        heading = next(filter(is_date_heading, above), "")
        if place > 1 and not heading:
            continue
        cells = grid.column(column, rows[numeric[:, column]]).to_pylist()
        dates = [cell for cell in cells if spell(cell)]
        spelt = len(dates) >= 0.6 * len(cells) and (heading or _run_like_dates(dates, named=bool(above and above[-1])))
        if spelt or ((heading or not place) and ticks_per_second(cells)):
            headed.setdefault(key(heading), []).append(int(column))
    said = next((columns for word, columns in headed.items() if word), None)
    return said or headed.get("", [])[:1]


def _run_like_dates(cells: list[str], named: bool) -> bool:
    if len(cells) < 2 or not all(map(str.isdecimal, cells)) or (named and len(cells) < 12 and len(cells[0]) < 6):
        return False
    steps = np.sign(np.diff([float(cell) for cell in cells[:_HEAD_ROWS] if len(cell) == len(cells[0])]))
    return bool(steps.any() and abs(steps.sum()) >= 0.7 * np.count_nonzero(steps))
