"""Fetches everything that a study's origin holds, and the other sources of series that it names."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TypeVar

from ..core.progress import Progress, silent
from ..market import yahoo
from ..market.assumptions import Assumptions
from ..market.bundled import DATASETS, load_dataset
from ..market.files import AmbiguousFile, DataFile, ReadOptions, read_assumptions, read_prices, read_series
from ..market.inflation import are_price_levels
from ..market.market import Market
from ..market.published import DOWNLOADS, download
from ..market.synthetic import synthetic_market
from .data import DataSettings, SyntheticSettings

T = TypeVar("T")

Files = Callable[[str], DataFile]
"""Finds a file by the name that a study gives it: on disk for the command line, among uploads for a page."""
Reader = Callable[[tuple[str, ...]], Market]
"""Reads a table, and keeps these columns as they are written."""


def fetch(
    settings: DataSettings, files: Files, other_columns: tuple[str, ...] = (), progress: Progress = silent
) -> Market | Assumptions:
    """Everything that the origin holds, before assets, dates and frequency are chosen."""
    if isinstance(settings.assumptions, str):
        return read_assumptions(files(settings.assumptions), settings.read)
    if settings.assumptions is not None:
        return settings.assumptions.build()
    if settings.files:
        given = [files(name) for name in dict.fromkeys(settings.files)]
        own = read_with_series(
            lambda kept: read_prices(given, settings.read, other_columns=kept).market(), settings, files, other_columns
        )
        return replace(own, bundled=True) if all(file.bundled for file in given) else own
    beside = other_sources(settings, files, other_columns)
    if settings.tickers:
        own = _download(settings, {name for source in beside for name in source.table.columns}, other_columns, progress)
    elif settings.synthetic != SyntheticSettings():
        own = replace(synthetic_market(**dict(settings.synthetic)), bundled=True)
    else:
        own = load_dataset(settings.dataset or "us-stocks")
    return with_sources(own, beside)


def _download(settings: DataSettings, elsewhere: set[str], others: tuple[str, ...], progress: Progress) -> Market:
    tickers = settings.tickers or ()
    elsewhere -= set(tickers)
    levels = [settings.inflation] if isinstance(settings.inflation, str) else []
    return yahoo.fetch_prices(
        [*tickers, *(name for name in settings.factors or () if name not in elsewhere)],
        settings.start,
        settings.end,
        benchmark=None if settings.benchmark in ("none", *elsewhere) else settings.benchmark,
        currency=settings.currency,
        other_columns=[name for name in (*others, *levels) if name not in elsewhere],
        progress=progress,
    )


def with_sources(market: Market, beside: tuple[Market, ...]) -> Market:
    if not beside:
        return market
    notes, warnings = ([text for one in beside for text in getattr(one, kind)] for kind in ("notes", "warnings"))
    return replace(
        market,
        beside=(*market.beside, *beside),
        notes=(*market.notes, *notes),
        warnings=(*market.warnings, *warnings),
        partial=market.partial or any(one.partial for one in beside),
    )


def other_sources(settings: DataSettings, files: Files, other_columns: tuple[str, ...]) -> tuple[Market, ...]:
    """Those that `data.series` names, in order."""
    found: list[Market] = []
    for name in dict.fromkeys(settings.series):
        if name in DATASETS:
            # Its notes are about its assets.
            found += [replace(load_dataset(name), notes=(), beside=()), *load_dataset(name).beside]
        elif name in DOWNLOADS:
            found.append(download(name))
        else:
            read = partial(_read_series, files(name), settings.read)
            found.append(_with_inflation_in_either_form(read, settings, other_columns))
    return tuple(found)


def _read_series(file: DataFile, given: ReadOptions, kept: tuple[str, ...]) -> Market:
    return with_own_options(partial(read_series, file, as_written=kept), given)


def read_with_series(read: Reader, settings: DataSettings, files: Files, other_columns: tuple[str, ...]) -> Market:
    """The table of assets, which need not have the columns that another source has."""
    beside = other_sources(settings, files, other_columns)
    elsewhere = {name for source in beside for name in source.table.columns}

    def without(absent: set[str]) -> Market:
        return _with_inflation_in_either_form(
            lambda kept: read(tuple(name for name in kept if name not in absent)), settings, other_columns
        )

    own = without(elsewhere)
    if elsewhere & set(own.table.columns) & {*other_columns, settings.inflation}:
        own = without(elsewhere - set(own.table.columns))
    return with_sources(own, beside)


def _with_inflation_in_either_form(read: Reader, settings: DataSettings, others: tuple[str, ...]) -> Market:
    """Among returns, inflation may be a column of price levels, or of rates in the form of the rest."""
    if not isinstance(name := settings.inflation, str):
        return read(others)
    market = read((*others, name))
    if name not in market.table.columns or are_price_levels(market.table[name]) or market.unknown_moves is None:
        return market
    market = read(others)
    note = f'{market.name}: "{name}" is read as the inflation in each period, in the unit of the returns.'
    return replace(market, notes=(*market.notes, note))


def with_own_options(read: Callable[[ReadOptions], T], given: ReadOptions) -> T:
    """The reading options describe the prices, so another file takes only those that answer a question of its own."""
    options = ReadOptions()
    while True:
        try:
            return read(options)
        except AmbiguousFile as question:
            answer = getattr(given, question.option)
            if answer not in question.choices or getattr(options, question.option) is not None:
                raise
            options = options.changed(**{question.option: answer})
