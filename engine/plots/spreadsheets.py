"""Tables as CSV or as an Excel workbook, at full precision, with every text kept as text."""

import io
import math
import re
from collections.abc import Mapping
from datetime import date
from typing import Any

import pandas as pd

from .catalogue import Table

_MOST_ROWS, _MOST_COLUMNS = 1_000_000, 16_000
_FORMULA = re.compile(r"""(?:^|(?<=[;\t\r\n]))(?=(?:[^\S\t\r\n]|")*[=+\-@])|^(?=\s*[=+\-@]|[\t\r])""")
"""Where a formula could start. A spreadsheet that splits on semicolons or tabs ignores our quotes, so it starts a cell
after each of those, and after a line break."""


def csv_bytes(frame: pd.DataFrame) -> bytes:
    """UTF-8 with a byte-order mark, which Excel needs. Percentages are fractions."""
    safe = frame.map(_inert).rename(columns=_inert)
    return safe.to_csv(index=False).encode("utf-8-sig")


def _inert(cell: object) -> object:
    """A spreadsheet runs a text that starts like a formula, unless an apostrophe comes first."""
    return _FORMULA.sub("'", cell) if isinstance(cell, str) else cell


def xlsx_bytes(sheets: Mapping[str, Table]) -> bytes:
    """A worksheet for each table, under as much of its name as Excel allows."""
    import xlsxwriter

    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        for name, table in sheets.items():
            _write(book, book.add_worksheet(re.sub(r"[^\w ()%-]", " ", name)[:31].strip()), table)
    return buffer.getvalue()


def _write(book: Any, sheet: Any, table: Table) -> None:
    """Each cell is written by its type, so that no text is taken for a formula or a link."""
    bold, day = book.add_format({"bold": True}), book.add_format({"num_format": "yyyy-mm-dd"})
    if len(table.frame) > _MOST_ROWS or table.frame.shape[1] > _MOST_COLUMNS:
        sheet.write_string(0, 0, f"{table.title} is too large for a sheet. Download its CSV instead.")
        return
    sheet.freeze_panes(1, 0)
    for column, (name, cells) in enumerate(table.frame.items()):
        sheet.write_string(0, column, str(name), bold)
        sheet.set_column(column, column, 120 if table.title == "About" else min(max(len(str(name)) + 2, 12), 40))
        shown = book.add_format({"num_format": "0.00%"}) if table.formats.get(str(name), "").endswith("%") else None
        for row, cell in enumerate(cells.tolist(), start=1):
            if isinstance(cell, int | float) and not isinstance(cell, bool):
                if math.isfinite(cell):
                    sheet.write_number(row, column, cell, shown)
                elif math.isinf(cell):
                    sheet.write_string(row, column, "∞" if cell > 0 else "−∞")
            elif cell is None or cell is pd.NaT or cell is pd.NA:
                continue
            elif isinstance(cell, date) and cell.year >= 1900:
                sheet.write_datetime(row, column, cell, day)
            else:
                sheet.write_string(row, column, str(cell))
