"""Yahoo's search for symbols."""

from functools import lru_cache
from typing import Any

from ...core.errors import DataError
from ..directory import Security
from . import cache, client
from .failures import FetchError

# The types that have a history of prices worth holding. Options and private companies do not.
_KINDS = {
    "EQUITY": "Stock",
    "ETF": "ETF",
    "MUTUALFUND": "Mutual fund",
    "INDEX": "Index",
    "CRYPTOCURRENCY": "Crypto",
    "CURRENCY": "Currency",
    "FUTURE": "Future",
}
_MOST_MATCHES = 8
_LONGEST_TEXT = 200


def search(text: str) -> list[Security]:
    """Up to eight securities that Yahoo finds for a name, a symbol or an ISIN, the best first.

    Answers are remembered in the process. Raises a DataError if Yahoo cannot be asked.
    """
    text = " ".join(text.split())
    if not text:
        return []
    if len(text) > _LONGEST_TEXT:
        raise DataError(f"A search takes at most {_LONGEST_TEXT} characters. Give one name, symbol or ISIN.")
    try:
        return list(_remembered(text.upper(), client.session_or_default()))
    except FetchError as failure:
        raise DataError(failure.about(f'symbols that match "{text}"')) from failure


@lru_cache(maxsize=256)
def _remembered(text: str, session: Any) -> tuple[Security, ...]:
    # Twice as many are asked for, since some have no prices.
    matches = client.Client(session, cache.default_folder()).search(text, 2 * _MOST_MATCHES)
    found = {match["symbol"]: _security(match) for match in matches if match.get("quoteType") in _KINDS}
    return tuple(found.values())[:_MOST_MATCHES]


def _security(match: dict[str, Any]) -> Security:
    name = match.get("longname") or match.get("shortname") or ""
    exchange = match.get("exchDisp") or match.get("exchange") or ""
    return Security(match["symbol"], name.strip(), _KINDS[match["quoteType"]], exchange)
