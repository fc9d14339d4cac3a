"""Text with separators, as a grid."""

import csv
import re
from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from .date_spelling import spell
from .grid import Grid, Texts, flags, matches, spread, texts, trimmed
from .guesses import Log
from .limits import MOST_CELLS, MOST_ROWS, check_count, check_shape
from .number_spelling import is_number
from .options import Separator

# In order of preference: a comma or a space is the likeliest to be part of a cell.
_MARKS: dict[Separator, str] = {"tab": "\t", "semicolon": ";", "pipe": "|", "comma": ",", "space": " "}
_DECLARED = re.compile(r'"?sep=([,;|\t ])"?[,;\t]*(?=\n)', re.IGNORECASE)
_QUOTED = r'^"([^"]|"")*"$'
_BATCH = 200_000


def read_delimited(text: str, log: Log) -> Grid:
    check_count(log.file, text.count("\n"), MOST_ROWS, "rows")
    separator = log.options.separator
    if declared := _DECLARED.match(text):
        separator = separator or next(name for name, mark in _MARKS.items() if mark == declared[1])
        text = text[declared.end() :]
    has_quotes = '"' in text
    lines = pc.split_pattern(texts([text]), "\n").flatten()
    if has_quotes:
        lines = _unwrapped(lines)
    separator = separator or _find_separator(lines, log)
    mark = _MARKS[separator]
    if separator == "space":
        lines = pc.replace_substring_regex(trimmed(lines), r"[ \t]+", " ")
        lines = pc.replace_substring_regex(lines, r"(\d) (\d\d?:\d\d)", r"\1T\2")
    count = pc.sum(pc.count_substring(lines, mark)).as_py() if separator == "space" else text.count(mark)
    check_count(log.file, count + len(lines) - 1, MOST_CELLS, "cells")
    grid = _split(lines, separator, has_quotes) or _parse(lines, separator, log)
    check_shape(log.file, int(np.count_nonzero(grid.lengths > 1)), grid.width)
    return grid


def _unwrapped(lines: Texts) -> Texts:
    """Undo what a spreadsheet does to a file whose separator it does not know: it quotes each line as one cell."""
    sample = lines.take(spread(len(lines), 40))
    if not matches(sample, r'^"([^"]|"")*[,;\t]([^"]|"")*"$').any() or not matches(sample, f'{_QUOTED}|^[^"]*$').all():
        return lines
    bare = pc.replace_substring(pc.utf8_slice_codeunits(lines, 1, -1), '""', '"')
    return pc.if_else(pc.match_substring_regex(lines, _QUOTED), bare, lines)


def _find_separator(lines: Texts, log: Log) -> Separator:
    used = np.flatnonzero(pc.binary_length(lines).to_numpy())
    sample = pc.utf8_slice_codeunits(lines.take(used[spread(len(used), 40)]), 0, 200).to_pylist()
    best = max(_MARKS, key=lambda name: round(sum(_fit(line, _MARKS[name]) for line in sample), 6))
    log.guess("separator", best, _MARKS, f"the columns are separated by {best}s.")
    return best


def _fit(line: str, mark: str) -> float:
    """From 0 to 2: up to 1 for digits that end up in numbers and dates, and 1 if no separator is left in a word."""
    if mark not in line:
        return 0
    cells = [cell.strip() for cell in next(csv.reader([line], delimiter=mark, skipinitialspace=True))]
    if sum(map(bool, cells)) < 2:
        return 0
    words = "".join(cell for cell in cells if not (is_number(cell) or spell(cell)))
    digits = sum(map(str.isdigit, line))
    understood = 1 - sum(map(str.isdigit, words)) / digits if digits else 0
    # A title splits well at its spaces, and must not outvote a short table.
    if mark == " " and not understood:
        return 0.1 * (not re.search("[\t;|,]", words))
    return understood + (not re.search("[\t;|,]", words))


def _split(lines: Texts, separator: Separator, has_quotes: bool) -> Grid | None:
    """The fast way. None if quotes do more than wrap whole cells."""
    rows = pc.split_pattern(lines, _MARKS[separator])
    cells = rows.flatten()
    if has_quotes:
        cells = trimmed(cells)
        if not matches(
            cells.filter(flags(pc.starts_with(cells, '"')) | flags(pc.ends_with(cells, '"'))), '^"[^"]*"$'
        ).all():
            return None
        cells = pc.utf8_trim(cells, '"')
    return Grid.of(cells, np.diff(rows.offsets.to_numpy()), separator=separator)


def _parse(lines: Texts, separator: Separator, log: Log) -> Grid:
    mark = _MARKS[separator]
    reader = csv.reader(_each(lines), delimiter=mark, skipinitialspace=True)
    batches, cells, lengths, ends = [], [], [], [0]
    unclosed = 'a quotation mark (") is never closed. Remove it, or close it.'
    try:
        for row in reader:
            if reader.line_num > ends[-1] + 1 and _swallowed_rows(row, mark):
                raise log.error(unclosed, f"row {ends[-1] + 1}")
            cells += row
            lengths.append(len(row))
            ends.append(reader.line_num)
            if len(cells) > _BATCH:
                batches.append(texts(cells))
                cells = []
    except csv.Error:
        raise log.error(unclosed, f"row {ends[-1] + 1}") from None
    # ="0700" is how an export stops a spreadsheet from dropping the zero.
    whole = pc.replace_substring_regex(pa.concat_arrays([*batches, texts(cells)]), '^="(.*)"$', r"\1")
    return Grid.of(whole, lengths, lines=np.array(ends[:-1]) + 1, separator=separator)


def _each(lines: Texts) -> Iterator[str]:
    for first in range(0, len(lines), 1000):
        yield from (line + "\n" for line in lines.slice(first, 1000).to_pylist())


def _swallowed_rows(row: list[str], mark: str) -> bool:
    """Whether a cell of several lines runs to the end of the file, or holds what look like rows of the table."""
    inner = [line.split(mark) for cell in row for line in cell.split("\n")[1:]]
    return row[-1].endswith("\n\n") or any(len(parts) > 1 and any(map(is_number, parts)) for parts in inner)
