"""From any number of files to one table of dated prices or returns."""

from collections.abc import Sequence

import pandas as pd

from ...core.errors import DataError
from ...core.phrases import counted, listing, suggestion
from ..frequency import LONGEST_STEP, detect_frequency, period_ends, steps_in_days
from ..market import Market
from .cells.vocabulary import fold
from .formats.frame import FrameFile
from .guesses import Log, quoted
from .layouts.joining import join
from .layouts.one_file import read_file
from .layouts.zeros import settle_zeros
from .limits import LEAST_DATES, MOST_CELLS, check_count
from .options import Kind, ReadOptions
from .reading import Reading
from .source import DataFile


def read_prices(
    files: Sequence[DataFile | FrameFile], options: ReadOptions | None = None, *, other_columns: Sequence[str] = ()
) -> Reading:
    """The assets of all the files, on the dates of any.

    `other_columns` names columns of rates or implied volatilities. They are no assets, may be zero or negative, and
    are kept as written.
    """
    if not files:
        raise DataError("No file was given. Choose at least one file of prices.")
    options, others = options or ReadOptions(), tuple(dict.fromkeys(other_columns))
    whole = Log(listing((file.name for file in files), most=3), options)
    logs, parts, cells = [], [], 0
    for file in files:
        logs.append(Log(file.name, options))
        parts.append(read_file(file, others, logs[-1]))
        cells += parts[-1].values.size
        check_count(whole.file, cells, MOST_CELLS, "cells")
    values = join([(file.name, part.values) for file, part in zip(files, parts, strict=True)], whole)
    for name in others:
        if name not in values.columns:
            raise whole.error(f"there is no column {quoted(name)}. {suggestion(name, values.columns)}")
    _require_listed(logs, whole)
    with_assets = [(file.name, part) for file, part in zip(files, parts, strict=True) if part.prices or part.returns]
    priced = [name for name, part in with_assets if part.prices]
    returns = {asset: name for name, part in with_assets for asset in part.returns}
    if not with_assets:
        raise whole.error(f"there is no asset, only {listing(map(quoted, others))}. Add a column of prices.")
    twice = any(asset in returns for part in parts for asset in part.prices)
    if priced and returns and (twice or not isinstance(options.columns, dict)):
        raise DataError(f"{priced[0]} holds prices, but {next(iter(returns.values()))} returns. Use files of one kind.")
    kind: Kind = "prices" if priced else "returns"
    values = settle_zeros(values, [name for _, part in with_assets for name in part.prices], list(returns), whole)
    if values.columns.isin(others).all():
        raise whole.error("every price is 0. Export the file again, with its prices.")
    values = _on_shared_month_ends(values, others, whole)
    if returns and others:
        values = _on_the_assets_dates(values, others)
    if len(values) < (least := LEAST_DATES - (kind == "returns")):
        raise whole.error(f"too few rows: {counted(len(values), 'date')} with values, and at least {least} are needed.")
    _check_spacing({name: pd.DatetimeIndex(part.values.index) for name, part in with_assets}, bool(returns), whole)
    _check_names(list(values.columns), whole)
    units = {guess.value: guess.file for log in logs for guess in log.guesses if guess.option == "unit"}
    if len(units) > 1:
        taken = listing(f"{file} as {unit}" for unit, file in units.items())
        whole.warnings.append(f"The returns were read in different units: {taken}. Check that they are.")
    logs.append(whole)
    return Reading(
        whole.file,
        kind,
        values,
        others,
        tuple(guess for log in logs for guess in log.guesses),
        tuple(dict.fromkeys(note for log in logs for note in log.notes)),
        tuple(dict.fromkeys(warning for log in logs for warning in log.warnings)),
        tuple(returns) if priced else (),
    )


def read_series(file: DataFile, options: ReadOptions, as_written: Sequence[str] = ()) -> Market:
    """A file that need have no asset, nor all of the columns that are to be kept as they are written."""
    log = Log(file.name, options)
    found = read_file(file, tuple(as_written), log)
    if found.prices or found.returns:
        kept = [name for name in as_written if name in found.values.columns]
        return read_prices([file], options, other_columns=kept).market()
    notes = (*(guess.sentence for guess in log.guesses), *log.notes)
    return Market(found.values, (), name=file.name, notes=notes, warnings=tuple(log.warnings))


def _require_listed(logs: list[Log], whole: Log) -> None:
    for name in whole.options.columns or ():
        if not any(name in log.found for log in logs):
            hint = suggestion(name, dict.fromkeys(heading for log in logs for heading in log.headings))
            raise whole.error(f'there is no column {quoted(name)}, which the reading option "columns" names. {hint}')


def _on_shared_month_ends(values: pd.DataFrame, others: tuple[str, ...], log: Log) -> pd.DataFrame:
    """One source dates a month by its last trading day and another by its last day, which would lose that month."""
    assets = values.drop(columns=list(others)).dropna(how="all") if others else values
    dates = pd.DatetimeIndex(assets.index)
    months = dates.to_period("M")
    if assets.count().max() > months.nunique() or (assets.groupby(months).count() > 1).any(axis=None):
        return values
    ends = period_ends(dates, "monthly")[months.factorize()[0]]
    shared = ends.where((ends - dates).days <= LONGEST_STEP["daily"], dates)
    if shared.equals(dates):
        return values
    log.note("the assets' dates for a month differ by a few days, so all were put on the last of them.")
    merged = assets.groupby(shared).first()
    return pd.concat([merged, values[list(others)].dropna(how="all")], axis=1, sort=True)[values.columns]


def _on_the_assets_dates(values: pd.DataFrame, others: tuple[str, ...]) -> pd.DataFrame:
    """A date with only a rate would count as a period whose returns are missing. Its rate moves to the next date."""
    traded = values.drop(columns=list(others)).notna().any(axis=1)
    if traded.all():
        return values
    kept = values[traded].copy()
    period = traded.shift(fill_value=False).cumsum()
    kept[list(others)] = values[list(others)].groupby(period).ffill()[traded]
    return kept


def _check_names(names: list[str], log: Log) -> None:
    """A slip in one row of a long table makes a second asset."""
    first: dict[str, str] = {}
    for name in names:
        if (twin := first.setdefault("".join(fold(name).split()).strip(".,;"), name)) != name:
            log.warn(f"{quoted(twin)} and {quoted(name)} were read as two assets. If they are one, spell them alike.")
            return


def _check_spacing(dates: dict[str, pd.DatetimeIndex], returns: bool, log: Log) -> None:
    frequencies = {detect_frequency(days): name for name, days in dates.items() if len(days) > 1}
    if len(frequencies) > 1:
        fault = listing(f"{name} is {frequency}" for frequency, name in frequencies.items())
        if returns:
            raise DataError(f"Returns over different periods cannot be mixed: {fault}. Use files of one frequency.")
        log.warnings.append(f"The files differ in frequency: {fault}. Assets that are used together get the coarser.")
    for name, days in dates.items():
        steps = steps_in_days(days)
        # What a column of firsts of the month becomes, once a spreadsheet has swapped day and month.
        if len(days) > 12 and (days.month == 1).all() and (days.day <= 12).all() and steps.max() > 300:
            raise DataError(
                f"{name}: every date is in the first twelve days of January, so day and month seem to be swapped. "
                'Mend the dates, or change the reading option "date_order".'
            )
