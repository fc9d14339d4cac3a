"""Text with separators, as a grid."""

import csv
import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..cells.date_spelling import spell
from ..cells.grid import Grid
from ..cells.number_spelling import is_number
from ..cells.texts import flags, matches, occurrences, split, texts, trimmed
from ..guesses import Log
from ..limits import MOST_CELLS, MOST_ROWS, check_count, check_shape
from ..options import Separator

# In order of preference: a comma or a space is the likeliest to be part of a cell.
_MARKS: dict[Separator, str] = {"tab": "\t", "semicolon": ";", "pipe": "|", "comma": ",", "space": " "}
_DECLARED = re.compile(r'"?sep=([,;|\t ])"?[,;\t]*(?=\n)', re.IGNORECASE)
_QUOTED_LINE = re.compile(r'^"((?:[^"\n]++|"")*+)"$', re.MULTILINE)
_SAMPLE_LINES = 20
_BATCH = 200_000


def read_delimited(text: str, log: Log) -> Grid:
    separator = log.options.separator
    if declared := _DECLARED.match(text):
        separator = separator or next(name for name, mark in _MARKS.items() if mark == declared[1])
        text = text[declared.end() :]
    sample = _sample_lines(text)
    if _is_wrapped(sample):
        text = _QUOTED_LINE.sub(lambda line: line[1].replace('""', '"'), text)
        sample = _sample_lines(text)
    separator = separator or _find_separator(sample, log)
    if separator == "space":
        spaced = pc.replace_substring_regex(texts([text]), r"[ \t]+", " ")
        text = pc.replace_substring_regex(spaced, r"(?m)^ | $", "")[0].as_py()
        text = re.sub(r" (?<=\d )(?=\d\d?:\d\d)", "T", text)
    rows = occurrences(text, "\n") + 1
    count = rows + occurrences(text, _MARKS[separator])
    check_count(log.file, rows - 1, MOST_ROWS, "rows")
    check_count(log.file, count - 1, MOST_CELLS, "cells")
    grid = _split(text, separator, count) or _parse(text, separator, log)
    check_shape(log.file, int(np.count_nonzero(grid.lengths > 1)), grid.width)
    return grid


def _sample_lines(text: str) -> list[str]:
    """The first lines, and some from all through the rest."""
    starts = {0}
    for _ in range(_SAMPLE_LINES):
        starts.add(text.find("\n", max(starts)) + 1)
    starts |= {text.find("\n", len(text) * part // _SAMPLE_LINES) + 1 for part in range(_SAMPLE_LINES)}
    return list(filter(None, (text[start : start + 100_000].partition("\n")[0] for start in sorted(starts))))


def _is_wrapped(sample: list[str]) -> bool:
    """A spreadsheet that does not know a file's separator saves each line as one quoted cell."""
    whole = [_QUOTED_LINE.fullmatch(line) for line in sample if '"' in line]
    return all(whole) and 2 * sum(bool(line and re.search("[,;\t]", line[1])) for line in whole) > len(sample)


def _find_separator(sample: list[str], log: Log) -> Separator:
    best = max(_MARKS, key=lambda name: round(sum(_fit(line[:200], _MARKS[name]) for line in sample), 6))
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


def _split(text: str, separator: Separator, count: int) -> Grid | None:
    """The fast way. None if quotes do more than wrap whole cells."""
    cells, lengths = split(text, _MARKS[separator], count)
    if '"' in text:
        cells = trimmed(cells)
        with_quotes = cells.filter(flags(pc.starts_with(cells, '"')) | flags(pc.ends_with(cells, '"')))
        if not matches(with_quotes, '^"[^"]*"$').all():
            return None
        cells = pc.utf8_trim(cells, '"')
    return Grid.of(cells, lengths, separator=separator)


def _parse(text: str, separator: Separator, log: Log) -> Grid:
    mark = _MARKS[separator]
    lines = (line[0] for line in re.finditer(".*\n", f"{text}\n\n"))
    reader = csv.reader(lines, delimiter=mark, skipinitialspace=True)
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


def _swallowed_rows(row: list[str], mark: str) -> bool:
    """Whether a cell of several lines runs to the end of the file, or holds what look like rows of the table."""
    inner = [line.split(mark) for cell in row for line in cell.split("\n")[1:]]
    return row[-1].endswith("\n\n") or any(len(parts) > 1 and any(map(is_number, parts)) for parts in inner)
