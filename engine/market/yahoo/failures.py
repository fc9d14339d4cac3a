"""The ways in which a download fails, and what a user is told of each."""

import re
from collections import defaultdict
from collections.abc import Mapping
from enum import Enum

from ...core.errors import DataError
from ...core.phrases import listing

_UPGRADE = "If it lasts, upgrade yfinance (pip install --upgrade yfinance)."
# A class of share, perhaps before an exchange's suffix. F, L, T and V are suffixes themselves.
_SHARE_CLASS = re.compile(r"([A-Z]+)[./]((?![FLTV]$)[A-Z](\.[A-Z]{1,2})?)")


class Cause(Enum):
    """Each value is a message, to be filled with the tickers and a detail."""

    UNKNOWN = "Yahoo does not know {names}{detail}. Check the spelling and the exchange's suffix, as in SAP.DE."
    EMPTY = "Yahoo has no prices for {names} in these dates{detail}. Choose other dates or another ticker."
    NO_SHARES = "Yahoo has no capitalisation for {names}{detail}. Give the capitalisations as a table instead."
    NEGATIVE = (
        "Yahoo has a negative price for {names}{detail}, so returns have no meaning. Choose other dates or a file."
    )
    RATE_LIMIT = (
        "Yahoo's rate limit stopped the download of {names}{detail}. Wait a few minutes, then try again. " + _UPGRADE
    )
    OFFLINE = "Yahoo could not be reached for {names}{detail}. Check the network, or use bundled data or a file."
    BAD_REPLY = "Yahoo sent no usable reply for {names}{detail}. It may be down: try again later. " + _UPGRADE
    NOT_ASKED = "Yahoo was not asked for {names}{detail}. Correct or remove the unknown tickers, then try again."
    LIBRARY = (
        "The installed yfinance could not be used for {names}{detail}. Upgrade Frontier Lab and yfinance, or install "
        "the yfinance that pins.txt names."
    )

    @property
    def passing(self) -> bool:
        """Whether the same request may succeed later."""
        return self in (Cause.RATE_LIMIT, Cause.OFFLINE, Cause.BAD_REPLY, Cause.NOT_ASKED, Cause.LIBRARY)


class FetchError(DataError):
    """One download failed. The caller knows for which ticker."""

    def __init__(self, cause: Cause, detail: str = "") -> None:
        super().__init__(cause, detail)
        self.cause = cause
        self.detail = detail

    def about(self, *names: str) -> str:
        # Every ticker is named, since the user must know just which ones a result lacks.
        detail = f" ({self.detail})" if self.detail else ""
        message = self.cause.value.format(names=listing(names, most=len(names)), detail=detail)
        classes = [f"{found[1]}-{found[2]}" for name in names if (found := _SHARE_CLASS.fullmatch(name.upper()))]
        if classes and self.cause in (Cause.UNKNOWN, Cause.EMPTY):
            message += f" Yahoo writes a class of share with a hyphen: try {listing(classes)}."
        return message


def explain(failures: Mapping[str, FetchError]) -> list[str]:
    """One message for each set of tickers that failed alike."""
    alike = defaultdict(list)
    for name, failure in failures.items():
        alike[failure.cause, failure.detail].append(name)
    return [failures[names[0]].about(*names) for names in alike.values()]
