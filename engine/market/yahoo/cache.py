"""Downloads kept on disk, one file a ticker."""

import json
import os
from datetime import datetime
from pathlib import Path
from typing import Any
from urllib.parse import quote
from uuid import uuid4
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
from platformdirs import user_cache_path

from .adjustments import Fault
from .quotes import Quotes


def default_folder() -> Path:
    return Path(os.environ.get("FRONTIER_LAB_CACHE") or user_cache_path("frontier-lab", appauthor=False))


def read(folder: Path, symbol: str) -> Quotes | None:
    """The kept download, if there is one. Raises ValueError if its file is damaged."""
    path = _path(folder, symbol)
    if not path.is_file():
        return None
    try:
        kept = json.loads(path.read_bytes())
        closes, opens = _series(kept), _series(kept["opens"]) if kept.get("opens") else None
        found = kept.get("faults")
        faults = None if found is None else tuple((pd.Timestamp(day), Fault[name]) for day, name in found)
        zone, fetched = ZoneInfo(kept["zone"]).key, datetime.fromisoformat(kept["fetched"])
        name, instrument = kept.get("long_name", ""), kept.get("instrument", "")
        return Quotes(closes, kept["currency"], zone, fetched, name, instrument, faults, opens)
    except (KeyError, TypeError) as error:
        raise ValueError(f"{path} holds no prices") from error


def write(folder: Path, symbol: str, quotes: Quotes) -> None:
    kept = {
        "currency": quotes.currency,
        "zone": quotes.zone,
        "fetched": quotes.fetched.isoformat(),
        "long_name": quotes.long_name,
        "instrument": quotes.instrument,
        **_plain(quotes.closes),
        "faults": None if quotes.faults is None else [(f"{day:%Y-%m-%d}", fault.name) for day, fault in quotes.faults],
        "opens": None if quotes.opens is None else _plain(quotes.opens),
    }
    store(_path(folder, symbol), json.dumps(kept).encode())


def store(path: Path, content: bytes) -> None:
    """Replace a file in one step, so that no thread or process can read half of it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f"{uuid4().hex}.draft")
    try:
        draft.write_bytes(content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def not_stored(error: OSError) -> str:
    """The note for a download that the cache could not take."""
    return f"Downloads could not be cached ({error.strerror}). Set FRONTIER_LAB_CACHE to a writable folder."


def _plain(prices: "pd.Series[float]") -> dict[str, Any]:
    return {"dates": np.datetime_as_string(prices.index.to_numpy(), unit="D").tolist(), "closes": prices.tolist()}


def _series(kept: dict[str, Any]) -> "pd.Series[float]":
    if not kept["dates"]:
        raise ValueError("There is no date")
    dates = pd.DatetimeIndex(np.array(kept["dates"], dtype="datetime64[us]"))
    return pd.Series(kept["closes"], index=dates, dtype=np.float64)


def _path(folder: Path, symbol: str) -> Path:
    # The prefix keeps a ticker such as CON.DE from being one of Windows's device names.
    return folder / "yahoo" / f"closes-{quote(symbol, safe='')}.json"
