"""Markets from DataFrames of prices or returns. The file reader does the reading and the checks."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..core.errors import DataError
from ..core.phrases import suggestion
from .assumptions import Assumptions
from .files import AmbiguousFile, Reading, ReadOptions, read_prices
from .files.formats.frame import FrameFile
from .files.guesses import Log
from .files.layouts.option_conflicts import doubt_prices, doubt_returns
from .files.options import Kind
from .frame_shapes import (
    as_frame,
    benchmark_frame,
    has_assets_headed_like_fields,
    has_date_column,
    has_date_index,
    invented_dates,
    with_index_as_columns,
)
from .frequency import Frequency, checked_frequency
from .market import Market
from .quality import screened, with_all_warnings

_OTHER_KIND = {
    "prices": "the numbers look like returns, not prices. Call engine.from_returns(frame), and pass on the market that "
    'it gives. If they are prices, say so: engine.from_prices(frame, values="prices").',
    "returns": "the numbers look like prices, not returns. Call engine.from_prices(frame). If they are returns, give "
    'their unit: engine.from_returns(frame, unit="fraction").',
}


def from_prices(
    frame: Any,
    benchmark: Any = None,
    *,
    frequency: Frequency | None = None,
    rates: Sequence[str] = (),
    **reading: Any,
) -> Market:
    """A market from a DataFrame of prices, read and checked as a file is. The frame is copied, and never changed.

    frame: dates by assets, best adjusted for dividends and splits. The dates may be the index or a column, in any
        order. A Series, yfinance's two levels of columns, and a long table of date, symbol and price do too. Leave
        gaps and late listings as NaN. Names become text.
    benchmark: the name of a column, which is then no asset; or a Series of its prices.
    frequency: "daily", "weekly", "monthly", "quarterly" or "yearly", to take returns less often than the prices come.
        For rows without dates it is required, and says how far apart they are.
    rates: columns of interest rates or implied volatilities, in per cent a year. They are no assets.
    reading: the reading options of [data.read], such as price_column="Close" or date_order="dmy".

    What was assumed is in the market's `notes`, and what may make a result wrong in its `warnings`. What cannot be
    used, such as a negative price or two prices for one date, raises an InputError.

    >>> prices = engine.load_dataset("factor-funds").table
    >>> market = engine.from_prices(prices, benchmark="SP500")
    """
    return with_all_warnings(_market("prices", frame, benchmark, frequency, rates, ReadOptions.parse(reading)))


def from_returns(
    frame: Any,
    benchmark: Any = None,
    *,
    frequency: Frequency | None = None,
    rates: Sequence[str] = (),
    **reading: Any,
) -> Market:
    """A market from a DataFrame of returns, each dated by the end of its period. The arguments are `from_prices`'s.

    The returns are simple ones, as fractions or in per cent, which their size tells apart; `notes` says which it was.
    State it with unit="fraction", "percent", "factor" (1 + r) or "log". Log returns cannot be told from simple ones,
    so they need unit="log". An array, or a frame without dates, needs `frequency`.

    The market's `prices` are the returns compounded from 1. A missing return is never taken for zero.

    >>> returns = engine.load_dataset("factor-funds").prices.pct_change()
    >>> market = engine.from_returns(returns)
    >>> undated = engine.from_returns(returns.to_numpy(), frequency="daily")
    """
    return with_all_warnings(_market("returns", frame, benchmark, frequency, rates, ReadOptions.parse(reading)))


def as_market(given: object, rates: Sequence[str] = (), options: ReadOptions | None = None) -> Market | Assumptions:
    """What a public function was handed as data. A frame holds prices, unless the options say returns."""
    return given if isinstance(given, Market | Assumptions) else from_frame(given, rates, options or ReadOptions())


def from_frame(given: object, rates: Sequence[str], options: ReadOptions) -> Market:
    kind = options.values or ("returns" if options.unit else "prices")
    return _market(kind, given, None, None, rates, options)


def _market(
    kind: Kind,
    given: object,
    benchmark: object,
    frequency: Frequency | None,
    rates: Sequence[str],
    options: ReadOptions,
) -> Market:
    name, frequency = f"The {kind}", frequency and checked_frequency(frequency)
    if options.values not in (None, kind):
        raise DataError(f"For {options.values}, call engine.from_{options.values}(frame).")
    frame = as_frame(given, kind)
    undated = not has_date_column(frame) and not has_date_index(frame, frequency)
    if undated and frequency is None:
        raise DataError(
            f"{name} have no dates, so the length of a period is unknown. Give them a DatetimeIndex, or say how far "
            f'apart the rows are: engine.from_{kind}(frame, frequency="daily"), or "weekly", "monthly" and so on.'
        )
    frames = {name: frame}
    if benchmark is not None and not np.isscalar(benchmark):
        frames["The benchmark"] = index = benchmark_frame(benchmark, kind)
        benchmark = index.columns[0]
        if undated and not index.index.equals(frame.index):
            raise DataError(f"{name} have no dates, so the benchmark needs just the same rows. Give both their dates.")
    if undated and frequency:
        frames = {title: one.set_axis(invented_dates(len(one), frequency)) for title, one in frames.items()}
    files = [FrameFile(title, with_index_as_columns(one)) for title, one in frames.items()]
    if not (options.layout or options.price_column) and has_assets_headed_like_fields(files[0].frame):
        options = options.changed(layout="wide")
    others = [rates] if isinstance(rates, str) else [str(rate) for rate in rates]
    market = replace(_read(files, kind, options, others).market(), name=name, frequency=None if undated else frequency)
    if undated:
        invented = f"{name} have no dates, so the rows were given {frequency} ones from 1900 on, oldest first."
        market = replace(market, notes=(invented, *market.notes))
    if benchmark is not None:
        column = " ".join(str(benchmark).split())
        if column not in market.table.columns:
            raise DataError(f'{name} have no benchmark "{column}". {suggestion(column, market.table.columns)}')
        market = replace(market, benchmark=column).select([asset for asset in market.assets if asset != column])
    return screened(market)


def _read(files: list[FrameFile], kind: Kind, options: ReadOptions, rates: list[str]) -> Reading:
    """As the kind that was called for. Where that goes badly, the reader's own judgement may name the mistake."""
    stated = options.changed(values=kind)
    if options.values or options.unit:
        return read_prices(files, stated, other_columns=rates)
    try:
        reading = read_prices(files, stated, other_columns=rates)
    except DataError:
        _require_kind(files, kind, options, rates)
        raise
    doubts, assets = Log("", options), reading.values[list(reading.assets)]
    if kind == "prices":
        doubt_prices(assets, frozenset(), doubts)
    else:
        doubt_returns(assets, doubts)
    if doubts.warnings:
        _require_kind(files, kind, options, rates)
    return reading


def _require_kind(files: list[FrameFile], kind: Kind, options: ReadOptions, rates: list[str]) -> None:
    """Raises if the reader, told nothing, takes the numbers for the other kind or refuses them."""
    for file in files:
        own_rates = [rate for rate in rates if rate in map(str, file.frame.columns)]
        try:
            evident = read_prices([file], options, other_columns=own_rates).kind
        except AmbiguousFile as question:
            # It asks about the kind or the unit only where the numbers move as returns do.
            evident = "returns" if question.option in ("values", "unit") else kind
        if evident != kind:
            alone = f"the numbers look like {evident}. Give its {kind}, as for the assets."
            raise DataError(f"{file.name}: {_OTHER_KIND[kind] if file is files[0] else alone}") from None
