"""The reader on files as their vendors wrote them."""

import json

import numpy as np
import pandas as pd

from engine.market.files import DataFile, read_assumptions, read_prices
from engine.market.quality import jumps


def test_every_export_holds_what_is_published_of_it(reference):
    for expected in json.loads((reference / "exports" / "expected.json").read_text(encoding="utf-8")):
        found = read_prices([DataFile.open(reference / "exports" / expected["file"])]).summary()
        found |= {"assets": len(found["assets"]), "file": expected["file"], "note": expected["note"]}
        assert {key: found[key] for key in expected} == expected


def test_a_whole_index_is_read_as_pandas_reads_it(reference):
    path = reference / "sp500" / "adjclose_2013_2018.csv.gz"
    plain = pd.read_csv(path, index_col=0)
    reading = read_prices([DataFile.open(path)])
    assert "LOW" in reading.assets
    assert list(reading.assets) == list(plain.columns)
    np.testing.assert_array_equal(reading.values, plain)
    flagged = {(jump.asset, f"{jump.date:%Y-%m-%d}") for jump in jumps(reading.market()).itertuples()}
    assert {("DHR", "2016-07-05"), ("UA", "2016-03-23")} <= flagged


def test_published_assumptions_are_read_as_pandas_reads_them(reference):
    path = reference / "or_library" / "port5.csv"
    found = read_assumptions(DataFile.open(path))
    plain = pd.read_csv(path, index_col=0)
    np.testing.assert_array_equal(np.column_stack([found.mean, found.sd, found.correlation]), plain)
