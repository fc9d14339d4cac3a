"""A block of cells as numbers. The decimal mark is decided for whole columns, never cell by cell."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ....core.arrays import Bools, Floats
from ..guesses import Log, quoted
from ..options import DecimalMark
from . import number_spelling as spelling
from .grid import Block, spread
from .texts import Texts, flags, matches, sizes, texts, with_nulls

_MARKS: tuple[DecimalMark, ...] = ("point", "comma")
_MULTIPLES = {"k": 3, "m|mn|mm|mio|million": 6, "b|bn|mrd|md|billion": 9, "t|tn|trillion": 12}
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


def read_numbers(block: Block, log: Log, *, series: bool = True, multiples: bool = False) -> Numbers:
    """`series` says that each number is likely to be near the one above it; `multiples`, that "2.5 bn" is a number."""
    missing, percent = np.zeros((2, *block.shape), dtype=np.bool_)
    if (plain := _plain(block, log)) is not None:
        return Numbers(block, plain, missing, percent)
    by_point, by_comma = np.empty((2, *block.shape))
    currencies: set[str] = set()
    for rows, part in block.batches():
        bare, absent, signed, signs = _undress(_without_multiples(part.cells) if multiples else part.cells)
        missing[rows], percent[rows] = absent.reshape(part.shape), signed.reshape(part.shape)
        by_point[rows] = _cast(bare, spelling.WITH_POINT, ",", ".").reshape(part.shape)
        by_comma[rows] = _cast(bare, spelling.WITH_COMMA, ".", ",").reshape(part.shape)
        currencies.update(signs)
    by_comma[block.typed] = np.nan
    uses_comma = _columns_with_comma(block, np.where(block.typed, np.nan, by_point), by_comma, log, series)
    values = np.where(uses_comma & ~block.typed, by_comma, by_point)
    values[np.isinf(values)] = np.nan
    return Numbers(block, values, np.isnan(values) & ~missing, percent, tuple(sorted(currencies)))


def hundredths(values: Floats) -> Floats:
    """Values over 100, by moving the decimal point: 11.36 gives just what 0.1136 is read as, and division does not."""
    written = pa.array(values.ravel()).cast(pa.string())
    movable = ~matches(written, "[a-z]")
    moved = (values / 100).ravel()
    moved[movable] = pc.binary_join_element_wise(written.filter(movable), "e-2", "").cast(pa.float64()).to_numpy()
    return moved.reshape(values.shape)


def _plain(block: Block, log: Log) -> Floats | None:
    """The fast way. None unless every cell is missing or written as a program writes it, beyond doubt."""
    if (stored := block.floats()) is not None:
        return None if np.isinf(stored).any() else stored
    values, proven = np.empty(block.shape), False
    for rows, part in block.batches():
        lengths = sizes(part.cells)
        present, short = np.ones(len(lengths), dtype=np.bool_), np.flatnonzero(lengths <= len("null"))
        present[short] = ~_missing(part.cells.take(short)) if lengths[short].any() else False
        # Cells stored as numbers prove nothing about the decimal mark of those stored as text.
        if not proven and (written := np.flatnonzero(present & ~part.typed.ravel())).size:
            proven = _proves(part.cells.take(written[spread(len(written), 1000)]), "point")
            if not proven or log.options.decimal == "comma":
                return None
        try:
            found = with_nulls(part.cells, present).cast(pa.float64()).to_numpy(zero_copy_only=False)
        except pa.ArrowInvalid:
            return None
        if np.isinf(found).any():
            return None
        values[rows] = found.reshape(part.shape)
    if proven:
        _report("point", log)
    return values


def _without_multiples(cells: Texts) -> Texts:
    for words, power in _MULTIPLES.items():
        cells = pc.replace_substring_regex(cells, rf"(?i)([0-9]) ?(?:{words})\.?( .*|[$€£])?$", rf"\1e{power}\2")
    return cells


def _missing(cells: Texts) -> Bools:
    words = pc.is_in(pc.utf8_lower(cells), texts(spelling.MISSING_WORDS))
    return flags(words) | matches(cells, spelling.SPREADSHEET_ERROR)


def _undress(cells: Texts) -> tuple[Texts, Bools, Bools, tuple[str, ...]]:
    """The cells cut down to a minus, digits, points and commas; which are missing or in per cent; the currencies."""
    odd = ~matches(cells, "^-?[0-9][0-9.,]*$")
    missing, percent, dressed = (np.zeros(len(cells), dtype=np.bool_) for _ in range(3))
    if not odd.any():
        return cells, missing, percent, ()
    if matches(rest := cells.filter(odd), "[０-９]").any():
        # East Asian keyboards type digits and marks in full width.
        rest = pc.utf8_normalize(rest, "NFKC")
        cells = pc.replace_with_mask(cells, pa.array(odd), rest)
    missing[odd] = _missing(rest)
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


def _cast(bare: Texts, form: str, group: str, decimal: str) -> Floats:
    valid = matches(bare, form)
    values = np.full(valid.shape, np.nan)
    digits = pc.replace_substring(pc.replace_substring(bare.filter(valid), group, ""), decimal, ".")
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
        mark = mark or log.usual_decimal or _customary_mark(block, doubtful, bool(proven), log, series)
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
    written = around.cells.filter(~around.typed.ravel())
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


def _customary_mark(block: Block, doubtful: Bools, mixed: bool, log: Log, series: bool) -> DecimalMark:
    """Commas between columns go with decimal points, and semicolons with decimal commas. Else there is no telling."""
    row, column = divmod(int(doubtful.argmax()), doubtful.shape[1])
    cell = block.cell(row, column)
    doubt = f"{quoted(cell)} in {block.grid.where(block.rows[row])} may have a decimal mark or a thousands mark"
    if not mixed and block.grid.separator == "comma" and "." in cell:
        return "point"
    if not mixed and block.grid.separator == "semicolon" and "," in cell:
        remedy = 'set the reading option "decimal"' if series else "write the numbers without thousands marks"
        log.warn(f"{doubt}. It was read as a decimal mark; if that is wrong, {remedy}.")
        return "comma"
    raise log.question("decimal", _MARKS, f"{doubt}, and no other number tells which the decimal mark is.")


def _report(mark: DecimalMark, log: Log) -> None:
    log.guess("decimal", mark, _MARKS, f"the decimal mark is a {mark}.")
