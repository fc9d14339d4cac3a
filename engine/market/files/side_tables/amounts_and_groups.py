"""Tables that give each asset an amount, a group or scores."""

import re
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from ....core.phrases import suggestion
from ..cells.number_spelling import is_missing
from ..cells.vocabulary import fold, key, keys, says_percent, symbol_rank
from ..guesses import Log, quoted
from ..limits import check_count
from ..options import DecimalMark, ReadOptions
from ..source import DataFile
from .asset_rows import AssetRows, as_fractions, find_asset_rows, is_amount

T = TypeVar("T")

_MOST_SCORES = 200
_CAP_HEADINGS = re.compile(r"\b(m|mkt|market)?cap\b|capitali[sz]|kapitalis|market value")
_GROUP_HEADINGS = keys(
    """group, groups, sector, gics sector, industry, class, asset class, category, type, region, country, gruppe,
    sektor, branche, kategorie, anlageklasse, groupe, secteur, grupo, setor, gruppo, settore, groep, grupa"""
)


@dataclass(frozen=True)
class SideTable(Generic[T]):
    by_asset: dict[str, T]
    warnings: tuple[str, ...]


def read_amounts(
    file: DataFile, what: str, options: ReadOptions | None = None, *, usual_decimal: DecimalMark | None = None
) -> SideTable[float]:
    """A number for each asset. `what` names them in messages.

    Per cent become fractions. Of several columns of numbers, that of capitalisations is read, or `price_column`.
    `usual_decimal` settles numbers such as 1,250, where nothing in the file does.
    """
    log = Log(file.name, options or ReadOptions(), usual_decimal=usual_decimal)
    table = find_asset_rows(file, heads_amounts, f"a column of assets and a column of {what}", log)
    numeric = [column for column in table.other_columns if any(map(is_amount, table.cells(column)))]
    headed = [column for column in numeric if _CAP_HEADINGS.search(fold(table.headings[column]).replace("_", " "))]
    column = _choose_column(table, numeric, headed, what, log)
    numbers, label = table.numbers([column], log, multiples=True), table.label(column)
    in_percent = log.options.unit == "percent" if log.options.unit else says_percent(label)
    # A spreadsheet shows 60% and stores 0.6.
    if in_percent and not log.options.unit and not numbers.percent.any() and np.nansum(np.abs(numbers.values)) < 3:
        raise log.question(
            "unit", ("fraction", "percent"), f"{quoted(label)} says per cent, but the numbers look like fractions."
        )
    amounts = as_fractions(numbers, [in_percent], [label], log)[:, 0]
    names = table.unique_names(log)
    if np.isnan(amounts).any():
        at = int(np.isnan(amounts).argmax())
        fault = f"{quoted(names[at])} has no value among the {what}. Fill it in, or delete the row."
        raise log.error(fault, table.grid.where(table.rows[at], label))
    return SideTable(dict(zip(names, amounts.tolist(), strict=True)), tuple(log.warnings))


def read_groups(file: DataFile, options: ReadOptions | None = None) -> SideTable[str]:
    """Each asset's group. An asset whose group is left empty is in none."""
    log = Log(file.name, options or ReadOptions())
    table = find_asset_rows(file, _heads_groups, "a column of assets and a column of groups", log)
    columns = table.other_columns
    headed = [column for column in columns if key(table.headings[column]) in _GROUP_HEADINGS]
    wordy = [
        column
        for column in columns
        if symbol_rank(table.headings[column]) is None and not all(map(is_amount, table.cells(column)))
    ]
    column = _choose_column(table, columns, headed or wordy, "groups", log)
    groups: dict[str, str] = {}
    for name, group, row in zip(table.names(log), table.cells(column), table.rows, strict=True):
        # NA is also North America.
        if (group == "NA" or not is_missing(group)) and groups.setdefault(name, group) != group:
            fault = (
                f"{quoted(name)} is in both {quoted(groups[name])} and {quoted(group)}. Keep one row for each asset."
            )
            raise log.error(fault, table.grid.where(row))
    return SideTable(groups, tuple(log.warnings))


def read_scores(
    file: DataFile, options: ReadOptions | None = None, *, usual_decimal: DecimalMark | None = None
) -> SideTable[dict[str, float]]:
    """Each asset's scores, by the headings of the columns of numbers. An empty cell is no score.

    A number with a per cent sign becomes a fraction. Any other is taken as written, whatever its heading says.
    """
    log = Log(file.name, options or ReadOptions(), usual_decimal=usual_decimal)
    table = find_asset_rows(file, heads_amounts, "a column of assets and a headed column for each score", log)
    numeric = [column for column in table.other_columns if any(map(is_amount, table.cells(column)))]
    if not numeric:
        raise log.error("there is no column of numbers beside the assets' names. Add one for each score.")
    check_count(log.file, len(numeric), _MOST_SCORES, "columns of scores")
    labels = [table.label(column) for column in numeric]
    if twice := [label for label in labels if labels.count(label) > 1]:
        raise log.error(f"two columns are headed {quoted(twice[0])}. Rename one.")
    values = as_fractions(table.numbers(numeric, log, multiples=True), [False] * len(labels), labels, log)
    scores = {
        name: {label: value for label, value in zip(labels, row, strict=True) if not np.isnan(value)}
        for name, row in zip(table.unique_names(log), values.tolist(), strict=True)
    }
    return SideTable(scores, tuple(log.warnings))


def heads_amounts(cells: list[str]) -> bool:
    words = sum(not is_missing(cell) for cell in cells)
    return (words > 1 or not cells[0]) and not any(map(is_amount, cells))


def _heads_groups(cells: list[str]) -> bool:
    """A group may be called "Fund" or "Industry", so a row that starts with a ticker needs both headings."""
    named = [at for at, cell in enumerate(cells) if symbol_rank(cell) is not None]
    grouped = any(key(cell) in _GROUP_HEADINGS for cell in cells)
    if cells[0].isupper() or cells[0].isdecimal():
        return bool(named) and grouped and not (0 in named and not cells[1].isupper())
    return grouped or 0 in named


def _choose_column(table: AssetRows, possible: list[int], likely: list[int], what: str, log: Log) -> int:
    labels = [table.label(column) for column in possible]
    if not possible:
        raise log.error(f"there is no column of {what} beside the assets' names. Add one.")
    if len(possible) == 1:
        return possible[0]
    if asked := log.options.price_column:
        if asked not in labels:
            raise log.error(f"there is no column {quoted(asked)} to take {what} from. {suggestion(asked, labels)}")
        return possible[labels.index(asked)]
    if len(likely) == 1:
        return likely[0]
    raise log.question("price_column", labels, f"the headings do not tell which column has the {what}.")
