"""Downloads kept on disk, one file a ticker."""

import json
import os
from datetime import datetime
from pathlib import Path
from urllib.parse import quote
from uuid import uuid4
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
from platformdirs import user_cache_path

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
        dates = pd.DatetimeIndex(np.array(kept["dates"], dtype="datetime64[us]"))
        closes = pd.Series(kept["closes"], index=dates, dtype=np.float64)
        zone, fetched = ZoneInfo(kept["zone"]).key, datetime.fromisoformat(kept["fetched"])
        return Quotes(closes, kept["currency"], zone, fetched, kept.get("long_name", ""), kept.get("instrument", ""))
    except (KeyError, TypeError) as error:
        raise ValueError(f"{path} holds no prices") from error


def write(folder: Path, symbol: str, quotes: Quotes) -> None:
    """Replace the ticker's file in one step, so that no thread or process can read half of it."""
    kept = {
        "currency": quotes.currency,
        "zone": quotes.zone,
        "fetched": quotes.fetched.isoformat(),
        "long_name": quotes.long_name,
        "instrument": quotes.instrument,
        "dates": np.datetime_as_string(quotes.closes.index.to_numpy(), unit="D").tolist(),
        "closes": quotes.closes.tolist(),
    }
    path = _path(folder, symbol)
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f"{uuid4().hex}.draft")
    try:
        draft.write_text(json.dumps(kept), encoding="utf-8")
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _path(folder: Path, symbol: str) -> Path:
    # The prefix keeps a ticker such as CON.DE from being one of Windows's device names.
    return folder / "yahoo" / f"closes-{quote(symbol, safe='')}.json"
