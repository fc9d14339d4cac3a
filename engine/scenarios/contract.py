"""An option contract as a user states it."""

import re
from typing import Literal, Self

from pydantic import Field, model_validator

from ..core.settings import Number, Settings

MOST_VOLATILITY = 5.0
MOST_YEARS = 30.0


class Contract(Settings):
    name: str = Field(min_length=1, description="What the contract is called among the assets.")
    underlying: str = Field(description="The asset or index whose price decides what the option pays.")
    type: Literal["put", "call"] = Field(description="A put pays if the price ends below the strike, a call if above.")
    strike: Number | str = Field(
        "atmf", description="A price, a share of today's price such as 95%, or atmf: at the money forward."
    )
    expiry: Number = Field(1.0, description="The years until the option pays.")
    volatility: Number | str | None = Field(
        None, description="The implied volatility: a yearly fraction such as 0.2, or a column of it in per cent."
    )
    dividend_yield: Number = Field(0.0, description="The underlying's yearly dividends, as a share of its price.")
    adjusted: bool = Field(
        False, description="Whether the underlying's history has dividends added back, which an option does not get."
    )
    premium: Number | None = Field(None, description="A quoted price for one unit, in place of the model's.")
    max_written: Number = Field(
        0.0, description="The most premium that writing it may take in, as a share of wealth; at 0 it is bought only."
    )

    @property
    def strike_share(self) -> float | None:
        """The strike over the spot, where it is given so."""
        found = re.fullmatch(r"\s*([-+]?(?:\d+\.?\d*|\.\d+))\s*%\s*", str(self.strike))
        return float(found[1]) / 100 if found else None

    @model_validator(mode="after")
    def _sensible(self) -> Self:
        if fault := self._strike_fault() or self._volatility_fault() or self._other_fault():
            raise ValueError(f'"{self.name}" {fault}')
        return self

    def _strike_fault(self) -> str | None:
        size = self.strike_share if isinstance(self.strike, str) else self.strike
        if size is None and self.strike != "atmf":
            return f'has the strike "{self.strike}". Give a price as a number, a share of spot as "95%", or "atmf".'
        return f"has a strike of {self.strike}. It must be above zero." if size is not None and size <= 0 else None

    def _volatility_fault(self) -> str | None:
        if self.volatility is None and self.premium is None:
            return "has no volatility. Give a yearly fraction, a column of implied volatility, or a quoted premium."
        if isinstance(self.volatility, float) and not 0 < self.volatility <= MOST_VOLATILITY:
            return (
                f"has a volatility of {self.volatility:g}. It must be above zero and at most {MOST_VOLATILITY:g}: "
                "for 20% a year, give 0.2."
            )
        return None

    def _other_fault(self) -> str | None:
        if not 0 < self.expiry <= MOST_YEARS:
            return f"has an expiry of {self.expiry:g}. It is in years, above zero and at most {MOST_YEARS:g}."
        if not abs(self.dividend_yield) <= 0.5:
            return f"has a dividend yield of {self.dividend_yield:g}. It is a fraction: for 2% a year, give 0.02."
        if self.premium is not None and self.premium <= 0:
            return f"has a premium of {self.premium:g}. It must be above zero."
        if self.max_written < 0:
            return f"has a max_written of {self.max_written:g}. Give it as a size: for 5% of wealth, 0.05."
        return None
