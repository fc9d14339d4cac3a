"""How much the reader takes. Each limit is checked before the memory is spent."""

from ...core.errors import DataError

MOST_BYTES = 100_000_000
# For workbooks and Parquet, unpacked. A workbook spends some 40 bytes of XML on a cell that takes 8 as text.
MOST_BINARY_BYTES = 250_000_000
MOST_CELLS = 20_000_000
MOST_ROWS = 5_000_000
MOST_COLUMNS = 50_000
MOST_ASSETS = 5_000
MOST_TABLES = 200
LEAST_DATES = 3


def check_bytes(name: str, count: int, most: int = MOST_BYTES) -> None:
    if count > most:
        raise DataError(
            f"{name}: the file holds more than the limit of {most // 1_000_000} MB, counted unpacked. "
            "Keep fewer assets or dates."
        )


def check_count(name: str, count: int, most: int, things: str) -> None:
    if count > most:
        raise DataError(f"{name}: there are more than the limit of {most:,} {things}. Keep fewer assets or dates.")


def check_shape(name: str, rows: int, columns: int) -> None:
    check_count(name, rows, MOST_ROWS, "rows")
    check_count(name, columns, MOST_COLUMNS, "columns")
    check_count(name, rows * columns, MOST_CELLS, "cells")
