"""Streamlit's command line, in a process where a stand-in answers for Yahoo."""

import tempfile
from pathlib import Path

import pandas as pd
import pytest
from streamlit.web import cli

from tests import yahoo_stand_in

NAMES = {
    "SPY": "SPDR S&P 500 ETF Trust",
    "AGG": "iShares Core U.S. Aggregate Bond ETF",
    "GLD": "SPDR Gold Shares",
    "NVDA": "NVIDIA Corporation",
    "KO": "The Coca-Cola Company",
    "ZZQX": "Zebra Quartz Income Fund",
}
ISIN = "IE00ZZQX0006"
BILL_DISCOUNT = 2.0
# A 91-day bill then costs 99.49444, and is rolled 365/91 times a year.
BILL_RATE = 100 * ((100 / 99.49444) ** (365 / 91) - 1)


def prices():
    walks = {name: yahoo_stand_in.random_walk("2012-01-02", "2024-12-31", seed) for seed, name in enumerate(NAMES)}
    return pd.DataFrame(walks)


def fill(yahoo):
    for symbol, series in prices().items():
        yahoo.add(symbol, series, name=NAMES[symbol], isin=ISIN if symbol == "ZZQX" else None)
    yahoo.add("^IRX", pd.Series(BILL_DISCOUNT, prices().index))
    return yahoo


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        fill(yahoo_stand_in.install(pytest.MonkeyPatch(), Path(folder)))
        cli.main()
