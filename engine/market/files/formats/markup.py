"""HTML tables and XML spreadsheets, which many sites serve under the name of an Excel file."""

import re
from dataclasses import dataclass, field
from html.parser import HTMLParser

import numpy as np

from ..cells.grid import Grid
from ..cells.texts import texts
from ..guesses import Log
from ..limits import MOST_CELLS, MOST_COLUMNS, check_count, check_shape

# The parser takes some seconds for a million tags, and far more memory than a tag's own size for its attributes.
_MOST_TAGS, _MOST_TABLES = 10_000_000, 2_000
_CROWDED_TAG = re.compile(r"<[a-zA-Z](?:[^\s<>/=]*+[\s/=]++){200000}")


@dataclass
class _Sheet:
    cells: list[str] = field(default_factory=list)
    typed: list[bool] = field(default_factory=list)
    lengths: list[int] = field(default_factory=list)


class _Tables(HTMLParser):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.name = name
        self.sheets: list[_Sheet] = []
        self.in_cell = False
        self.spanned = 0
        self.count = 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag = tag.rpartition(":")[2]
        said = {key.rpartition(":")[2]: value or "" for key, value in attrs}
        if tag == "table":
            self.sheets.append(_Sheet())
            check_count(self.name, len(self.sheets), _MOST_TABLES, "tables")
            self.in_cell = False
        elif tag in ("tr", "row") and self.sheets:
            self.sheets[-1].lengths.append(0)
            self.in_cell, self.spanned = False, 0
        elif tag in ("td", "th", "cell") and self.sheets and self.sheets[-1].lengths:
            counts = {key: int(value[:9]) for key, value in said.items() if value.isdecimal()}
            self._add_cells(max(counts.get("index", 0) - self.sheets[-1].lengths[-1], self.spanned + 1))
            self.in_cell, self.spanned = True, max(counts.get("colspan", 1) - 1, counts.get("mergeacross", 0))
        elif tag == "data" and self.in_cell:
            self.sheets[-1].typed[-1] = said.get("type") == "Number"
        elif tag == "br":
            self.handle_data(" ")

    def _add_cells(self, count: int) -> None:
        sheet = self.sheets[-1]
        sheet.lengths[-1] += count
        self.count += count
        check_count(self.name, sheet.lengths[-1], MOST_COLUMNS, "columns")
        check_count(self.name, self.count, MOST_CELLS, "cells")
        sheet.cells += [""] * count
        sheet.typed += [False] * count

    def handle_endtag(self, tag: str) -> None:
        if tag.rpartition(":")[2] in ("td", "th", "cell", "data", "tr", "row", "table"):
            self.in_cell = False

    def handle_data(self, data: str) -> None:
        if self.in_cell:
            # Out of its list, a text grows in place. Inside it, each piece would copy the whole.
            cell = self.sheets[-1].cells.pop()
            cell += data
            self.sheets[-1].cells.append(cell)


def read_markup(text: str, log: Log) -> list[Grid]:
    check_count(log.file, text.count("<"), _MOST_TAGS, "tags")
    if _CROWDED_TAG.search(text):
        raise log.error("the markup is damaged (a tag has thousands of attributes). Save the table as CSV or xlsx.")
    tables = _Tables(log.file)
    try:
        tables.feed(text)
    except AssertionError as error:  # The standard parser's way to reject a declaration.
        raise log.error(f"the markup is damaged ({error}). Save the table as CSV or xlsx.") from None
    grids = [
        Grid.of(texts(sheet.cells), sheet.lengths, typed=np.array(sheet.typed))
        for sheet in tables.sheets
        if sheet.cells
    ]
    if not grids:
        raise log.error("this is a web page or XML with no table in it. If it is a download, fetch it again.")
    for grid in grids:
        check_shape(log.file, grid.height, grid.width)
    return grids
