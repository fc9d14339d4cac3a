"""What a table's header says of each column: whose it is, and which of that asset's figures it holds."""

import re
from dataclasses import dataclass

import numpy as np

from ....core.arrays import Bools
from ..cells.number_spelling import is_number, names_currencies
from ..cells.vocabulary import Field, field_of, is_date_heading, says_percent, symbol_rank
from ..guesses import Log
from ..options import Role
from .tables import Table

_JOINS = re.compile(r"[\s._:|/(,-]+")
_TUPLE = re.compile(r"""\(['"](.*)['"], ?['"](.*)['"]\)""")


@dataclass(frozen=True)
class Column:
    at: int
    heading: str
    owner: str = ""
    """The asset that a second header row, or a part of the heading, gives it to."""
    percent: bool = False
    listed: bool = False
    """True if the option `columns` asks for it."""
    role: Role | None = None
    """What that option says or implies that it is."""

    @property
    def field(self) -> Field | None:
        return field_of(self.heading)

    @property
    def label(self) -> str:
        return f"{self.owner} {self.heading}".strip() or f"Column {self.at + 1}"


def date_columns(table: Table) -> list[Column]:
    """The column of dates, or those of their parts."""
    rows = [table.grid.row(row) for row in reversed(table.header)]
    columns = []
    for at in (table.panel.date_column, *table.panel.more_parts):
        cells = [" ".join(row[at].split()) for row in rows if row[at] and not _lacks_date_heading(table)]
        columns.append(Column(at, next(filter(is_date_heading, cells), cells[0] if cells else "")))
    return columns


def read_header(table: Table, log: Log, checked: bool = True) -> list[Column]:
    """Every column but the dates. `checked` makes sure that each cell below stands under its own heading."""
    places = table.panel.columns
    rows = [table.grid.row(row) for row in table.header]
    if _lacks_date_heading(table):
        rows = [["", *row[:-1]] for row in rows]
    elif checked:
        _check_alignment(table, rows, log)
    if not rows:
        return [Column(at, "") for at in places]
    leads = [row[table.panel.date_column] for row in rows]
    lines = [[" ".join(row[at].split()) for at in places] for row in rows]
    best = max(range(len(lines)), key=lambda at: (*_naming_power(leads[at], lines[at]), at))
    # A few words far to the right are the tops of tall headings. Merged cells would start in the first column.
    full = [line for line in lines if any(line[:1]) or 2 * sum(map(bool, line)) >= sum(map(bool, lines[best]))]
    fields = next((line for line in reversed(full) if _lists_fields(line)), None)
    owners = [
        (lead, line)
        for lead, line in zip(leads, lines, strict=True)
        if fields and line is not fields and _may_own(lead, line, fields)
    ]
    if fields and owners:
        headings, names = fields, _filled_right(max(reversed(owners), key=lambda pair: _naming_power(*pair))[1])
    else:
        headings, names = _split_headings(lines[best])
    units = [line for line in lines[best:] if line is not headings]
    return [
        Column(at, headings[i], names[i], says_percent(headings[i]) or any(says_percent(line[i]) for line in units))
        for i, at in enumerate(places)
    ]


def _width(table: Table) -> tuple[int, bool]:
    """How many cells a row should have, and whether a heading announces the dates."""
    grid = table.grid
    named = [row for row in table.header if is_date_heading(grid.row(row)[table.panel.date_column])]
    lengths = grid.lengths[named or table.header[-1:]].max() if table.header else np.median(grid.lengths[table.rows])
    return int(lengths), bool(named)


def _lacks_date_heading(table: Table) -> bool:
    """R writes no cell above its row names, so each heading stands one place to the left of its column."""
    grid = table.grid
    if grid.separator is None or grid.turned or not table.header or table.panel.date_column:
        return False
    width, named = _width(table)
    if named or not grid.row(table.header[-1])[0] or (grid.lengths[table.rows] != width + 1).any():
        return False
    return bool(grid.filled(width)[table.rows].any()) and not _split_decimals(table)


def _check_alignment(table: Table, rows: list[list[str]], log: Log) -> None:
    grid = table.grid
    if grid.separator is None or grid.turned:
        return
    lengths, width = grid.lengths[table.rows], _width(table)[0]
    extra = grid.filled(width)[table.rows] > 0
    if extra.any():
        raise log.error(
            f"the row has more cells than the {width} of the {'header' if rows else 'others'}. If its numbers or "
            f"dates hold a {grid.separator}, put them in quotes, or use another separator.",
            grid.where(table.rows[extra.argmax()]),
        )
    needed = max((at + 1 for row in rows[-1:] for at, cell in enumerate(row) if cell), default=width)
    if (short := lengths < min(needed, width)).any():
        _check_short_rows(table, short, width, log)


def _split_decimals(table: Table) -> bool:
    """Whether the last two cells of each row may be one number, cut at its decimal comma."""
    last = int(table.grid.lengths[table.rows[0]]) - 1
    return table.grid.separator == "comma" and bool(table.grid.block(table.rows, [last]).matches(r"^\d*$").all())


