"""Loads what a study's [data] table names."""

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

from ..core.errors import DataError, StudyError
from ..core.phrases import listing
from ..estimates import Estimates, EstimateSettings, estimate
from ..market import yahoo
from ..market.assumptions import Assumptions
from ..market.files import (
    read_amounts,
    read_groups,
    read_scores,
)
from ..market.files.options import DecimalMark
from ..market.frequency import PERIODS_PER_YEAR
from ..market.market import Market
from ..market.quality import rate_warnings, screened
from ..problem import Constraints
from ..problem.scores import ESTIMATED, Scores
from .data import DataSettings
from .origins import Files, with_own_options
from .portfolio import Holdings, PortfolioSettings, holdings_of, own_names, selling_absent
from .series import with_benchmark, with_factors, with_inflation
from .study import Study


@dataclass(frozen=True, eq=False)
class Source:
    """A study's data, cut to its assets and dates."""

    data: Market | Assumptions
    market_caps: Mapping[str, float] | None = None
    warnings: tuple[str, ...] = ()
    assumed_periods: int = 1
    """For assumptions: how many of their periods make a year."""
    holdings: Holdings | None = None
    scores: Scores = field(default_factory=dict)
    problems: "tuple[Source | str, ...]" = ()
    """The data of each problem of a suite, or why they could not be loaded."""

    @property
    def assets(self) -> tuple[str, ...]:
        return self.data.assets

    @cached_property
    def digest(self) -> str:
        described = (self.data.digest, self.market_caps, self.warnings, self.assumed_periods, self.holdings)
        problems = [each if isinstance(each, str) else each.digest for each in self.problems]
        return hashlib.sha256(repr((*described, self.scores, *problems)).encode()).hexdigest()

    def constraints(self, study: Study) -> Constraints:
        """The study's, given the portfolio and the table of scores that they refer to."""
        held = None if self.holdings is None else {**self.holdings.weights, **self.holdings.absent}
        return study.constraints.given(held, self.scores)

    def market(self, purpose: str) -> Market:
        if isinstance(self.data, Assumptions):
            raise StudyError(f"{purpose} needs a history of prices, and assumptions have none. Choose other data.")
        return self.data

    def estimate(self, settings: EstimateSettings) -> Estimates:
        """Estimates from all the dates."""
        return estimate(self.data, settings, market_caps=self.market_caps, periods_per_year=self.assumed_periods)


def without_idle_downloads(study: Study) -> DataSettings:
    """The study's data, less Yahoo's capitalisations if nothing would use them."""
    idle = study.data.market_caps == "yahoo" and not study.uses_market_caps
    return study.data.changed(market_caps=None) if idle else study.data


def narrow(
    whole: Market | Assumptions, settings: DataSettings, files: Files, other_columns: tuple[str, ...] = ()
) -> Source:
    """The part of what was fetched that the settings choose, with its side tables."""
    if isinstance(whole, Assumptions):
        chosen = whole.select(settings.assets) if settings.assets else whole
        periods = PERIODS_PER_YEAR[settings.frequency] if settings.frequency else 1
        caps, doubts = _market_caps(settings, chosen.assets, files)
        return _with_scores(Source(chosen, caps, (*chosen.warnings, *doubts), periods), settings, files)
    market = _chosen(whole, settings, other_columns)
    sector_doubts: tuple[str, ...] = ()
    if settings.sectors:
        sectors = with_own_options(partial(read_groups, files(settings.sectors)), settings.read)
        market, sector_doubts = replace(market, sectors=sectors.by_asset), sectors.warnings
    warnings = (*screened(market).warnings, *rate_warnings(whole, other_columns))
    caps, doubts = _market_caps(settings, market.assets, files)
    return _with_scores(Source(market, caps, (*warnings, *doubts, *sector_doubts)), settings, files)


def _chosen(whole: Market, settings: DataSettings, other_columns: tuple[str, ...]) -> Market:
    levels = (settings.inflation,) if isinstance(settings.inflation, str) else ()
    if clash := [name for name in settings.assets or () if name in (*other_columns, *levels)]:
        held = "inflation" if clash[0] in levels else "rates or volatilities"
        raise StudyError(f"{listing(clash)} holds {held} in this study, so it cannot be an asset too.")
    factors = [name for name in settings.factors or () if name not in (settings.tickers or ())]
    no_assets = (*other_columns, *levels, *factors, settings.benchmark)
    market = replace(whole, frequency=settings.frequency)
    market = market.select(settings.assets or [name for name in market.assets if name not in no_assets])
    market = market.between(settings.start, settings.end)
    if settings.benchmark == "none":
        market = replace(market, benchmark=None)
    elif settings.benchmark and (not settings.tickers or settings.benchmark in market.series_beside):
        market = with_benchmark(market, settings.benchmark)
    return with_inflation(with_factors(market, settings), settings, other_columns)


def _with_scores(source: Source, settings: DataSettings, files: Files) -> Source:
    if settings.scores is None:
        return source
    read = partial(read_scores, files(settings.scores), usual_decimal=settings.read.decimal)
    table = with_own_options(read, settings.read)
    spelt = own_names(table.by_asset, source.assets)
    scores: dict[str, dict[str, float]] = {}
    for name, row in table.by_asset.items():
        # A row under an asset's exact name overrules one that is only spelt like it.
        asset = name if spelt.get(name, name) in table.by_asset else spelt[name]
        for heading, value in row.items():
            scores.setdefault(f"{heading} (table)" if heading in ESTIMATED else heading, {})[asset] = value
    return replace(source, scores=scores, warnings=(*source.warnings, *table.warnings))


def with_portfolio(
    source: Source,
    portfolio: PortfolioSettings,
    files: Files,
    latest: Callable[[], Market | Assumptions],
    decimal: DecimalMark | None = None,
    sells_absent: bool = False,
) -> Source:
    """The same, with the user's holdings. `latest` fetches what `up_to_date` names.

    A holding that is not among the assets is a mistake, unless a cap on turnover counts it as sold.
    """
    among = partial(holdings_of, portfolio, files=files, latest=latest, decimal=decimal)
    holdings = selling_absent(among, source.assets) if sells_absent else among(source.assets)
    return replace(source, holdings=holdings, warnings=(*source.warnings, *holdings.warnings))


def up_to_date(settings: DataSettings) -> DataSettings:
    """The settings that fetch the latest prices. Shares are valued and traded at those, whatever a study's dates."""
    return settings.changed(end=None)


def _market_caps(
    settings: DataSettings, assets: tuple[str, ...], files: Files
) -> tuple[dict[str, float] | None, tuple[str, ...]]:
    """The capitalisations, and the warnings from reading their file."""
    given = settings.market_caps
    if given is None or isinstance(given, dict):
        return given, ()
    if given == "equal":
        return dict.fromkeys(assets, 1.0), ()
    if given == "yahoo":
        return yahoo.fetch_market_caps(assets, currency=settings.currency), ()
    read = partial(read_amounts, files(given), "capitalisation", usual_decimal=settings.read.decimal)
    caps = with_own_options(read, settings.read)
    if bad := [name for name, cap in caps.by_asset.items() if cap <= 0]:
        raise DataError(f"{given}: the capitalisation of {listing(bad)} is not above zero.")
    return caps.by_asset, caps.warnings
