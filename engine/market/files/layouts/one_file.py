"""From one file to its dated prices or returns."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ....core.arrays import Bools
from ....core.errors import DataError
from ....core.phrases import listing
from ..cells.grid import Grid, spread
from ..cells.number_spelling import DRESSED
from ..cells.numeric import hundredths, read_numbers
from ..cells.vocabulary import says_log, says_percent, says_rate
from ..formats.detection import read_grids
from ..formats.frame import FrameFile
from ..guesses import Log, quoted
from ..limits import LEAST_DATES
from ..options import Kind, Role
from ..source import DataFile
from .date_columns import find_panels
from .extract import Extract, extract, select
from .headers import read_header
from .joining import join
from .kinds import decide_kind, decide_unit, look_like_rates, running_values
from .month_grids import unfolded
from .option_conflicts import doubt_prices, doubt_returns
from .tables import Table, find_tables

_LARGEST_LOG_RETURN = 20


@dataclass(frozen=True, eq=False)
class FileValues:
    values: pd.DataFrame
    prices: list[str]
    returns: list[str]
    """The assets of each kind. A file of rates has none."""
    roles: dict[int, Role]
    """Of the columns that the assets were read from, by their places."""


def read_file(file: DataFile | FrameFile, others: tuple[str, ...], log: Log) -> FileValues:
    grids = [file.grid()] if isinstance(file, FrameFile) else read_grids(file.content, log)
    return read_tables(choose_tables(grids, log), file, others, log)


def read_tables(tables: list[Table], file: DataFile | FrameFile, others: tuple[str, ...], log: Log) -> FileValues:
    """The values of tables that stand side by side."""
    headers = select(tables, [read_header(table, log) for table in tables], log)
    pairs = list(zip(tables, headers, strict=True))
    wanted = [pair for pair in pairs if any(one.role != "ignore" or one.label in others for one in pair[1])]
    parts = [
        extract(table, header, _lone_name(table, file, len(tables)), others, log) for table, header in wanted or pairs
    ]
    values = join([(part.grid.where(part.rows[0]), part.frame(log)) for part in parts], log)
    assets = [name for name in values.columns if name not in others]
    if not assets:
        return FileValues(values, [], [], {})
    percent = frozenset().union(*(part.percent for part in parts))
    headed = frozenset().union(*(part.headed_percent for part in parts))
    caption = " ".join(part.caption for part in parts)
    has_roles = any(column.role in ("price", "return") for part in parts for column in part.columns)
    if not any(column.listed for part in parts for column in part.columns):
        values, in_percent = _without_running_values(values, others, log)
        assets, headed = [name for name in values.columns if name not in others], headed | in_percent
    if has_roles:
        stated = {name for part in parts for name in part.names_in(lambda column: column.role == "return")}
        returns = [name for name in assets if name in stated]
    else:
        kind = decide_kind(values[assets] if others else values, percent | headed, caption, log)
        returns = assets if kind == "returns" else []
    prices = list(pd.Index(assets).difference(returns, sort=False))
    if prices:
        _require_above(parts, dict.fromkeys(prices, 0.0), "prices", log)
    if returns:
        values = _as_fractions(values, returns, parts, percent, headed, log)
    if has_roles or log.options.values or log.options.unit:
        if prices:
            doubt_prices(values[prices], percent, log)
        if returns:
            doubt_returns(values[returns], log)
    roles: dict[int, Role] = {column.at: "price" for part in parts for column in part.columns_of(set(prices))}
    roles |= {column.at: "return" for part in parts for column in part.columns_of(set(returns))}
    return FileValues(values, prices, returns, roles)


def _without_running_values(values: pd.DataFrame, others: tuple[str, ...], log: Log) -> tuple[pd.DataFrame, set[str]]:
    """Returns beside their own levels tell one story twice. Also gives the returns that this shows to be per cent."""
    pairs = running_values(values.drop(columns=list(others), errors="ignore") if others else values)
    if not pairs:
        return values, set()
    if log.options.values == "prices":
        left, what = list(dict.fromkeys(name for name, _ in pairs.values())), "the returns of prices"
    else:
        left, what = list(pairs), "the running values of returns"
    log.warn(f"left out {listing(map(quoted, left))}, as {what} in other columns.")
    return values.drop(columns=left).dropna(how="all"), {name for name, percent in pairs.values() if percent}


def _as_fractions(
    values: pd.DataFrame,
    returns: list[str],
    parts: list[Extract],
    percent: frozenset[str],
    headed: frozenset[str],
    log: Log,
) -> pd.DataFrame:
    """With these columns as simple returns, in which 0.01 is a gain of 1%."""
    unsigned = [name for name in returns if name not in percent]
    said = any(says_percent(part.title) for part in parts) or not headed.isdisjoint(unsigned)
    logs = _log_returns(returns, parts, log)
    unit = decide_unit(values[unsigned], said, log) if unsigned else "percent"
    in_percent = returns if unit == "percent" else [name for name in returns if name in percent]
    floors = dict.fromkeys(unsigned, 0.0 if unit == "factor" else -1.0) | dict.fromkeys(in_percent, -100.0)
    _require_above(parts, floors | dict.fromkeys(logs, -np.inf), "returns", log)
    numbers = values.to_numpy(copy=True)
    scaled = values.columns.isin(in_percent)
    numbers[:, scaled] = hundredths(numbers[:, scaled])
    if unit == "factor":
        numbers[:, values.columns.isin(unsigned)] -= 1
    logged = values.columns.isin(logs)
    if (numbers[:, logged] > _LARGEST_LOG_RETURN).any():
        raise log.error(f"a log return above {_LARGEST_LOG_RETURN} is no return. Check what the columns hold.")
    numbers[:, logged] = np.expm1(numbers[:, logged])
    return pd.DataFrame(numbers, values.index, values.columns)


def _log_returns(returns: list[str], parts: list[Extract], log: Log) -> list[str]:
    """The assets whose returns are ln(1 + r), by the option, their headings or the title."""
    if log.options.unit == "log":
        return returns
    said = {name for part in parts for name in part.names_in(lambda column: says_log(column.label))}
    said |= {name for part in parts if says_log(part.title) for name in part.names}
    logs = [name for name in returns if name in said]
    if logs and log.options.unit in ("fraction", "factor"):
        log.warn('the file speaks of log returns, but the reading option "unit" has them read as simple ones.')
        return []
    if logs:
        log.note(f"{listing(map(quoted, logs))}: the file speaks of log returns, so each x was taken as exp(x) − 1.")
    return logs


def _lone_name(table: Table, file: DataFile | FrameFile, panels: int) -> str:
    """What to call an asset that no heading names."""
    return file.stem if panels == 1 else table.title or f"{file.stem} {table.panel.date_column + 1}"


def _candidates(grids: list[Grid], log: Log) -> Iterator[list[Table]]:
    """Each table that has dates and numbers, with those that stand beside it."""
    for grid in grids:
        panels = find_panels(unfolded(grid, log), log)
        stacks = [list(filter(_has_numbers, find_tables(panel, log))) for panel in panels]
        for level in range(max(map(len, stacks), default=0)):
            yield [stack[level] for stack in stacks if level < len(stack)]


def _has_numbers(table: Table) -> bool:
    rows = table.rows[spread(len(table.rows), 20)]
    return any(table.grid.block(some, table.panel.columns).matches("^[^#]*[0-9]").any() for some in (rows, table.rows))


def choose_tables(grids: list[Grid], log: Log) -> list[Table]:
    found = list(_candidates(grids, log))
    if not found:
        if log.options.columns and any(_candidates(grids, Log(log.file, log.options.changed(columns=None)))):
            raise log.error('the reading option "columns" leaves no column of dates. Give "date" to one that has them.')
        raise log.error(_nothing_found(grids[0]))
    fitting = [at for at, tables in enumerate(found, 1) if max(len(table.rows) for table in tables) >= LEAST_DATES]
    if len(fitting) > 1 and not log.options.table:
        first = next((at for at in fitting if not all(_holds_rates(one, log) for one in found[at - 1])), fitting[0])
        fitting.sort(key=lambda at: at != first)
    if log.options.columns and len(fitting) > 1:
        fitting.sort(key=lambda at: -_count_listed(found[at - 1], log))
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


def _holds_rates(table: Table, log: Log) -> bool:
    trial = Log(log.file, log.options)
    columns = read_header(table, trial, checked=False)[:20]
    try:
        numbers = read_numbers(table.grid.block(table.rows[:300], [column.at for column in columns]), trial)
    except DataError:
        # Reading this table will report it.
        return False
    said = says_rate(f"{table.grid.sheet} {table.title}")
    found = [(one, values) for one, values in zip(columns, numbers.values.T, strict=True) if not np.isnan(values).all()]
    return bool(found) and all(look_like_rates(values, said or says_rate(one.label)) for one, values in found)


def _count_listed(tables: list[Table], log: Log) -> int:
    trial = Log(log.file, log.options)
    select(tables, [read_header(table, trial, checked=False) for table in tables], trial)
    return len(trial.found)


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
        bad: Bools = part.values < np.array([floors.get(name, -np.inf) for name in part.names])[part.owners]
        if not bad.any():
            continue
        where, name, value = part.locate(bad)
        if kind == "returns":
            fault = (
                f"a return of {value:g}, a loss of everything and more. Mend it; if the returns are in per cent or "
                'are logarithms, set the reading option "unit"'
            )
        else:
            fault = (
                f"a price of {value:g}, and a price must be above zero. Mend it or empty the cell; if these are "
                'returns, set the reading option "values"'
            )
        raise log.error(f"on {part.days[bad.any(axis=1).argmax()]}, {quoted(name)} has {fault}.", where)
