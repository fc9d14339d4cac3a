"""One table in random spellings, and random damage. FRONTIER_LAB_FUZZ multiplies the number of cases."""

import contextlib
import csv
import gzip
import io
import os
import random

import numpy as np
import pandas as pd
import pytest

from engine.core.errors import DataError
from engine.market.files import AmbiguousFile, DataFile, Reading, read_amounts, read_assumptions, read_groups

EFFORT = int(os.environ.get("FRONTIER_LAB_FUZZ", "1"))
NAMES = ["LOW", "OPEN", "NA", "0700", "BRK.B", "Nestlé", "S&P 500", "Smith, Jones", "MSFT"]
DATE_PATTERNS = {
    "ymd": ["%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%Y-%m-%dT00:00:00+09:00", "%Y-%m-%d 16:00:00", "%y-%m-%d", "serial"],
    "dmy": ["%d/%m/%Y", "%d.%m.%Y", "%d.%m.%y", "%d-%b-%y", "%d %B %Y", "%d-%m-%Y 17:30"],
    "mdy": ["%m/%d/%Y", "%m/%d/%y", "%b %d, %Y", "%m/%d/%Y 4:00 PM"],
}


def invent(rng):
    """A table with late listings and gaps, its kind, and its count of decimals."""
    draw = np.random.default_rng(rng.getrandbits(32))
    count, names = rng.choice([4, 7, 12, 30, 70]), rng.sample(NAMES, rng.randint(2, 4))
    start = pd.Timestamp("1985-01-01") + pd.Timedelta(days=rng.randrange(11_000))
    dates = pd.date_range(start, periods=count, freq=rng.choice(["B", "B", "D", "W-FRI", "MS", "ME", "QE"]))
    moves = draw.normal(0, 0.02, (count, len(names)))
    kind, digits = ("returns", 4) if count >= 30 and rng.random() < 0.4 else ("prices", rng.choice([2, 2, 3, 4]))
    values = moves if kind == "returns" else 10 ** draw.uniform(0.5, 5, len(names)) * np.exp(moves.cumsum(axis=0))
    values[1:-1, 1:][draw.random((count - 2, len(names) - 1)) < 0.1] = np.nan
    values[: rng.choice([0, 0, 2]), -1] = np.nan
    return pd.DataFrame(values.round(digits) + 0.0, dates, names), kind, digits


def write(table, kind, digits, rng):
    """The table as a file in a random dialect, and the true answer to any question about it."""
    order = rng.choice(list(DATE_PATTERNS))
    pattern = rng.choice(DATE_PATTERNS[order])
    decimal, group = rng.choice([(".", ""), (".", ""), (".", ","), (".", "'"), (",", ""), (",", "."), (",", "\xa0")])
    unit = rng.choice(["fraction", "percent"]) if kind == "returns" else None
    dress = rng.choice({None: ["{}", "{}", "${}", "{} €"], "fraction": ["{}"], "percent": ["{}", "{}%"]}[unit])
    missing = rng.choice(["", "", "NA", "null", "#N/A", "-", "."])

    def number(value):
        text = f"{100 * value:,.2f}" if unit == "percent" else f"{value:,.{digits}f}"
        return missing if np.isnan(value) else dress.format(text.translate({ord(","): group, ord("."): decimal}))

    dated = [
        (str((day - pd.Timestamp("1899-12-30")).days) if pattern == "serial" else day.strftime(pattern), values)
        for day, values in zip(table.index, table.to_numpy(), strict=True)
    ][:: rng.choice([1, -1])]
    names, heading = list(table.columns), rng.choice(["Date", "date", "Datum", "Fecha"])
    layout = rng.choice(["wide", "wide", "long", "bars"])
    if layout == "wide":
        header, body = [[heading, *names]], [[day, *map(number, values)] for day, values in dated]
    elif layout == "long":
        header = [["Symbol", heading, "Value"]]
        body = [[name, day, number(values[at])] for at, name in enumerate(names) for day, values in dated]
    else:
        header = [["Price", *["Open"] * len(names), *["Close"] * len(names)], ["Ticker", *names * 2], [heading]]
        body = [[day, *map(number, 2 * values), *map(number, values)] for day, values in dated]
    if rng.random() < 0.3:
        body.insert(rng.randrange(len(body)), [])
    above = rng.choice([[], [], [["Closing figures; daily, as of 2020"]], [["Made on", "2021-03-04"], []]])
    below = rng.choice([[], [], [[], ["Source: a vendor, 2021"]], [["No warranty."]]])
    separator, end, stream = rng.choice(",;\t|"), rng.choice(["\n", "\r\n", "\r"]), io.StringIO()
    stream.write(f"sep={separator}{end}" * (rng.random() < 0.15))
    writer = csv.writer(stream, delimiter=separator, lineterminator=end, quoting=rng.choice([0, 0, csv.QUOTE_ALL]))
    trailing = [""] * (rng.random() < 0.2)
    writer.writerows(row + trailing for row in [*above, *header, *body, *below])
    content = stream.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    truth = {"date_order": order, "decimal": "point" if decimal == "." else "comma", "values": kind, "unit": unit}
    return gzip.compress(content) if rng.random() < 0.1 else content, truth