def _check_short_rows(table: Table, short: Bools, width: int, log: Log) -> None:
    """Some programs leave out the empty cells that end a row. A lone short row has more likely lost a cell."""
    grid, rows = table.grid, table.rows
    first = rows[short.argmax()]
    fault = f"the row has {grid.lengths[first]} cells where {width} are expected"
    if short.sum() == 1 and first == grid.height - 1:
        raise log.error(f"{fault}, so the file seems cut off. Fetch it again, or delete the row.", grid.where(first))
    if grid.separator == "space" or (short.sum() == 1 and _is_shifted(table, int(short.argmax()))):
        raise log.error(f"{fault}, so it is unclear which value is whose. Mend or delete it.", grid.where(first))
    log.warn(f"in {grid.where(first)}, {fault}. Here and in any such row, the last columns were taken as empty.")


def _is_shifted(table: Table, at: int) -> bool:
    """Whether a row's last cell looks more like its neighbour's next column than like its own."""
    grid, row = table.grid, table.rows[at]
    near, last = grid.row(table.rows[at - 1 if at else min(1, len(table.rows) - 1)]), int(grid.lengths[row]) - 1
    sizes = [
        re.sub(r"\D", "", re.sub(r"[.,]\d*$", "", cell))[:15] for cell in (grid.row(row)[last], *near[last : last + 2])
    ]
    if len(sizes) < 3 or not all(sizes) or not is_number(grid.row(row)[last]):
        return False
    own, same, following = map(int, sizes)
    return abs(own - following) < abs(own - same)


def _lists_fields(line: list[str]) -> bool:
    fields = [field_of(cell) for cell in line if cell]
    known = [field for field in fields if field is not None]
    return any(field <= Field.RETURN for field in known) and 2 * len(known) > len(fields)


def _naming_power(lead: str, line: list[str]) -> tuple[bool, ...]:
    """Ranks the rows of a header: names are all different, fill their row, and are announced by its first cell."""
    names = [cell for cell in line if cell]
    announced = is_date_heading(lead) or symbol_rank(lead) is not None
    distinct = 2 * len(set(names)) > len(line) and len(set(names)) == len(names)
    return distinct and announced, announced, symbol_rank(lead) == 0, not _lists_units(line), distinct


def _lists_units(line: list[str]) -> bool:
    return names_currencies(line) or all(says_percent(cell) and len(cell) < 12 for cell in line if cell)


def _may_own(lead: str, line: list[str], fields: list[str]) -> bool:
    """Whether a row beside the row of fields names assets, and is no title or line of units."""
    if _lists_fields(line) or _lists_units(line):
        return False
    named = [cell for cell in fields if cell]
    if len(set(named)) < len(named) or symbol_rank(lead) is not None:
        return True
    return (not lead or is_date_heading(lead)) and bool(line[0]) and len({cell for cell in line if cell}) == 1


def _filled_right(line: list[str]) -> list[str]:
    """A merged cell keeps its text in the first of its columns."""
    filled: list[str] = []
    for cell in line:
        filled.append(cell or (filled[-1] if filled else ""))
    return filled


def _split_headings(line: list[str]) -> tuple[list[str], list[str]]:
    """Headings such as "AAPL.Close", "Close_AAPL" or "('Close', 'AAPL')", as fields and their owners."""
    unsplit = line, [""] * len(line)
    if sum(field_of(cell) is not None for cell in line) > 1:
        return unsplit
    parts = [_split(cell) for cell in line]
    found = [part for part in parts if part]
    fields = {field_of(heading) for heading, _ in found}
    owners = [owner for _, owner in found]
    # "Small Value" and "Small Low" are two portfolios, and not the figures of one.
    alike = len(found) == len(set(owners)) * len(fields) or Field.PRICE not in fields
    shared = len(set(owners)) < len(owners) and len(fields) > 1 and alike
    if 2 * len(found) <= sum(map(bool, line)) or not any(field is not None and field.is_price for field in fields):
        return unsplit
    if not shared and not all(map(_TUPLE.fullmatch, filter(None, line))):
        return unsplit
    pairs = [part or (cell, "") for part, cell in zip(parts, line, strict=True)]
    return [heading for heading, _ in pairs], [owner for _, owner in pairs]


def _split(heading: str) -> tuple[str, str] | None:
    """The longest field at either end of a heading, and the rest."""
    if pair := _TUPLE.fullmatch(heading):
        cuts = [(pair[1], pair[2])]
    else:
        cuts = [(heading[: join.start()], heading[join.end() :]) for join in _JOINS.finditer(heading[:200])]
    found = [
        (field.rstrip(")"), owner.rstrip(")") if "(" not in owner else owner)
        for left, right in cuts
        for field, owner in [(right, left), (left, right)]
        if owner and field_of(field) is not None
    ]
    return max(found, key=lambda pair: len(pair[0]), default=None)
