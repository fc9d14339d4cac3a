"""The study's [data] table."""

from datetime import date
from typing import Annotated, Literal, Self

import numpy as np
import pandas as pd
from pydantic import Field, ValidationInfo, field_validator, model_validator

from ..core.errors import DataError, StudyError
from ..core.phrases import listing
from ..core.settings import Count, Number, Settings, a_yearly_fraction, one_of
from ..market.assumptions import Assumptions
from ..market.bundled import DATASETS
from ..market.files import ReadOptions
from ..market.frequency import Frequency
from ..market.market import UsualSeries
from ..market.published import DOWNLOADS

Names = Annotated[tuple[str, ...], Field(min_length=1)]
Origin = Literal["dataset", "tickers", "files", "assumptions"]
ORIGINS: tuple[Origin, ...] = ("dataset", "tickers", "files", "assumptions")

_IN_PLACE_OF_A_TABLE = {
    "benchmark": "this is the name of a column. For a Series of prices, make the market with "
    "engine.from_prices(prices, benchmark=series).",
    "scores": "this is the path of a file. For a DataFrame, give each limit its column, as in "
    'limits=[{"name": "ESG", "values": frame["ESG"], "min": 60}].',
}


class SyntheticSettings(Settings):
    stocks: Count = Field(100, description="How many stocks to invent.")
    years: Count = Field(10, description="How many years of daily prices to draw.")
    seed: Count = Field(0, description="The same seed gives the same market.")


class TypedAssumptions(Settings):
    """An assumptions table written into the study itself."""

    assets: Names
    mean: tuple[Number, ...]
    sd: tuple[Number, ...]
    correlation: tuple[tuple[Number, ...], ...]

    def build(self) -> Assumptions:
        if any(len(row) != len(self.assets) for row in self.correlation):
            raise DataError(f"The assumptions: each row of correlations needs {len(self.assets)} values.")
        return Assumptions(self.assets, np.array(self.mean), np.array(self.sd), np.array(self.correlation))


class DataSettings(Settings):
    dataset: Annotated[str, one_of(DATASETS)] | None = Field(None, description="Example prices that need no network.")
    tickers: Annotated[Names, Field(max_length=600)] | None = Field(
        None, description="Symbols as Yahoo Finance spells them, such as AAPL or SAP.DE."
    )
    files: Names | None = Field(None, description="Tables of dated prices or returns.")
    assumptions: str | TypedAssumptions | None = Field(
        None, description="Each asset's expected return, volatility and correlations, in place of a history."
    )
    assets: Names | None = Field(None, description="What may be bought; unset, everything but the benchmark.")
    benchmark: str | None = Field(None, description="The index or fund to compare with.")
    start: date | None = Field(None, description="The first date to use.")
    end: date | None = Field(None, description="The last date to use.")
    frequency: Frequency | None = Field(None, description="The length of one period, over which returns are measured.")
    currency: str | None = Field(None, description="The currency to convert Yahoo's prices to; unset, the commonest.")
    market_caps: str | dict[str, Annotated[Number, Field(gt=0)]] | None = Field(
        None, description="Each asset's market capitalisation."
    )
    sectors: str | None = Field(None, description="A table of each asset's sector or group.")
    scores: str | None = Field(
        None, description="A table with a row for each asset and a column for each score, such as ESG or duration."
    )
    series: tuple[str, ...] = Field(
        (),
        max_length=20,
        description="Where else to look for the columns of inflation, factors, risk-free rates and the benchmark: "
        "files, bundled data sets or downloads.",
    )
    inflation: Annotated[Number, Field(gt=-0.5, le=1)] | str | None = Field(
        None, description="A column of price levels, such as the CPI, or a yearly rate; unset, the data set's own."
    )
    real: Annotated[bool, Field(strict=True)] = Field(
        False, description="Real returns: every return and rate is net of inflation, and all money is today's."
    )
    factors: Annotated[tuple[str, ...], Field(max_length=50)] | None = Field(
        None, description="The columns that are factors, such as market, size and value; unset, the data set's own."
    )
    long_only_factors: tuple[str, ...] = Field(
        (), description="Those of a file's factors that are total returns, and so are taken net of the risk-free rate."
    )
    synthetic: SyntheticSettings = SyntheticSettings()
    read: ReadOptions = ReadOptions()

    @property
    def origin(self) -> Origin:
        return next((name for name in ORIGINS if getattr(self, name) is not None), "dataset")

    @property
    def usual(self) -> UsualSeries:
        """The series that come with a bundled data set."""
        return DATASETS[self.dataset].usual if self.dataset else UsualSeries()

    @property
    def file_names(self) -> tuple[str, ...]:
        """Every file that these settings name."""
        side = [self.assumptions, None if self.market_caps in ("yahoo", "equal") else self.market_caps, self.sectors]
        side += [name for name in self.series if name not in DATASETS and name not in DOWNLOADS]
        return (*(self.files or ()), *(name for name in (*side, self.scores) if isinstance(name, str)))

    @field_validator("benchmark", "scores", mode="before")
    @classmethod
    def _no_tables(cls, given: object, info: ValidationInfo) -> object:
        if isinstance(given, dict | pd.DataFrame | pd.Series):
            raise ValueError(_IN_PLACE_OF_A_TABLE[str(info.field_name)])
        return given

    @field_validator("start", "end", mode="before")
    @classmethod
    def _no_timestamps(cls, given: object) -> object:
        # pydantic would take a number, or a text of digits, for seconds since 1970.
        if isinstance(given, int | float) or (isinstance(given, str) and given.isdigit()):
            raise ValueError(f'{given} is no date. Write it as in "2012-01-31".')
        return given

    _a_fraction = field_validator("inflation", mode="before")(a_yearly_fraction)

    def require_no_history(self, what: str) -> None:
        """Raises for the keys that need dates."""
        dated = [key for key in ("start", "end", "benchmark", "factors", "series") if getattr(self, key)]
        dated += ["a column of inflation"] * isinstance(self.inflation, str)
        if dated := [key for key in dated if (key, self.benchmark) != ("benchmark", "none")]:
            raise StudyError(f"{what} have no history, so {listing(dated)} cannot apply.")
        if self.real:
            raise StudyError(
                f"{what} state their own returns, so real cannot apply. Give them, and the risk-free rate, net of "
                "inflation."
            )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if len(given := [name for name in ORIGINS if getattr(self, name) is not None]) > 1:
            raise ValueError(f"{listing(given)} are each a source of data. Keep one.")
        if self.start and self.end and self.start > self.end:
            raise ValueError(f"the start, {self.start}, is after the end, {self.end}.")
        if self.assumptions is not None:
            try:
                self.require_no_history("assumptions")
            except StudyError as error:
                raise ValueError(str(error)) from error
        if self.synthetic != SyntheticSettings() and self.dataset != "synthetic":
            raise ValueError('the synthetic table counts only with dataset = "synthetic".')
        if self.currency is not None and self.tickers is None:
            raise ValueError("only prices from Yahoo (tickers) can be converted to a currency.")
        return self
