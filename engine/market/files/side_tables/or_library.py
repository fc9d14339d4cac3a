"""OR-Library's portfolio files, port1.txt to port5.txt.

They have the count of assets, then "mean deviation" for each asset, then "i j correlation" for each pair.
"""

import io
import math
import re
from array import array
from collections.abc import Iterator
from itertools import islice

import numpy as np

from ....core.arrays import Floats
from ....core.phrases import counted
from ...assumptions import Assumptions
from ..guesses import Log, quoted
from ..limits import MOST_ASSETS, check_count
from ..source import DataFile

_OPENING = re.compile(r"\s*\d{1,9}[ \t]*(?:[\r\n]\s*(?:[-+.\d][-+.\deE \t]*(?:[\r\n]|\Z)|\Z)|\Z)", re.ASCII)
_CUT = "The file seems to be cut short: download it again."
Line = tuple[str, list[str]]
"""Its place, as a message gives it, and its words."""


def is_or_library(file: DataFile) -> bool:
    """Whether a whole number stands alone on the first line, with nothing but numbers on the next."""
    return bool(_OPENING.match(_text(file).read(1000)))


def read_or_library(file: DataFile, log: Log) -> Assumptions:
    """The assets have no names, and are called S1, S2 and so on."""
    if log.options.unit not in (None, "fraction"):
        raise log.error('OR-Library\'s files hold fractions. Unset the reading option "unit".')
    lines = ((f"line {number:,}", words) for number, line in enumerate(_text(file), 1) if (words := line.split()))
    count = int(next(lines)[1][0])
    check_count(file.name, count, MOST_ASSETS, "assets")
    moments = [_numbers(line, 2, "an asset's mean and deviation", log) for line in islice(lines, count)]
    if len(moments) < count:
        raise log.error(f"it states {counted(count, 'asset')}, but ends after {len(moments):,}. {_CUT}")
    mean, sd = np.reshape(moments, (count, 2)).T
    correlation = _correlations(lines, count, log)
    log.note("read in OR-Library's format, which names no assets and no period. OR-Library's own figures are weekly.")
    names = tuple(f"S{number + 1}" for number in range(count))
    return Assumptions(names, mean, sd, correlation, file.name, tuple(log.notes))


def _text(file: DataFile) -> io.TextIOWrapper:
    utf16 = file.content[:2] in (b"\xff\xfe", b"\xfe\xff")
    return io.TextIOWrapper(io.BytesIO(file.content), "utf-16" if utf16 else "utf-8-sig", errors="replace")


def _numbers(line: Line, count: int, wanted: str, log: Log) -> list[float]:
    where, words = line
    try:
        numbers = [float(word) for word in words[: count + 1]]
    except ValueError:
        numbers = []
    if len(numbers) != count or not all(map(math.isfinite, numbers)):
        advice = "The file may be cut short, or the count of assets on its first line wrong."
        raise log.error(f"{quoted(' '.join(words[:9]))} should be {wanted}. {advice}", where)
    return numbers


def _correlations(lines: Iterator[Line], count: int, log: Log) -> Floats:
    """Pairs may come in any order. The diagonal is either all there or all left out."""
    read = array("d")
    for line in lines:
        i, j, value = _numbers(line, 3, "the numbers of two assets and their correlation", log)
        if not all(number.is_integer() and 1 <= number <= count for number in (i, j)):
            raise log.error(f"the assets are numbered from 1 to {count:,}, but this pairs {i:g} with {j:g}.", line[0])
        read.extend((min(i, j) - 1, max(i, j) - 1, value))
    table = np.reshape(read, (-1, 3))
    (rows, columns), values = table[:, :2].T.astype(np.intp), table[:, 2]
    needed = count * (count - 1) // 2 + count * bool((rows == columns).any() or not len(rows))
    if (found := len(np.unique(rows * count + columns))) < needed:
        raise log.error(f"it has only {found:,} of the {needed:,} correlations of {counted(count, 'asset')}. {_CUT}")
    matrix = np.eye(count)
    matrix[rows, columns] = matrix[columns, rows] = values
    if len(clashes := np.flatnonzero(matrix[rows, columns] != values)):
        raise log.error(f"assets {rows[clashes[0]] + 1} and {columns[clashes[0]] + 1} have two different correlations.")
    return matrix
