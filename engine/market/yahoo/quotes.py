"""One ticker's whole history, as a single download gave it."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import pandas as pd

from .adjustments import Faults

# Yahoo mends old prices now and then, so even a finished period is downloaded again after this long.
_LONGEST_KEPT = timedelta(days=30)
# A finished day can lack its close until the exchange opens again.
_KEPT_IF_SHORT = timedelta(hours=1)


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
    faults: Faults | None = None
    """What was found in the adjustments. None for an older cache file, which was never checked."""
    opens: "pd.Series[float] | None" = None
    """For an exchange rate: the rate at each day's start, up to the day of `fetched` itself."""

    def is_index(self, symbol: str) -> bool:
        return self.instrument == "INDEX" if self.instrument else symbol.startswith("^")

    def serves(self, end: date | None) -> bool:
        """Whether a new download would add nothing up to `end`."""
        age, last = now() - self.fetched, self.closes.index[-1].date()
        # An exchange rate's day ends with the next one's start.
        settled = last if self.opens is None else self.opens.index[-1].date() - timedelta(days=1)
        if end is not None and end <= settled:
            return age < _LONGEST_KEPT
        today = local_day(now(), self.zone)
        last_weekday = (pd.Timestamp(today) - pd.offsets.BDay()).date()
        return local_day(self.fetched, self.zone) == today and (last >= last_weekday or age < _KEPT_IF_SHORT)


def local_day(moment: datetime, zone: str) -> date:
    return moment.astimezone(ZoneInfo(zone)).date()
