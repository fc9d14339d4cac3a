"""Reads the number that a student types. A browser's own number box would turn 21,69 into 2169, and drop a "−"."""

import re

from ..core.errors import DataError

_SIGNS = str.maketrans("−–—", "---", "$€£'’")
_PLAIN = re.compile(r"[+-]?(\d{1,15}(\.\d*)?|\.\d+)", re.ASCII)
_GROUPED = r"[+-]?[1-9]\d{{0,2}}(\{0}\d{{3}})+(\{1}\d*)?"


def read_answer(text: str, percent: bool, decimals: int) -> float | None:
    """None for a blank. A point alone is always a decimal point, as it is in the questions."""
    number = "".join(text.translate(_SIGNS).split())
    if not text.strip():
        return None
    if number.endswith("%") and not percent:
        raise DataError("This answer is not in per cent. Type a plain number.")
    number = number.removesuffix("%")
    if re.fullmatch(_GROUPED.format(",", "."), number):
        # In per cent, or where decimals are asked for, 1,250 could as well be one and a quarter.
        if number.count(",") == 1 and "." not in number and (decimals or percent):
            raise DataError(f"Is that {number.replace(',', '')} or {number.replace(',', '.')}? Type one of those.")
        number = number.replace(",", "")
    elif "," in number and re.fullmatch(_GROUPED.format(".", ","), number):
        number = number.replace(".", "")
    if not _PLAIN.fullmatch(number := number.replace(",", ".")):
        raise DataError("This is not a number. Type one such as 12.5 or -0.75.")
    return float(number) + 0.0
