"""Which columns of a table hold the prices, and whose they are."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import get_args

import numpy as np

from ....core.phrases import listing, suggestion
from ..cells.grid import spread
from ..cells.number_spelling import is_missing, is_number
from ..cells.vocabulary import RAW_PRICES, TOTAL_RETURNS, Field, could_be_ticker, is_date_heading, key, symbol_rank
from ..guesses import Log, quoted
from ..options import Layout
from .headers import Column
from .selection import placed
from .tables import Table

_LAYOUTS: tuple[Layout, ...] = get_args(Layout)
_SENTENCES = {
    "wide": "each asset has its own column.",
    "long": "each row holds one asset's value on one date.",
    "single": "the columns all belong to one asset.",
}


@dataclass(frozen=True)
class Plan:
    layout: Layout
    columns: list[Column]
    names: list[str]
    """Of each column's asset. In a long table, `symbols` has them instead."""
    symbols: Column | None = None


class Planner:
    """Works from the header and a sample of the rows."""

    def __init__(self, table: Table, columns: list[Column], lone_name: str, others: tuple[str, ...], log: Log) -> None:
        self.table, self.lone_name, self.others, self.log = table, lone_name, others, log
        self.columns = [column for column in columns if column.listed or not self._is_filler(column)]

    @cached_property
    def symbols(self) -> Column | None:
        """The column that names each row's asset."""
        return None if self.log.options.layout in ("wide", "single") else self._symbol_column()

    def plan(self) -> Plan:
        if not self.columns:
            raise self.log.error("there are dates, but no prices beside them. Add a column of prices.")
        asked = self.log.options.layout
        columns = [one for one in self.columns if one.role != "ignore" and one is not self.symbols]
        # The study's rates are read whether they are listed or not.
        rates = [one for one in self.columns if one.label in self.others]
        if not columns:
            raise self.log.error('no column is left to read. Name one in the reading option "columns".')
        if self.symbols:
            plan = Plan("long", [self._price(columns)], [""], self.symbols)
        elif asked == "long":
            raise self.log.error('no column names the assets, as the layout "long" needs. Head it "Symbol".')
        elif any(column.owner for column in columns):
            plan = self._by_owner(columns)
        elif asked == "single" or (asked is None and self._reads_one_asset(columns)):
            price = self._price([one for one in columns if one not in rates] or columns)
            kept = [column for column in rates if column is not price]
            plan = Plan("single", [price, *kept], [self.lone_name, *(column.heading for column in kept)])
        else:
            plan = self._wide([*columns, *(one for one in rates if one.role == "ignore")])
        self.log.guess("layout", plan.layout, _LAYOUTS, _SENTENCES[plan.layout])
        return plan

    def _reads_one_asset(self, columns: list[Column]) -> bool:
        """Each listed column is an asset. A lone one is named by its file, if its heading names no asset."""
        listed = [column for column in columns if column.listed and column.heading not in self.others]
        if not listed or self.log.options.price_column:
            return self._is_one_asset([*columns, *(one for one in self.columns if one.role == "ignore" and listed)])
        fields = {column.field for column in self.columns}
        return len(listed) == 1 and ({Field.OPEN, Field.HIGH, Field.LOW} <= fields or self._is_one_asset(listed))

    def _sample(self, column: Column) -> list[str]:
        rows = self.table.rows
        cells = self.table.grid.column(column.at, rows[spread(len(rows), 60)]).to_pylist()
        return [cell for cell in cells if not is_missing(cell)]

    def _has_numbers(self, column: Column) -> bool:
        if sample := self._sample(column):
            return 2 * sum(map(is_number, sample)) >= len(sample)
        return bool(self.table.grid.block(self.table.rows, [column.at]).matches("^[^#]*[0-9]").any())

    def _is_filler(self, column: Column) -> bool:
        """An empty column with no heading, a count of the rows, or a part of the date."""
        if is_date_heading(column.heading):
            # DIA and DAY are tickers too.
            whole = all(cell.isdecimal() or not is_number(cell) for cell in self._sample(column))
            return whole and not (could_be_ticker(column.heading.replace("TIME", "")) and self._has_numbers(column))
        if not re.fullmatch(r"(?i)|unnamed: ?\d+|index|#|no\.?|nr\.?|id|row|x|s\.? ?no\.?|\.\.\.1", column.heading):
            return False
        grid, rows = self.table.grid, self.table.rows
        if not grid.filled(column.at, column.at + 1)[rows].any():
            return not column.heading
        cells = grid.column(column.at, rows[:50]).to_pylist()
        if column.at > self.table.panel.date_column or not all(cell.isdecimal() and len(cell) < 10 for cell in cells):
            return False
        return not column.heading or bool((np.abs(np.diff(list(map(int, cells)))) == 1).all())

    def _symbol_column(self) -> Column | None:
        codes = self.table.date_cells.codes[self.table.rows]
        repeats = self.log.options.layout == "long" or len(np.unique(codes)) <= 0.8 * len(codes)
        has_price = any(column.field is not None and column.field <= Field.RETURN for column in self.columns)
        has_price = has_price or any(column.listed and column.field is not None for column in self.columns)
        if len(self.columns) < 2:
            return None
        free = [column for column in self.columns if column.role not in ("price", "return")]
        ranked = [(rank, column) for column in free if (rank := symbol_rank(column.heading)) is not None]
        named = [
            column
            for _, column in sorted(ranked, key=lambda pair: pair[0])
            if self._holds_symbols(column, numbers=repeats or has_price)
        ]
        if not repeats:
            # In one asset's file, these hold an exchange's segment or a vendor's own number.
            named = [
                one for one in named if key(one.heading) not in ("series", "id") or len(set(self._sample(one))) > 1
            ]
            named = [one for one in named if not self._is_own_number(one)]
            return named[0] if named and (has_price or len(self.columns) == 2) else None
        unnamed = [one for one in free[:30] if one not in named and self._holds_symbols(one, numbers=False)]
        for column in [*named, *(one for one in unnamed if one.field is None)]:
            symbols = self.table.grid.column(column.at, self.table.rows).dictionary_encode().indices.to_numpy()
            if len(np.unique(codes * len(codes) + symbols)) > 0.8 * len(codes):
                return column
        return named[0] if named else None

    def _is_own_number(self, column: Column) -> bool:
        """One number all the way down, under a heading such as "name"."""
        cells = set(self._sample(column)) if symbol_rank(column.heading) == 2 else set()
        return len(cells) == 1 and cells.pop().isdecimal()

    def _holds_symbols(self, column: Column, numbers: bool) -> bool:
        """Words, or where `numbers` allows it, whole numbers that come again and again."""
        rows = self.table.rows
        cells = self._sample(column)
        if any(is_number(cell) and not cell.isdecimal() for cell in cells):
            return False
        if words := [cell for cell in cells if not cell.isdecimal()]:
            return 2 * len(words) > len(cells) or numbers
        if not (numbers and cells):
            return False
        return 2 * len(self.table.grid.column(column.at, rows).unique()) <= len(rows)

    def _is_one_asset(self, columns: list[Column]) -> bool:
        """LOW and OPEN are tickers too, so a known heading alone proves nothing."""
        fields = {column.field for column in columns if column.field is not None}
        if len(columns) == 1:
            only = columns[0]
            return not only.heading or (bool(fields) and only.heading not in self.others and not self._is_ticker(only))
        asked = self.log.options.price_column
        if asked and any(key(asked) in (key(column.heading), key(column.label)) for column in columns):
            return True
        if any(asked == placed(column.label, column.at) for column in columns):
            return True
        plain = [one for one in columns if one.field is not None and not self._is_ticker(one)]
        if {Field.OPEN, Field.HIGH, Field.LOW} <= fields and (plain or len(columns) <= 2 * len(fields)):
            return True
        prices = [column for column in columns if column.field is not None and column.field.is_price]
        if not (plain and prices):
            return False
        unknown = [one for one in columns if one.field is None and one.heading not in self.others]
        unknown = [column for column in unknown if self._has_numbers(column) and not self._is_own_number(column)]
        if not unknown or (len(fields) > 2 and 2 * len(unknown) <= len(columns)):
            return True
        if len({one.label for one in prices}) < len(prices) and len(unknown) > len(prices):
            raise self.log.question(
                "price_column",
                self._choices([one for one in columns if self._has_numbers(one)]),
                'the headings do not tell which column has the prices. (The reading option "columns" takes several.)',
            )
        if len(fields) > 1 or prices[0].field in (Field.ADJUSTED, Field.CLOSE):
            raise self.log.question(
                "layout",
                ("single", "wide"),
                f"{quoted(prices[0].heading)} seems to be one asset's price, but "
                f"{listing(quoted(one.label) for one in unknown)} may be more of its figures, or other assets.",
            )
        return False

    @staticmethod
    def _is_ticker(column: Column) -> bool:
        return could_be_ticker(column.heading) and column.heading not in ("CLOSE", "PRICE", "VALUE")

    def _wide(self, offered: list[Column]) -> Plan:
        figures = [
            column
            for column in offered
            if not column.listed
            and column.field in (Field.VOLUME, Field.OTHER, Field.RETURN)
            and (column.field != Field.RETURN or "%" in column.heading)
            and len(column.heading) > 5
            and column.heading not in self.others
            and self.log.options.layout is None
        ]
        columns = [column for column in offered if column not in figures]
        if not columns:
            return Plan("single", [self._price(offered)], [self.lone_name])
        if figures:
            left = listing(quoted(column.heading) for column in figures)
            self.log.warn(f'left out {left}, as no prices. The layout "wide" keeps every column.')
        shared = Counter(column.label for column in columns if column.listed)
        return Plan(
            "wide", columns, [placed(one.label, one.at) if shared[one.label] > 1 else one.label for one in columns]
        )

    def _by_owner(self, offered: list[Column]) -> Plan:
        owned: defaultdict[str, list[Column]] = defaultdict(list)
        for column in offered:
            owned[column.owner or column.label].append(column)
        return Plan("wide", [self._price(columns) for columns in owned.values()], list(owned))

    def _price(self, columns: list[Column]) -> Column:
        """Of one asset's columns, the one to read."""
        if len(stated := [column for column in columns if column.role]) > 1:
            raise self.log.error(
                f"{listing(quoted(column.label) for column in stated)} belong to the same asset. Keep one of them in "
                'the reading option "columns".'
            )
        if stated:
            return stated[0]
        if asked := self.log.options.price_column:
            exact = [
                column for column in columns if asked in (column.heading, column.label, placed(column.label, column.at))
            ]
            if found := exact or [column for column in columns if key(asked) == key(column.heading)]:
                return found[0]
            if len(columns) > 1:
                hint = suggestion(asked, (column.heading or column.label for column in columns))
                raise self.log.error(f"there is no column {quoted(asked)} to take prices from. {hint}")
        numeric = [column for column in columns if self._has_numbers(column)]
        choices = self._choices(numeric)
        ranks = {one: rank for one in numeric if (rank := self._rank(one, numeric)) is not None}
        best = [column for column, rank in ranks.items() if rank == min(ranks.values())]
        if not best and not any(column.field is not None and column.field.is_price for column in columns):
            best = [one for one in numeric if one.field not in (Field.VOLUME, Field.OTHER) or len(columns) == 1]
            best = [one for one in best if key(one.heading) in TOTAL_RETURNS] or best
        if not best:
            # The column's own cells then give the reason, or it is reported as empty.
            return min(columns, key=lambda column: Field.OTHER if column.field is None else column.field)
        if len({tuple(self._sample(column)) for column in best}) > 1:
            if len({column.heading for column in best}) == 1 and best[0].heading:
                raise self.log.error(
                    f"{len(best)} columns are headed {quoted(best[0].label)}. Name each for its asset."
                )
            raise self.log.question("price_column", choices, "the headings do not tell which column has the prices.")
        if len(columns) > 1:
            heading = best[0].heading or best[0].label
            self.log.guess("price_column", heading, choices, f"the values are those in the column {quoted(heading)}.")
        return best[0]

    @staticmethod
    def _choices(columns: list[Column]) -> list[str]:
        """As the option `price_column` takes them."""
        shared = Counter(column.label for column in columns)
        return [placed(one.label, one.at) if shared[one.label] > 1 else one.heading or one.label for one in columns]

    def _rank(self, column: Column, beside: list[Column]) -> float | None:
        """The lowest is read. A total return has the dividends and splits that a plain price lacks."""
        if column.field != Field.RETURN:
            return column.field if column.field is not None and column.field.is_price else None
        word, options = key(column.heading), self.log.options
        lesser = 0 if word in TOTAL_RETURNS else 0.1
        if options.values == "returns" or (options.unit and not options.values):
            return lesser - 1
        if options.values == "prices":
            return None
        if any(key(one.heading) in RAW_PRICES for one in beside) and "ret" in word.replace("trt", "ret"):
            return Field.ADJUSTED + 0.5 + lesser
        if lesser:
            return None
        # Beside a close, "ret" was most likely worked out from it. A total return that seldom falls is a running one.
        derived = word == "ret" and not any(one.field == Field.PRICE for one in beside)
        losses = np.mean([cell.startswith("-") for cell in self._sample(column)] or [False])
        return Field.ADJUSTED + 0.5 if not derived and 0.2 <= losses <= 0.7 else None
