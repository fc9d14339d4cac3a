import bz2
import gzip
import io
import lzma
import pickle
import zipfile
from datetime import date

import pandas as pd
import pytest
from pydantic import ValidationError

from engine.core.errors import DataError
from engine.market.files import AmbiguousFile, DataFile, ReadOptions, limits, read_prices

TEXT = "Date,A\n2024-01-15,1.234\n2024-01-16,1.236\n2024-01-17,1.238\n"
A = {"2024-01-15": 1.234, "2024-01-16": 1.236, "2024-01-17": 1.238}
ROWS = [["Date", "A"], *([date.fromisoformat(day), price] for day, price in A.items())]


def zipped(**members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress, lambda content: zipped(one=content)])
def test_packed_text_is_told_by_its_content(pack, read, held):
    assert held(read(pack(TEXT.encode()), name="prices.xls")) == {"A": A}


@pytest.mark.parametrize(
    ("encoding", "header"),
    [
        *((name, "Date,Ørsted") for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        ("cp1252", "Date,Société Générale"),
        ("cp1250", "Dzień,Spółka Żywiec"),
        ("cp1251", "Дата,Газпром"),
        ("cp932", "日付,トヨタ"),
        ("gb18030", "日期,贵州茅台"),
        ("cp949", "날짜,삼성전자"),
    ],
)
def test_names_survive_their_encoding(encoding, header, read):
    assert read(TEXT.replace("Date,A", header).encode(encoding)).assets == (header.split(",")[1],)


def test_the_first_sheet_that_fits_is_read(read, held, workbook):
    content = workbook(Notes=[["Made on", date(2024, 2, 1)]], Empty=[], Prices=ROWS, More=[["Date", 700], *ROWS[1:]])
    assert held(read(content)) == {"A": A}
    assert held(read(content, table=2)) == {"700": A}


def test_a_cell_stored_as_a_number_ignores_the_decimal_mark_of_the_text_cells(read, workbook):
    content = workbook(Prices=[*ROWS, [date(2024, 1, 18), "1,24"]])
    assert read(content).values["A"].tolist() == [1.234, 1.236, 1.238, 1.24]


def test_an_error_in_a_workbook_names_the_sheet_and_its_own_row(read, workbook):
    content = workbook(Prices=dict(enumerate([*ROWS, [date(2024, 1, 18), "oops"]], 10)))
    with pytest.raises(DataError, match='sheet "Prices", row 15, column "A": "oops"'):
        read(content)


def test_an_xml_spreadsheet_skips_to_an_indexed_cell(read, held):
    cell = '<Cell{}><Data ss:Type="{}">{}</Data></Cell>'.format
    rows = [("Date", "String", "A"), *((f"{day}T00:00:00.000", "Number", price) for day, price in A.items())]
    body = "".join(
        f"<Row>{cell('', 'String', day)}{cell(' ss:Index=3', kind, value)}</Row>" for day, kind, value in rows
    )
    assert held(read(f'<?xml version="1.0"?><Workbook><Table>{body}</Table></Workbook>')) == {"A": A}


@pytest.mark.parametrize("zone", [None, "Asia/Tokyo", "America/New_York"])
def test_parquet_keeps_the_local_date(zone, read, held):
    frame = pd.DataFrame({"A": list(A.values())}, pd.DatetimeIndex(list(A), tz=zone))
    assert held(read(frame.to_parquet())) == held(read(frame.astype("float32").to_parquet())) == {"A": A}


@pytest.mark.parametrize(
    ("content", "fault"),
    [
        (b"", "empty"),
        (b"\xef\xbb\xbf \n,,\n", "empty"),
        (b"Date,A\n", "only one row"),
        (b"Date,A\n2024-01-15,1.5\n", "too few rows: 1 date"),
        (b"A,B\n1.5,2.5\n1.6,2.4\n1.7,2.3\n", "no dates"),
        (b"Date\n2024-01-15\n2024-01-16\n", "only one column"),
        (b"Date,A\n2024-01-15,\n2024-01-16,NA\n2024-01-17,\n", "no prices"),
        (TEXT.encode() + b"2024-01-16,2\n", r'row 5, column "A": duplicate .* 2024-01-16 disagree: 2 here, .* row 3'),
        (b"Date,A,A\n2024-01-15,1,2\n2024-01-16,1,2\n2024-01-17,1,2\n", "its own name"),
        (TEXT.replace("1.236", '"1.236').encode(), "row 3: a quotation mark"),
        (b"Date,A,B\n2024-01-15,10,200\n2024-01-16,201\n2024-01-17,11,202\n", "row 3: the row has 2 cells"),
        (gzip.compress(TEXT.encode())[:-12], "damaged"),
        (zipped(a=TEXT, b=TEXT), "holds a and b"),
        (zipped(**{"xl/workbook.xml": "<"}), "workbook is damaged"),
        (b"PAR1 and no more", "Parquet file is damaged"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "no table"),
        (b"<!DOCTYPE html><p>Please sign in", "web page"),
        (b'{"error": "limit"}', "JSON"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_is_refused_with_the_file_and_the_cause(content, fault, read):
    with pytest.raises(DataError, match=rf"^prices\.csv\b.*{fault}"):
        read(content)


def test_a_packed_file_counts_at_its_unpacked_size(read):
    with pytest.raises(DataError, match="limit of 100 MB"):
        read(gzip.compress(b"0" * 1_000_000) * 101)


def test_too_many_assets_or_cells_are_refused(read):
    count = limits.MOST_ASSETS + 1
    with pytest.raises(DataError, match="5,000 assets"):
        read(
            "Date"
            + "".join(f",S{n}" for n in range(count))
            + "".join(f"\n2024-01-1{n}" + ",1" * count for n in range(3))
        )
    with pytest.raises(DataError, match="20,000,000 cells"):
        read(("1," * 1000 + "\n") * 20_001)
    days = pd.date_range("2000-01-01", periods=4500).strftime("%Y-%m-%d")
    with pytest.raises(DataError, match="dates times assets"):
        read("Date,Symbol,Price\n" + "".join(f"{day},S{n},1\n" for n, day in enumerate(days)))


def test_a_stray_cell_far_from_the_table_cannot_bring_the_process_down(read, workbook):
    with pytest.raises(DataError, match=r"too large|limit"):
        read(workbook(Prices={**dict(enumerate(ROWS)), 1_000_000: [None] * 16_000 + ["x"]}))


def test_a_path_that_cannot_be_read_is_named(tmp_path):
    with pytest.raises(DataError, match=r"absent\.csv: there is no such file"):
        DataFile.open(tmp_path / "absent.csv")
    with pytest.raises(DataError, match="folder"):
        DataFile.open(tmp_path)
    with pytest.raises(DataError, match="No file"):
        read_prices([])


def test_a_digest_follows_the_name_and_the_content():
    pairs = [("a", b"1"), ("a", b"1"), ("b", b"1"), ("a", b"2")]
    assert len({DataFile(*pair).digest for pair in pairs}) == 3


@pytest.mark.parametrize("options", [{"encoding": "klingon"}, {"encoding": "hex"}, {"table": 0}, {"sheet": 1}])
def test_a_wrong_option_is_refused(options):
    with pytest.raises(ValidationError):
        ReadOptions(**options)


def test_a_question_survives_the_way_back_from_a_worker():
    question = pickle.loads(pickle.dumps(AmbiguousFile("Which?", "unit", ["fraction", "percent"])))
    assert (str(question), question.option, question.choices) == ("Which?", "unit", ("fraction", "percent"))


@pytest.mark.parametrize(("period", "days"), [("D", ["01-15", "01-16", "01-17"]), ("M", ["01-31", "02-29", "03-31"])])
def test_a_period_in_parquet_is_its_last_day(period, days, read, held):
    frame = pd.DataFrame({"A": [1.5, 1.6, 1.7]}, pd.period_range("2024-01-15", periods=3, freq=period))
    assert list(held(read(frame.to_parquet()))["A"]) == [f"2024-{day}" for day in days]
