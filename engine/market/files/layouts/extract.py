"""A table's numbers under its assets' names and its dates, each still tied to its row in the file."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np
import pandas as pd

from ....core.arrays import Bools, Floats, Ints
from ....core.phrases import counted, listing
from ..cells.dates import Days
from ..cells.grid import Grid
from ..cells.number_spelling import names_currencies
from ..cells.numeric import Numbers, read_numbers
from ..cells.texts import coded
from ..cells.vocabulary import RAW_PRICES, Field, could_be_ticker, key, says_log
from ..guesses import Log, quoted
from ..limits import MOST_ASSETS, MOST_CELLS, check_count
from .bars import close_of_bars
from .headers import Column, date_columns
from .price_columns import Plan, Planner
from .selection import Selection
from .tables import Table

# Numbers that data libraries write in place of a missing one. Neither a price nor a return can be one of them.
_STAND_INS = (-99.99, -999.0, -999.99, -9999.0, -99999.0)
_RETURN_CODES = (-44, -55, -66, -77, -88, -99)


@dataclass(frozen=True, eq=False)
class Extract:
    grid: Grid
    rows: Ints
    days: Days
    columns: list[Column]
    values: Floats
    """Rows by columns, as written."""
    owners: Ints
    """The place in `names` of each value's asset: one row for a wide table, one column for a long one."""
    names: list[str]
    percent: frozenset[str]
    """The assets whose numbers bear a per cent sign."""
    headed_percent: frozenset[str]
    """Those whose heading does. A spreadsheet may still hold fractions below it."""
    title: str

    @property
    def caption(self) -> str:
        """The title and the headings, which may say what the numbers are."""
        said = (one.heading for one in self.columns if one.field == Field.RETURN or says_log(one.heading))
        return " ".join([self.title, *said])

    def columns_of(self, names: Collection[str]) -> list[Column]:
        """Those that hold values of these assets."""
        owned = np.array([name in names for name in self.names])[self.owners].any(axis=0)
        return list(compress(self.columns, np.ravel(owned)))

    def names_in(self, wanted: Callable[[Column], bool]) -> list[str]:
        """The assets that have values in such columns."""
        return [self.names[at] for at in np.unique(self.owners[:, np.array(list(map(wanted, self.columns)))])]

    def locate(self, among: Bools) -> tuple[str, str, float]:
        """The place, the asset and the value of the first of these cells."""
        row, column = divmod(int(among.argmax()), among.shape[1])
        name = self.names[np.broadcast_to(self.owners, among.shape)[row, column]]
        return self.grid.where(self.rows[row], self.columns[column].label), name, float(self.values[row, column])

    def frame(self, log: Log) -> pd.DataFrame:
        """Sorted dates by assets. A value may be given twice only if it is the same."""
        days, places = np.unique(self.days, return_inverse=True)
        check_count(log.file, len(days) * len(self.names), MOST_CELLS, "cells, as dates times assets")
        if len(days) == len(self.days) and self.owners.shape == (1, len(self.names)):
            table = self.values if (days == self.days).all() else self.values[np.argsort(places)]
        else:
            table = np.full((len(days), len(self.names)), np.nan)
            known = ~np.isnan(self.values)
            targets = places[:, None] * len(self.names) + self.owners
            table.ravel()[targets[known]] = self.values[known]
            if (clash := known & (table.ravel()[targets] != self.values)).any():
                self._refuse_clash(known & (targets == targets[clash][0]), log)
            if repeated := int(known.sum() - np.count_nonzero(~np.isnan(table))):
                log.note(f"left out {counted(repeated, 'value')} given twice.")
        return pd.DataFrame(table, pd.DatetimeIndex(days.astype("datetime64[us]"), name="Date"), self.names, copy=False)

    def _refuse_clash(self, same_place: Bools, log: Log) -> None:
        where, name, value = self.locate(same_place)
        other_where, _, other = self.locate(same_place & (self.values != value))
        rows = same_place.any(axis=1)
        remedy = "Give each column its own name" if rows.sum() == 1 else "Keep one row for each date, such as its close"
        raise log.error(
            f"duplicate values for {quoted(name)} on {self.days[rows.argmax()]} disagree: {other:.12g} here, and "
            f"{value:.12g} in {where}. {remedy}.",
            other_where,
        )


