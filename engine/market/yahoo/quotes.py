"""One ticker's whole history, as a single download gave it."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import pandas as pd

# Yahoo mends old prices now and then, so even a finished period is downloaded again after this long.
_LONGEST_KEPT = timedelta(days=30)


def now() -> datetime:
    return datetime.now(UTC)


@dataclass(frozen=True, eq=False)
class Quotes:
    """Each dividend or split rescales all earlier adjusted closes, so two downloads are never joined."""

    closes: "pd.Series[float]"
    """Adjusted closes by the exchange's own dates, up to the day before `fetched`."""
    currency: str | None
    zone: str
    fetched: datetime
    long_name: str = ""
    instrument: str = ""
    """Yahoo's type, such as EQUITY or INDEX. Like the name, it is empty in older cache files."""

    def serves(self, end: date | None) -> bool:
        """Whether a new download would add nothing up to `end`."""
        fetched_on = local_day(self.fetched, self.zone)
        if fetched_on == local_day(now(), self.zone):
            return True
        return end is not None and end < fetched_on and now() - self.fetched < _LONGEST_KEPT


def local_day(moment: datetime, zone: str) -> date:
    return moment.astimezone(ZoneInfo(zone)).date()
