"""A table of means, deviations and correlations."""

import re

import numpy as np

from ....core.arrays import Floats
from ....core.phrases import listing
from ...assumptions import Assumptions
from ..cells.number_spelling import is_number
from ..cells.numeric import hundredths
from ..cells.vocabulary import fold, says_percent
from ..guesses import Log, quoted
from ..options import ReadOptions
from ..source import DataFile
from .asset_rows import AssetRows, as_fractions, find_asset_rows
from .or_library import is_or_library, read_or_library

_LAYOUT = "the columns asset, mean and sd, and then one of correlations for each asset"
_MEAN = r"mean|return|\bmu\b|μ|expect|averag|rendite|mittel|erwart|moyenne|rendement|\bmedia\b|retorno|rendimiento"
_DEVIATION = r"\bsd\b|std|st\.? ?dev|devia|sigma|σ|vol|risk|risiko|abweich|ecart|risque|desvi|riesgo"
# The median deviation, as written. Few assets swing by 100% a period.
_SURELY_FRACTIONS, _SURELY_PERCENT = 1.0, 2.0


def read_assumptions(file: DataFile, options: ReadOptions | None = None) -> Assumptions:
    """Correlations are matched to assets by their headings, and may fill only one triangle."""
    log = Log(file.name, options or ReadOptions())
    if is_or_library(file):
        return read_or_library(file, log)
    table = find_asset_rows(file, _is_header, _LAYOUT, log)
    names = table.unique_names(log)
    columns = _columns(table, names, log)
    labels = [table.label(column) for column in columns]
    numbers = table.numbers(columns, log)
    values = as_fractions(numbers, [False] * len(columns), labels, log)
    unsigned = ~numbers.percent[:, :2].any(axis=0)
    if np.any(unsigned) and _in_percent(values[:, 1], bool(np.all(unsigned)), any(map(says_percent, labels[:2])), log):
        values[:, :2] = np.where(unsigned, hundredths(values[:, :2]), values[:, :2])
    notes = (*(guess.sentence for guess in log.guesses), *log.notes)
    correlation = _completed(values[:, 2:])
    return Assumptions(tuple(names), values[:, 0], values[:, 1], correlation, file.name, notes, tuple(log.warnings))


def _is_header(cells: list[str]) -> bool:
    """Its names may be numbers, but the two headings before them are words."""
    return sum(bool(re.search(r"[^\W\d]", cell)) and not is_number(cell) for cell in cells[1:]) >= 2 and not any(
        is_number(cell) and not cell.isdecimal() for cell in cells
    )


def _columns(table: AssetRows, names: list[str], log: Log) -> list[int]:
    """Those of the mean, the deviation, and the correlation with each asset in turn."""
    columns = table.other_columns
    if not any(table.headings):
        if len(columns) != len(names) + 2:
            raise log.error(f"there is no header, and not one correlation for each row. The table needs {_LAYOUT}.")
        return columns
    # Of two columns with one heading, as "mean" and an asset of that name, the later is the asset's.
    places = {" ".join(table.headings[column].split()): column for column in columns}
    if len({fold(name) for name in names}) == len(names):
        folded = {fold(heading): column for heading, column in places.items()}
        places = {name: folded[fold(name)] for name in names if fold(name) in folded} | places
    if absent := [name for name in names if name not in places]:
        raise log.error(f"there is no column of correlations for {listing(map(quoted, absent))}. It needs {_LAYOUT}.")
    correlations = [places[name] for name in names]
    rest = sorted(set(columns) - set(correlations))
    found = []
    for what, pattern in [("mean", _MEAN), ("sd", _DEVIATION)]:
        headed = [column for column in rest if re.search(pattern, fold(table.headings[column]).replace("_", " "))]
        exact = [column for column in headed if table.headings[column].lower() == what]
        if what == "mean":
            headed = [column for column in headed if not re.search(_DEVIATION, fold(table.headings[column]))]
        if len(exact or headed) != 1:
            raise log.error(f'no one column is clearly the {what}. Head it "{what}"; the table needs {_LAYOUT}.')
        found.append((exact or headed)[0])
    if stray := [table.label(column) for column in rest if column not in found]:
        if any(
            any(map(is_number, table.cells(column)))
            for column in rest
            if column not in found and table.headings[column]
        ):
            raise log.error(f"there is a column but no row for {listing(map(quoted, stray))}. Add one, or remove it.")
        log.note(f"left out {listing(map(quoted, stray))}.")
    return [*found, *correlations]


def _in_percent(deviations: Floats, both_unsigned: bool, said_percent: bool, log: Log) -> bool:
    """For means and deviations that bear no per cent sign."""
    if log.options.unit == "log":
        raise log.error('means and deviations must be those of simple returns. Change the reading option "unit".')
    if log.options.unit:
        return log.options.unit == "percent"
    choices = ("fraction", "percent")
    if not both_unsigned:
        raise log.question("unit", choices, "only one of the mean and the deviation has per cent signs.")
    typical = float(np.median(np.nan_to_num(deviations)))
    in_percent = typical >= _SURELY_FRACTIONS
    if in_percent != said_percent and typical <= _SURELY_PERCENT:
        raise log.question("unit", choices, f"a deviation of {typical:g} may be {typical:.0%} or {typical:g}%.")
    sentence = f"the means and deviations were taken as {'per cent' if in_percent else 'fractions'}."
    log.guess("unit", choices[in_percent], choices, sentence)
    return in_percent


def _completed(correlation: Floats) -> Floats:
    """With each empty cell filled from its mirror image, and an empty diagonal with ones."""
    filled = np.where(np.isnan(correlation), correlation.T, correlation)
    np.fill_diagonal(filled, np.nan_to_num(np.diag(filled), nan=1.0))
    return filled
