"""The ways in which a download fails, and what a user is told of each."""

from collections import defaultdict
from collections.abc import Mapping
from enum import Enum

from ...errors import DataError
from ...wording import listing


class Cause(Enum):
    """Each value is a message, to be filled with the tickers and a detail."""

    UNKNOWN = "Yahoo does not know {names}{detail}. Check the spelling and the exchange's suffix, as in SAP.DE."
    EMPTY = "Yahoo has no prices for {names} in these dates{detail}. Choose other dates or another ticker."
    NO_SHARES = "Yahoo has no capitalisation for {names}{detail}. Give the capitalisations as a table instead."
    RATE_LIMIT = "Yahoo's rate limit stopped the download of {names}{detail}. Wait a few minutes, then try again."
    OFFLINE = "Yahoo could not be reached for {names}{detail}. Check the network, or use bundled data or a file."
    BAD_REPLY = "Yahoo sent no usable reply for {names}{detail}. It may be down: try again later."

    @property
    def passing(self) -> bool:
        """Whether the same request may succeed later."""
        return self in (Cause.RATE_LIMIT, Cause.OFFLINE, Cause.BAD_REPLY)


class FetchError(DataError):
    """One download failed. The caller knows for which ticker."""

    def __init__(self, cause: Cause, detail: str = "") -> None:
        super().__init__(cause, detail)
        self.cause = cause
        self.detail = detail

    def about(self, *names: str) -> str:
        # Every ticker is named, since the user must know just which ones a result lacks.
        detail = f" ({self.detail})" if self.detail else ""
        return self.cause.value.format(names=listing(names, most=len(names)), detail=detail)


def explain(failures: Mapping[str, FetchError]) -> list[str]:
    """One message for each set of tickers that failed alike."""
    alike = defaultdict(list)
    for name, failure in failures.items():
        alike[failure.cause, failure.detail].append(name)
    return [failures[names[0]].about(*names) for names in alike.values()]
