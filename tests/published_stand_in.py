"""Answers for Kenneth French's library and FRED, in the layouts that they use, with invented figures."""

import io
import zipfile
from urllib.error import URLError

import numpy as np
import pandas as pd

from engine.market import published

MONTHS = pd.date_range("1990-01-31", "2023-06-30", freq="ME")
DAYS = pd.bdate_range("2012-01-02", "2023-06-30")
COLUMNS = ["Mkt-RF", "SMB", "HML", "Mom", "RMW", "CMA"]
CPI = pd.Series((100 * 1.002 ** np.arange(len(MONTHS))).round(3), MONTHS.to_period("M").to_timestamp())


def factors(daily):
    """In per cent."""
    dates = DAYS if daily else MONTHS
    drawn = np.random.default_rng(5).normal(0.03, 0.8 if daily else 3, (len(dates), len(COLUMNS))).round(2)
    return pd.DataFrame(drawn, dates, COLUMNS).assign(RF=0.01 if daily else 0.25)


class StandIn:
    def __init__(self, monkeypatch, folder):
        self.asked, self.down, self.reply = [], False, None
        monkeypatch.setenv("FRONTIER_LAB_CACHE", str(folder))
        monkeypatch.setattr(published, "transport", self)

    def __call__(self, address):
        self.asked.append(address)
        if self.down:
            raise URLError("Name or service not known")
        if self.reply is not None:
            return self.reply
        if address.startswith(published.FRED):
            return CPI.to_csv(header=["CPIAUCNS"], index_label="observation_date").encode()
        return _french(address.rpartition("/")[2])


def _french(name):
    daily = "daily" in name
    table = factors(daily)
    if "Momentum" in name:
        table = table[["Mom"]].set_axis(["Mom   "], axis=1)
    elif "5_Factors" in name:
        table = table.drop(columns="Mom").iloc[24:].assign(SMB=1.0)
    else:
        table = table[["Mkt-RF", "SMB", "HML", "RF"]]

    def lines(rows, stamp):
        return [",".join(["", *rows.columns])] + [
            ",".join([day.strftime(stamp), *(f"{value:8.2f}" for value in row)])
            for day, row in zip(rows.index, rows.to_numpy(), strict=True)
        ]

    text = [
        "A line about the file, with a comma.",
        "And another.",
        "",
        *lines(table, "%Y%m%d" if daily else "%Y%m"),
        "",
    ]
    if not daily:
        text += [" Annual Factors: January-December ", *lines(table.resample("YE").sum(), "  %Y"), ""]
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr(name.replace("_CSV.zip", ".csv"), "\r\n".join([*text, "Copyright 2023"]))
    return packed.getvalue()
