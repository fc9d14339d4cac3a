"""A table as CSV, at full precision."""

import re

import pandas as pd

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