def select(tables: list[Table], headers: list[list[Column]], log: Log) -> list[list[Column]]:
    """The headers of tables that stand side by side, marked as the option `columns` says."""
    if not log.options.columns:
        return headers
    dates = [column for table in tables for column in date_columns(table)]
    log.headings = [column.label for header in (dates, *headers) for column in header]
    selection = Selection.of(log.options, log.headings)

    def marked(column: Column) -> Column:
        names = selection.names_of(column.at, column.label, column.owner, column.heading)
        log.found.update(names)
        role = selection.roles[names[0]] if names else None
        return replace(column, listed=bool(names) and role in (None, "price", "return"), role=role)

    for column in dates:
        marked(column)
    headers = [list(map(marked, header)) for header in headers]
    listed = [(at, one) for at, header in enumerate(headers) for one in header if one.listed]
    chooses = bool(listed)
    if len(listed) == 1:
        # The symbols are found by themselves, so listing only them chooses nothing.
        at, only = listed[0]
        chooses = only is not Planner(tables[at], headers[at], "", (), log).symbols
    return [
        [one if one.listed or not (chooses or one.role) else replace(one, role="ignore") for one in header]
        for header in headers
    ]


def extract(table: Table, header: list[Column], lone_name: str, others: tuple[str, ...], log: Log) -> Extract:
    told = len(log.guesses), len(log.warnings)
    plan = Planner(table, header, lone_name, others, log).plan()
    check_count(log.file, len(plan.columns), MOST_ASSETS + len(others), "assets")
    places = [column.at for column in plan.columns]
    numbers = read_numbers(table.grid.block(table.rows, places), log)
    numbers = _without_codes(replace(numbers, values=_without_stand_ins(numbers.values, log)), plan.columns, log)
    kept = _columns_of_numbers(numbers, plan, log)
    table.check_undated_rows([places[at] for at in kept], log)
    columns = [plan.columns[at] for at in kept]
    values = numbers.values if len(kept) == len(places) else numbers.values[:, kept]
    used = ~np.isnan(values).all(axis=1)
    rows, values = (table.rows, values) if used.all() else (table.rows[used], values[used])
    if not len(rows):
        raise log.error("there are dates, but every value is missing. Export the file again, with its prices.")
    guessed_wide = plan.layout == "wide" and log.options.layout is None and not columns[0].listed
    if guessed_wide and (close := close_of_bars(values, columns, lambda: table.dates(rows, log), log)):
        del log.guesses[told[0] :], log.warnings[told[1] :]
        sentence = f"the columns are one asset's open, high, low and close, and {close.label} is the close."
        log.guess("price_column", close.label, (column.label for column in columns), sentence)
        return extract(table, [close], lone_name, others, log)
    owners, names = _owners(table, plan, kept, rows, log)
    signs = numbers.percent[used][:, kept] if numbers.percent.any() else np.broadcast_to(False, values.shape)
    signed = np.unique(np.broadcast_to(owners, values.shape)[signs])
    headed = owners[:, np.array([column.percent for column in columns])]
    in_percent = [frozenset(names[at] for at in np.unique(marked)) for marked in (signed, headed)]
    found = Extract(
        table.grid,
        rows,
        table.dates(rows, log),
        columns,
        values,
        owners,
        names,
        in_percent[0],
        in_percent[1],
        table.title,
    )
    if len(signed) and (unsigned := np.isin(owners, signed) & ~signs & (np.nan_to_num(values) != 0)).any():
        where, _, value = found.locate(unsigned)
        raise log.error(f"{value:g} has no per cent sign, though other values of its asset do. Write all alike.", where)
    if len(currencies := sorted(set(numbers.currencies) or _stated_currencies(table, header))) > 1:
        log.warn(f"the values are in different currencies ({listing(currencies)}), and were not converted.")
    assets = [column for column in columns if column.label not in others and column.field is not None]
    figures = [one.label for one in assets if one.field in (Field.VOLUME, Field.OTHER)]
    if figures := [label for label in figures if plan.layout != "wide" or not (guessed_wide or could_be_ticker(label))]:
        log.warn(f"the values were read from {listing(map(quoted, figures))}. Check that these are prices.")
    elif plan.layout == "wide" and {Field.OPEN, Field.HIGH, Field.LOW} <= {one.field for one in assets}:
        log.warn("the columns were read as assets, though they are headed as one asset's open, high and low.")
    if raw := [one.label for one in assets if key(one.heading) in RAW_PRICES and plan.layout != "wide"]:
        log.warn(f"{quoted(raw[0])} makes no allowance for splits or dividends. Total returns, such as RET, do.")
    if plan.layout == "wide" and (unnamed := [column.label for column in columns if not column.heading]):
        log.warn(f"there is no heading for {listing(unnamed)}. Check that each holds an asset.")
    return found


