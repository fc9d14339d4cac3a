"""From one file to its dated prices or returns."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...arrays import Bools
from ...wording import listing
from .date_columns import find_panels
from .extract import Extract, extract
from .formats import read_grids
from .grid import Grid, spread
from .guesses import Log, quoted
from .joining import join
from .kinds import decide_kind, decide_unit
from .limits import LEAST_DATES
from .number_spelling import DRESSED
from .numeric import hundredths
from .options import Kind
from .source import DataFile
from .tables import Table, find_tables
from .vocabulary import says_percent


@dataclass(frozen=True, eq=False)
class FileValues:
    values: pd.DataFrame
    kind: Kind | None
    """None if the file holds no asset, only rates."""


def read_file(file: DataFile, others: tuple[str, ...], log: Log) -> FileValues:
    tables = _choose(read_grids(file.content, log), log)
    parts = [extract(table, _lone_name(table, file, len(tables)), others, log) for table in tables]
    values = join([(part.grid.where(part.rows[0]), part.frame(log)) for part in parts], log)
    assets = [name for name in values.columns if name not in others]
    if not assets:
        return FileValues(values, None)
    percent = frozenset().union(*(part.percent for part in parts))
    headed = frozenset().union(*(part.headed_percent for part in parts))
    caption = " ".join(part.caption for part in parts)
    kind = decide_kind(values[assets] if others else values, percent | headed, caption, log)
    if kind == "prices":
        _require_above(parts, dict.fromkeys(assets, 0.0), kind, log)
        return FileValues(values, kind)
    unsigned = [name for name in assets if name not in percent]
    said = says_percent(caption) or not headed.isdisjoint(unsigned)
    unit = decide_unit(values[unsigned], said, log) if unsigned else "percent"
    in_percent = assets if unit == "percent" else [name for name in assets if name in percent]
    floors = dict.fromkeys(unsigned, 0.0 if unit == "factor" else -1.0) | dict.fromkeys(in_percent, -100.0)
    _require_above(parts, floors, kind, log)
    numbers = values.to_numpy(copy=True)
    scaled = values.columns.isin(in_percent)
    numbers[:, scaled] = hundredths(numbers[:, scaled])
    if unit == "factor":
        numbers[:, values.columns.isin(unsigned)] -= 1
    return FileValues(pd.DataFrame(numbers, values.index, values.columns), kind)


def _lone_name(table: Table, file: DataFile, panels: int) -> str:
    """What to call an asset that no heading names."""
    return file.stem if panels == 1 else table.title or f"{file.stem} {table.panel.date_column + 1}"


def _candidates(grids: list[Grid], log: Log) -> Iterator[list[Table]]:
    """Each table that has dates and numbers, with those that stand beside it."""
    for grid in grids:
        stacks = [list(filter(_has_numbers, find_tables(panel, log))) for panel in find_panels(grid, log)]
        for level in range(max(map(len, stacks), default=0)):
            yield [stack[level] for stack in stacks if level < len(stack)]


def _has_numbers(table: Table) -> bool:
    rows = table.rows[spread(len(table.rows), 20)]
    return any(table.grid.block(some, table.panel.columns).matches("^[^#]*[0-9]").any() for some in (rows, table.rows))


def _choose(grids: list[Grid], log: Log) -> list[Table]:
    found = list(_candidates(grids, log))
    if not found:
        raise log.error(_nothing_found(grids[0]))
    fitting = [at for at, tables in enumerate(found, 1) if max(len(table.rows) for table in tables) >= LEAST_DATES]
    number = log.options.table or [*fitting, 1][0]
    if number > len(found):
        raise log.error(f'there is no table {number}, only {len(found)}. Change the reading option "table".')
    if len(found) > 1 and not log.options.table:
        labels = [f"{at} ({_label(tables[0])})" for at, tables in enumerate(found, 1)]
        taken = labels.pop(number - 1)
        sentence = f"of {len(found)} tables, table {taken} was read, and not {listing(labels, most=12)}."
        log.guess("table", number, range(1, len(found) + 1), sentence)
        log.warn(f'only table {taken} of {len(found)} was read. The reading option "table" chooses another.')
    return found[number - 1]


def _label(table: Table) -> str:
    return ", ".join(filter(None, [table.title and quoted(table.title), table.grid.where(table.rows[0])]))


def _nothing_found(grid: Grid) -> str:
    rows = np.flatnonzero(grid.filled())
    if len(rows) == 1:
        return f"there is only one row, and no dates with prices. At least {LEAST_DATES} dated rows are needed."
    if grid.filled().max() == 1:
        return "there is only one column, and both dates and prices are needed. Check the separator, or add a column."
    row = rows[len(rows) // 2]
    cells = quoted(" | ".join(filter(None, grid.row(row))))
    missing = "dates" if grid.block(rows[spread(len(rows), 60)], range(grid.width)).matches(DRESSED).any() else "prices"
    return (
        f"no {missing} were found; {grid.where(row)} reads {cells}. Give each row a date such as 2024-01-31, in a "
        'column headed "Date", and the prices beside it.'
    )


def _require_above(parts: list[Extract], floors: dict[str, float], kind: Kind, log: Log) -> None:
    for part in parts:
        bad: Bools = part.values <= np.array([floors.get(name, -np.inf) for name in part.names])[part.owners]
        if not bad.any():
            continue
        where, name, value = part.locate(bad)
        if kind == "returns":
            fault = f'a return of {value:g}, a loss of everything or more. Mend it, or set the reading option "unit"'
        else:
            fault = (
                f"a price of {value:g}, and a price must be above zero. Mend it or empty the cell; if these are "
                'returns, set the reading option "values"'
            )
        raise log.error(f"on {part.days[bad.any(axis=1).argmax()]}, {quoted(name)} has {fault}.", where)
