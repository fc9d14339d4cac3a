"""Gives a market the series that are no assets: inflation, factors, a risk-free rate and a benchmark.

Each is a column of the study's own data or, failing that, of the first source in `data.series` that has it.
"""

from collections.abc import Iterable
from dataclasses import replace

import pandas as pd

from ..core.errors import DataError, StudyError
from ..core.phrases import listing, suggestion
from ..market.inflation import at_steady_rate, net_of_inflation, with_price_levels
from ..market.market import Market
from .data import DataSettings

_LEAD = pd.Timedelta(days=4)


def with_benchmark(market: Market, name: str) -> Market:
    """A benchmark from another source joins the table, over the table's own span."""
    home = market.home_of(name)
    if home is market:
        return replace(market, benchmark=name)
    dates = market.table.index
    prices = home.table[name].dropna().loc[dates[0] - _LEAD : dates[-1] + _LEAD]
    if len(prices) < 2:
        raise DataError(f'The benchmark "{name}" has no returns in these dates. {_span(home, name)}')
    table, unknown = market.table.join(prices, how="outer"), market.unknown_moves
    if unknown is not None or home.unknown_moves is not None:
        parts = [market.unknown_moves, None if home.unknown_moves is None else home.unknown_moves[[name]]]
        unknown = pd.concat([part.reindex(table.index, fill_value=False) for part in parts if part is not None], axis=1)
        unknown = unknown.reindex(columns=table.columns, fill_value=False)
    return replace(
        market,
        table=table,
        benchmark=name,
        unknown_moves=unknown if market.unknown_moves is not None or _any(unknown) else None,
        long_names={**market.long_names, **({name: home.long_names[name]} if name in home.long_names else {})},
        price_only=(*market.price_only, *([name] if name in home.price_only else [])),
        warnings=(*market.warnings, *_foreign(market, [name])),
    )


def _any(flags: pd.DataFrame | None) -> bool:
    return flags is not None and bool(flags.to_numpy().any())


def with_factors(market: Market, settings: DataSettings) -> Market:
    """Its `factors` are a market of their own, on their own dates."""
    if not (names := tuple(dict.fromkeys(market.usual.factors if settings.factors is None else settings.factors))):
        return market if settings.factors is None else replace(market, factors=None, long_only_factors=())
    if stray := [name for name in settings.long_only_factors if name not in names]:
        raise StudyError(f"data.long_only_factors: {listing(stray)} is no factor. {suggestion(stray[0], names)}")
    nominal = market.nominal
    homes = {name: nominal.home_of(name) for name in names}
    table = pd.concat({name: home.table[name].dropna() for name, home in homes.items()}, axis=1, sort=True)
    gaps = {name: home.unknown_moves[name] for name, home in homes.items() if home.unknown_moves is not None}
    unknown = pd.DataFrame({name: gap.reindex(table.index, fill_value=False) for name, gap in gaps.items()})
    factors = Market(
        table,
        names,
        name="The factors",
        unknown_moves=unknown.reindex(columns=table.columns, fill_value=False) if gaps else None,
        long_names={name: home.long_names[name] for name, home in homes.items() if name in home.long_names},
    )
    stated = (*settings.long_only_factors, market.benchmark)
    # Whatever is traded on an exchange, or is an example's asset, is held long.
    long_only = [name for name, home in homes.items() if name in stated or home.bundled or home.traded]
    warnings = (*market.warnings, *_foreign(market, names))
    return replace(market, factors=factors, long_only_factors=tuple(long_only), warnings=warnings)


def with_inflation(market: Market, settings: DataSettings, no_prices: Iterable[str]) -> Market:
    """With its price level, and net of that where the settings ask for real returns."""
    given = market.usual.inflation if settings.inflation is None else settings.inflation
    if market.real and settings.inflation is None:
        return market
    real, market = settings.real or market.real, market.nominal
    if isinstance(given, str):
        market = _from_first_level(with_price_levels(market, market.series(given)))
        market = replace(market, warnings=(*market.warnings, *_foreign(market, [given])))
    elif given is not None:
        market = at_steady_rate(market, given)
    return net_of_inflation(market, [*no_prices, str(given)]) if real else market


def _from_first_level(market: Market) -> Market:
    """A table of returns has no row for the start of its first period, and so no price level for it."""
    level = market.price_level
    assert level is not None
    opens_unknown = len(level) > 3 and pd.isna(level.iloc[0]) and pd.notna(level.iloc[1])
    if market.unknown_moves is None or level.name not in market.table.columns or not opens_unknown:
        return market
    left_out = (
        f'The first return, of {level.index[1]:%Y-%m-%d}, is left out: the inflation "{level.name}" has no level '
        "before it."
    )
    return replace(market.between(level.index[2].date()), warnings=(*market.warnings, left_out))


def _foreign(market: Market, names: Iterable[str]) -> list[str]:
    homes = {name: market.home_of(name).currency for name in names}
    if market.currency is None or not (other := [name for name in homes if homes[name] not in (None, market.currency)]):
        return []
    return [
        f"The assets are in {market.currency}, but {listing(other)} in {homes[other[0]]}, and nothing was converted. "
        "Use series of one currency."
    ]


def _span(home: Market, name: str) -> str:
    dates = home.table[name].dropna().index
    return f"It runs from {dates[0]:%Y-%m-%d} to {dates[-1]:%Y-%m-%d}." if len(dates) else "It is empty."