def test_every_spelling_gives_the_same_table_or_a_question_whose_answer_does(read):
    cases, asked = 300 * EFFORT, 0
    for seed in range(cases):
        rng = random.Random(seed)
        table, kind, digits = invent(rng)
        content, truth = write(table, kind, digits, rng)
        answers, reading = {}, None
        while reading is None:
            try:
                reading = read(content, **answers)
            except AmbiguousFile as question:
                assert question.option not in answers and truth.get(question.option) in question.choices, seed
                answers[question.option] = truth[question.option]
        asked += bool(answers)
        assert (reading.kind, reading.assets) == (kind, tuple(table.columns)), seed
        assert list(reading.values.index) == list(table.index), seed
        assert np.array_equal(reading.values, table, equal_nan=True), seed
        assert reading.checksum == Reading("", kind, table).checksum, seed
    assert asked < 0.1 * cases


def test_the_checksum_follows_dates_and_values_alone():
    table = invent(random.Random(0))[0]
    nudged, emptied = table.copy(), table.copy()
    nudged.iloc[0, 0] *= 1 + 1e-9
    emptied.iloc[0, 0] = np.nan
    same = [table, table.iloc[:, ::-1], table.add_prefix("x"), table * (1 + 1e-15)]
    different = [table, nudged, emptied, table.shift(1, freq="D"), table * 10, -table]
    assert len({Reading("", "prices", one).checksum for one in same}) == 1
    assert len({Reading("", "prices", one).checksum for one in different}) == len(different)


def damage(content, rng):
    damaged = bytearray(content)
    for _ in range(rng.choice([1, 1, 3, 20])):
        at = rng.randrange(len(damaged) + 1)
        piece = rng.choice([b"", b",", b";", b'"', b"\n", b"-", b"e9", b"0", b"%", b" ", b"<", rng.randbytes(2)])
        damaged[at : at + rng.choice([0, 1, 1, 5, 50, len(damaged) * (rng.random() < 0.2)])] = piece
    return bytes(damaged)


def outcome(reader, content):
    try:
        reader(content)
    except DataError as error:
        assert str(error).startswith("prices.csv") and len(str(error)) < 1500, content
        return "refused"
    return "read"


def test_damaged_text_is_read_or_refused_clearly(read):
    def load(content):
        reading = read(content)
        json_safe = np.isfinite([reading.summary()["first_value"], reading.summary()["last_value"]]).all()
        assert json_safe and reading.values.index.is_unique and reading.values.index.is_monotonic_increasing
        with contextlib.suppress(DataError):
            reading.market().history()

    outcomes = set()
    for seed in range(300 * EFFORT):
        rng = random.Random(seed)
        content = rng.randbytes(rng.randrange(200)) if seed % 10 == 0 else damage(write(*invent(rng), rng)[0], rng)
        outcomes.add(outcome(load, content))
    assert outcomes == {"read", "refused"}


def test_damaged_binary_files_are_read_or_refused_clearly(read, workbook):
    rng = random.Random(0)
    table = invent(rng)[0]
    book = workbook(Prices=[["Date", "A"], *([day, 1.5] for day in table.index)])
    samples = [table.to_parquet()] * 40 + [book] * 10
    assert "refused" in {outcome(read, damage(content, rng)) for content in samples * EFFORT}


@pytest.mark.parametrize("reader", [read_assumptions, read_groups, lambda file: read_amounts(file, "weights")])
def test_damaged_side_tables_are_read_or_refused_clearly(reader):
    rng = random.Random(0)
    samples = [b"asset,mean,sd,A,B\nA,0.05,0.1,1,0.5\nB,0.08,0.2,0.5,1\n", b"asset;weight\nA;60%\nB;40%\n"]
    damaged = [damage(content, rng) for content in samples * 40 * EFFORT]
    assert {outcome(lambda one: reader(DataFile("prices.csv", one)), content) for content in damaged} == {
        "read",
        "refused",
    }