def _stated_currencies(table: Table, header: list[Column]) -> set[str]:
    """Those in a column of currencies, or in a row of them under the names."""
    minor = [column.at for column in header[:30] if column.field == Field.OTHER]
    lines = [table.grid.column(at, table.rows).unique()[:200].to_pylist() for at in minor]
    lines += [[cells[column.at] for column in header] for cells in map(table.grid.row, table.header[1:])]
    return {cell for line in lines if names_currencies(line) for cell in line if cell}


def _columns_of_numbers(numbers: Numbers, plan: Plan, log: Log) -> list[int]:
    """In a wide table, a column of words is left out. Any other cell that is no number is refused."""
    labels = [column.label for column in plan.columns]
    has_numbers = ~np.isnan(numbers.values).all(axis=0)
    wordy = np.zeros(len(labels), dtype=np.bool_)
    if has_numbers.any() and (suspect := numbers.unreadable.any(axis=0) & ~has_numbers).any():
        starts_as_number = numbers.block.matches(r"^\W{0,2}[0-9][0-9.,]*\W?[^0-9]*$")
        suspect &= np.array([column.role is None for column in plan.columns])
        wordy[:] = suspect & ~(starts_as_number & numbers.unreadable).any(axis=0)
    numbers.require_readable(labels, log, among=~wordy)
    if wordy.any():
        log.warn(f"left out {listing(quoted(labels[at]) for at in np.flatnonzero(wordy))}, as text and not numbers.")
    if has_numbers.any() and (empty := ~has_numbers & ~wordy).any():
        log.warn(f"left out {listing(quoted(labels[at]) for at in np.flatnonzero(empty))}, for having no values.")
    return [int(at) for at in np.flatnonzero(has_numbers)]


def _without_stand_ins(values: Floats, log: Log) -> Floats:
    if not (values <= max(_STAND_INS)).any() or not (found := np.isin(values, _STAND_INS)).any():
        return values
    log.note(f"{listing(f'{value:g}' for value in np.unique(values[found]))} was read as a missing value.")
    return np.where(found, np.nan, values)


def _without_codes(numbers: Numbers, columns: list[Column], log: Log) -> Numbers:
    """CRSP writes a letter or a number such as -66 for a missing return, and a minus before a bid-ask average."""
    special = [at for at, column in enumerate(columns) if column.field in (Field.RETURN, Field.PRICE)]
    if not special:
        return numbers
    values, unreadable = numbers.values.copy(), numbers.unreadable.copy()
    for at in special:
        column, label = values[:, at], quoted(columns[at].label)
        if key(columns[at].heading) in RAW_PRICES and (column < 0).any():
            log.note(f"a minus in {label} marks the average of bid and ask, and was dropped.")
            values[:, at] = np.abs(column)
        elif columns[at].field == Field.RETURN:
            coded = np.isin(column, _RETURN_CODES)
            coded &= not (column[~coded] < -1).any()
            if unreadable[:, at].any():
                coded |= numbers.block.grid.block(numbers.block.rows, [columns[at].at]).matches(r"^\.?[A-Z]$")[:, 0]
            if coded.any():
                log.note(f"{counted(int(coded.sum()), 'code')} in {label} stood for a missing return.")
                values[coded, at], unreadable[coded, at] = np.nan, False
    return replace(numbers, values=values, unreadable=unreadable)


def _owners(table: Table, plan: Plan, kept: list[int], rows: Ints, log: Log) -> tuple[Ints, list[str]]:
    if plan.symbols is None:
        names = list(dict.fromkeys(plan.names[at] for at in kept))
        places = {name: at for at, name in enumerate(names)}
        return np.array([[places[plan.names[at]] for at in kept]]), names
    codes, names = coded(table.grid.column(plan.symbols.at, rows))
    check_count(log.file, len(names), MOST_ASSETS, "assets")
    if "" in names:
        where = table.grid.where(rows[(codes == names.index("")).argmax()], plan.symbols.label)
        raise log.error("the asset's name is missing. Fill it in on every row.", where)
    if absent := set(table.grid.column(plan.symbols.at, table.rows).unique().to_pylist()) - {"", *names}:
        log.warn(f"left out {listing(map(quoted, sorted(absent)))}, for having no values.")
    counts = np.bincount(codes)
    if counts.max() > 2 and (strays := list(compress(names, counts == 1))):
        log.warn(f"only one row names {listing(map(quoted, strays))}. If that is a slip, mend the name.")
    return codes[:, None], names
