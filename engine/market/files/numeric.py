"""A block of cells as numbers. The decimal mark is decided for whole columns, never cell by cell."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...arrays import Bools, Floats
from . import number_spelling as spelling
from .grid import Block, spread
from .guesses import Log, quoted
from .options import DecimalMark
from .texts import Texts, flags, matches, sizes, texts, with_nulls

_MARKS: tuple[DecimalMark, ...] = ("point", "comma")
_CORE = r"^[^0-9]*?([.,]?[0-9](?:.*[0-9])?)[^0-9]*$"


@dataclass(frozen=True, eq=False)
class Numbers:
    """Each array has the shape of the block."""

    block: Block
    values: Floats
    """As written: 5% is 5. NaN where a cell is missing or unreadable."""
    unreadable: Bools
    percent: Bools
    currencies: tuple[str, ...] = ()

    def require_readable(self, headings: list[str], log: Log, among: Bools | bool = True) -> None:
        if (bad := self.unreadable & among).any():
            row, column = divmod(int(bad.argmax()), bad.shape[1])
            cell = self.block.cell(row, column)
            fault = "has another decimal mark than expected" if spelling.is_number(cell) else "is not a number"
            raise log.error(
                f"{quoted(cell)} {fault}. Mend it, or leave the cell empty.",
                self.block.grid.where(self.block.rows[row], headings[column]),
            )


def read_numbers(block: Block, log: Log, *, series: bool = True) -> Numbers:
    """`series` says that each number in a column is likely to be near the one above it."""
    if (plain := _plain(block, log)) is not None:
        return Numbers(block, plain, np.zeros(block.shape, dtype=np.bool_), np.zeros(block.shape, dtype=np.bool_))
    bare, missing, percent, currencies = _undress(block.cells)
    typed = np.zeros(block.shape, dtype=np.bool_) if block.typed is None else block.typed
    point, comma = (matches(bare, form).reshape(block.shape) for form in (spelling.WITH_POINT, spelling.WITH_COMMA))
    by_point, by_comma = _cast(bare, point, ",", "."), _cast(bare, comma & ~typed, ".", ",")
    uses_comma = _columns_with_comma(block, np.where(typed, np.nan, by_point), by_comma, log, series)
    values = np.where(uses_comma & ~typed, by_comma, by_point)
    values[np.isinf(values)] = np.nan
    unreadable = np.isnan(values) & ~missing.reshape(block.shape)
    return Numbers(block, values, unreadable, percent.reshape(block.shape), currencies)


def hundredths(values: Floats) -> Floats:
    """Values over 100, by moving the decimal point: 11.36 gives just what 0.1136 is read as, and division does not."""
    written = pa.array(values.ravel()).cast(pa.string())
    movable = ~matches(written, "[a-z]")
    moved = (values / 100).ravel()
    moved[movable] = pc.binary_join_element_wise(written.filter(movable), "e-2", "").cast(pa.float64()).to_numpy()
    return moved.reshape(values.shape)


def _plain(block: Block, log: Log) -> Floats | None:
    """The fast way. None unless every cell is missing or written as a program writes it, beyond doubt."""
    sample = block.cells.take(spread(len(block.cells), 1000))
    written = block.typed is None or not (block.typed.ravel() | (sizes(block.cells) == 0)).all()
    if written and (log.options.decimal == "comma" or not _proves(sample, "point") or _some_typed(block)):
        return None
    short = np.flatnonzero(sizes(block.cells) <= 4)
    present = np.ones(len(block.cells), dtype=np.bool_)
    present[short] = ~_missing(block.cells.take(short))
    try:
        # A failing cast is slow, so a sample goes first.
        sample.filter(~_missing(sample)).cast(pa.float64())
        values: Floats = with_nulls(block.cells, present).cast(pa.float64()).to_numpy(zero_copy_only=False)
    except pa.ArrowInvalid:
        return None
    if np.isinf(values).any():
        return None
    if written:
        _report("point", log)
    return values.reshape(block.shape)


def _some_typed(block: Block) -> bool:
    """Cells stored as numbers prove nothing about the decimal mark of those stored as text."""
    return block.typed is not None and bool(block.typed.any())


def _missing(cells: Texts) -> Bools:
    words = pc.is_in(pc.utf8_lower(cells), texts(spelling.MISSING_WORDS))
    return flags(words) | matches(cells, spelling.SPREADSHEET_ERROR)


def _undress(cells: Texts) -> tuple[Texts, Bools, Bools, tuple[str, ...]]:
    """The cells cut down to a minus, digits, points and commas; which are missing or in per cent; the currencies."""
    odd = ~matches(cells, "^-?[0-9][0-9.,]*$")
    missing, percent, dressed = (np.zeros(len(cells), dtype=np.bool_) for _ in range(3))
    missing[odd] = _missing(rest := cells.filter(odd))
    dressed[odd] = matches(rest, spelling.DRESSED)
    numbers = cells.filter(dressed)
    percent[dressed] = matches(numbers, "[%％]")
    core = pc.replace_substring_regex(numbers, rf"(Fr|Rs|[kK]r)\.|{spelling.GROUP_MARK}", "")
    negative = matches(numbers, rf"^[^0-9]*(\(|{spelling.MINUS})|{spelling.MINUS}$")
    signed = pc.binary_join_element_wise(
        pc.if_else(negative, "-", ""), pc.replace_substring_regex(core, _CORE, r"\1"), ""
    )
    units = pc.unique(pc.replace_substring_regex(numbers, "[0-9][0-9.,]*", " ")).to_pylist()
    currencies = sorted({sign for unit in units for sign in re.findall(spelling.CURRENCY, unit)})
    return pc.replace_with_mask(cells, pa.array(dressed), signed), missing, percent, tuple(currencies)


def _cast(bare: Texts, valid: Bools, group: str, decimal: str) -> Floats:
    values = np.full(valid.shape, np.nan)
    digits = pc.replace_substring(pc.replace_substring(bare.filter(valid.ravel()), group, ""), decimal, ".")
    values[valid] = digits.cast(pa.float64()).to_numpy()
    return values


def _proves(cells: Texts, mark: DecimalMark) -> bool:
    """Whether some cell is a number with this decimal mark, and none with the other."""
    point, comma = matches(cells, spelling.WITH_POINT), matches(cells, spelling.WITH_COMMA)
    return bool((point & ~comma if mark == "point" else comma & ~point).any())


def _columns_with_comma(block: Block, by_point: Floats, by_comma: Floats, log: Log, series: bool) -> Bools:
    """A column goes by its own cells. Where those allow both marks, it goes by the rest of the table."""
    if log.options.decimal:
        return np.full(block.shape[1], log.options.decimal == "comma")
    point, comma = ~np.isnan(by_point), ~np.isnan(by_comma)
    for_point, for_comma = (point & ~comma).sum(axis=0), (comma & ~point).sum(axis=0)
    uses_comma: Bools = for_comma > for_point
    proven = {mark for mark, votes in zip(_MARKS, (for_point, for_comma), strict=True) if votes.any()}
    doubtful = point & comma & (by_point != by_comma) & (for_point + for_comma == 0)
    if doubtful.any():
        columns = doubtful.any(axis=0)
        mark = next(iter(proven)) if len(proven) == 1 else None
        if not proven:
            mark = _mark_nearby(block)
        if series:
            mark = mark or _smoother_mark(by_point[:, columns], by_comma[:, columns])
        mark = mark or _customary_mark(block, doubtful, bool(proven), log)
        uses_comma[columns] = mark == "comma"
        proven.add(mark)
    if len(proven) == 1:
        _report(proven.pop(), log)
    elif proven:
        log.note("some columns have decimal points, and others decimal commas.")
    return uses_comma


def _mark_nearby(block: Block) -> DecimalMark | None:
    """The mark that the columns outside the block prove. Its dates are left out, since 2020.01 is no evidence."""
    around = block.grid.block(block.rows[spread(len(block.rows), 60)], np.arange(block.grid.width))
    written = around.cells if around.typed is None else around.cells.filter(~around.typed.ravel())
    written = written.filter(~matches(written, r"^((19|20)\d\d\.\d\d?|\d\d\.(19|20)\d\d|\d{5,}\.\d+)$"))
    bare = _undress(pc.utf8_rtrim(written, "KMB"))[0]
    proven = [mark for mark in _MARKS if _proves(bare, mark)]
    return proven[0] if len(proven) == 1 else None


def _smoother_mark(by_point: Floats, by_comma: Floats) -> DecimalMark | None:
    """998 and then 1,002 is a step of 0.4% with one mark, and a thousandfold fall with the other."""

    def leaps(values: Floats) -> int:
        sizes = np.log10(np.abs(np.where(values == 0, np.nan, values)))
        return int((np.abs(np.diff(sizes, axis=0)) > 2.5).sum())

    point, comma = leaps(by_point), leaps(by_comma)
    return None if bool(point) == bool(comma) else "comma" if point else "point"


def _customary_mark(block: Block, doubtful: Bools, mixed: bool, log: Log) -> DecimalMark:
    """Commas between columns go with decimal points, and semicolons with decimal commas. Else there is no telling."""
    row, column = divmod(int(doubtful.argmax()), doubtful.shape[1])
    cell = block.cell(row, column)
    doubt = f"{quoted(cell)} in {block.grid.where(block.rows[row])} may have a decimal mark or a thousands mark"
    if not mixed and block.grid.separator == "comma" and "." in cell:
        return "point"
    if not mixed and block.grid.separator == "semicolon" and "," in cell:
        log.warn(f'{doubt}. It was read as a decimal mark; if that is wrong, set the reading option "decimal".')
        return "comma"
    raise log.question("decimal", _MARKS, f"{doubt}, and no other number tells which the decimal mark is.")


def _report(mark: DecimalMark, log: Log) -> None:
    log.guess("decimal", mark, _MARKS, f"the decimal mark is a {mark}.")
