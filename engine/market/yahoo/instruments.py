"""What kind of thing a symbol is, and what its numbers therefore mean."""

import re
from collections import defaultdict
from collections.abc import Mapping

import pandas as pd

from ...core.phrases import listing
from ..directory import securities
from .quotes import Quotes

BILLS = "^IRX"
_BILL_DAYS = 91
# Yahoo does not say which indices reinvest dividends. These do, as does any whose name says so.
_TOTAL_RETURN = {
    "^SP500TR",
    "^RUTTR",
    "^XNDX",
    "^XCMP",
    "^GDAXI",
    "^MDAXI",
    "^SDAXI",
    "^TECDAX",
    "^SSHI",
    "^BVSP",
    "^NZ50",
}
_TOTAL_RETURN_NAME = re.compile(r"\b((total|net|gross) return|N?TR)\b", re.IGNORECASE)
# Yields and volatilities have the type INDEX, just as stock indices have.
_NO_PRICE = re.compile(r"\^(IRX|FVX|TNX|TYX|V?VIX\w*|VX[NDO]|RVX|OVX|GVZ|MOVE|SKEW|INDIAVIX)")
_NO_PRICE_DOUBT = (
    "a yield or a volatility is no price, so its changes are not returns that anyone can earn. Use a fund instead, or "
    "name it as a rate or a volatility."
)
_DOUBTS = {
    "INDEX": "an index cannot be bought, and if it is a yield or a volatility its changes are no returns. Use a fund.",
    "FUTURE": "Yahoo joins one futures contract to the next, so the returns include jumps that no holder earns.",
    "CURRENCY": "an exchange rate leaves out the interest that the currency earns.",
    "MONEYMARKET": "a money-market fund's price stands still, and Yahoo may leave out its income. Use a bill fund.",
    "OPTION": "an option expires, so its past returns say little about those to come.",
}


def is_price_index(symbol: str, quotes: Quotes) -> bool:
    return quotes.is_index(symbol) and not _reinvests(symbol, quotes)


def _reinvests(symbol: str, quotes: Quotes) -> bool:
    return symbol in _TOTAL_RETURN or bool(_TOTAL_RETURN_NAME.search(quotes.long_name))


def doubts(assets: Mapping[str, Quotes], benchmark: Mapping[str, Quotes]) -> list[str]:
    """Warnings for the columns whose changes are not a holder's returns."""
    alike = defaultdict(list)
    for name, quotes in {**assets, **benchmark}.items():
        symbol = name.upper()
        kind = "INDEX" if quotes.is_index(symbol) else quotes.instrument
        stock_index = kind == "INDEX" and (symbol in securities() or _reinvests(symbol, quotes))
        if _NO_PRICE.fullmatch(symbol):
            alike[_NO_PRICE_DOUBT].append(name)
        elif name in assets and kind in _DOUBTS and not stock_index:
            alike[_DOUBTS[kind]].append(name)
    return [f"{listing(names, most=len(names))}: {doubt}" for doubt, names in alike.items()]


def effective_bill_rate(discount: "pd.Series[float]") -> "pd.Series[float]":
    """A 13-week bill at the discount rate d costs 1 − 91d/360, and is rolled 365/91 times a year. Both in per cent."""
    price = 1 - discount / 100 * _BILL_DAYS / 360
    return 100 * (price ** (-365 / _BILL_DAYS) - 1)
