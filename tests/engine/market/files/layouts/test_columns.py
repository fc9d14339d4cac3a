"""The reading option `columns`, log returns, and the preview."""

import json
import math

import pytest

from engine.cli.commands import main
from engine.core.errors import DataError, StudyError
from engine.market.files import DataFile, ReadOptions, preview, read_prices

MIXED = """Date,Fund,Note,Gain,Rate
2024-01-31,100,a,0.01,-0.5
2024-02-29,110,b,-0.02,-0.4
2024-03-31,99,c,0.03,0.1
2024-04-30,104,d,-0.01,0.2
"""
BARS = "Date,Open,High,Low,Close\n2024-01-02,10,12,9,11\n2024-01-03,11,13,10,12\n2024-01-04,12,14,11,13\n"
LONG = "Ticker,Date,Bid,Close\n" + "".join(
    f"{name},2024-01-0{day},{base + day},{base + day + 0.5}\n"
    for name, base in [("A", 10), ("B", 20)]
    for day in (2, 3, 4)
)
TWO_DATES = "Date,Settled,A\n2024-01-02,2024-01-04,10\n2024-01-03,2024-01-05,11\n2024-01-04,2024-01-08,12\n"


def shown(text, **options):
    return preview(DataFile("prices.csv", text.encode()), ReadOptions(**options))


@pytest.mark.parametrize("columns", [["Fund"], ["Date", "Fund"], ["Column 2"], ["FUND"], {"Fund": "price"}])
def test_only_the_listed_columns_are_read(read, columns):
    reading = read(MIXED, columns=columns)
    assert reading.values.to_dict("list") == {"Fund": [100, 110, 99, 104]}
    assert not reading.warnings


def test_a_rate_of_the_study_need_not_be_listed(read):
    assert list(read(MIXED, other_columns=["Rate"], columns=["Fund"]).values["Rate"]) == [-0.5, -0.4, 0.1, 0.2]


@pytest.mark.parametrize("columns", [["Settled", "A"], {"Settled": "date", "A": "price"}])
def test_a_listed_column_of_dates_dates_the_rows(read, held, columns):
    assert held(read(TWO_DATES, columns=columns)) == {"A": {"2024-01-04": 10, "2024-01-05": 11, "2024-01-08": 12}}


def test_each_file_is_read_by_the_names_that_it_has():
    files = [DataFile("X.csv", BARS.encode()), DataFile("y.csv", TWO_DATES.encode())]
    reading = read_prices(files, ReadOptions(columns=["Date", "Open"]))
    assert reading.values.to_dict("list") == {"X": [10, 11, 12], "A": [10, 11, 12]}
    with pytest.raises(DataError, match=r'no column "Opne".*Open'):
        read_prices(files, ReadOptions(columns=["Opne", "A"]))


def test_the_listed_columns_choose_the_sheet(read, workbook):
    rows = [["2024-01-02", 1], ["2024-01-03", 2], ["2024-01-04", 3]]
    book = workbook(first=[["Date", "A"], *rows], second=[["Date", "B"], *rows])
    assert read(book, columns=["B"]).assets == ("B",)


@pytest.mark.parametrize("columns", [["Bid"], ["Ticker", "Bid"], {"Ticker": "ignore", "Bid": "price"}])
def test_symbols_are_found_by_themselves(read, columns):
    assert read(LONG, columns=columns).values.to_dict("list") == {"A": [12, 13, 14], "B": [22, 23, 24]}


def test_one_asset_cannot_have_two_prices(read):
    with pytest.raises(DataError, match="belong to the same asset"):
        read(LONG, columns={"Bid": "price", "Close": "price"})


def test_prices_and_returns_may_be_mixed(read):
    returns = read(MIXED, columns={"Fund": "price", "Gain": "return"}).market().history().returns
    assert list(returns["Fund"]) == pytest.approx([0.1, -0.1, 5 / 99])
    assert list(returns["Gain"]) == pytest.approx([-0.02, 0.03, -0.01])


@pytest.mark.parametrize("columns", ["Fund", [3], {"Fund": "prize"}])
def test_a_misspelt_option_is_explained(columns):
    with pytest.raises(StudyError, match=r"columns: .*should be"):
        ReadOptions.parse({"columns": columns})


def test_inspect_takes_each_column(tmp_path, capsys):
    (tmp_path / "x.csv").write_text(BARS)
    assert main(["inspect", str(tmp_path / "x.csv"), "--column", "High", "--column", "Column 4"]) == 0
    assert json.loads(capsys.readouterr().out)["assets"] == ["High", "Low"]


def test_a_refused_file_has_a_preview(read):
    with pytest.raises(DataError):
        read(MIXED)
    found = shown(MIXED)
    assert found.headings == ("Date", "Fund", "Note", "Gain", "Rate")
    assert found.rows[0] == ("2024-01-31", "100", "a", "0.01", "-0.5")
    assert found.roles[:4] == ("date", "price", "ignore", "return")
    assert shown(MIXED, columns={"Gain": "return"}).roles == ("date", "ignore", "ignore", "return", "ignore")
    assert shown(MIXED, columns={"Date": "ignore", "Fund": "date"}).headings == found.headings
    assert shown(MIXED + "2024-05-31,1,e,2,3,4\n").headings[:5] == found.headings
    with pytest.raises(DataError):
        shown("just,words\nand,more\n")


@pytest.mark.parametrize(
    "text",
    [
        BARS,
        LONG,
        TWO_DATES,
        "2024-01-02,10,20\n2024-01-03,11,21\n2024-01-04,12,22\n",
        "A,B\n2024-01-02,10,20.5\n2024-01-03,11,21.5\n2024-01-04,12,22.5\n",
        "Date,A,Date,B\n2024-01-02,1,2024-01-03,5\n2024-01-03,2,2024-01-04,6\n2024-01-04,3,2024-01-05,7\n",
        "Year,Month,A\n2024,1,10\n2024,2,11\n2024,3,12\n",
        "Name,2024-01-02,2024-01-03,2024-01-04\nA,10,11,12\nB,20,21,22\n",
        "Date,A.Open,A.Close,B.Open,B.Close\n2024-01-02,1,2,3,4\n2024-01-03,2,3,4,5\n2024-01-04,3,4,5,6\n",
    ],
)
def test_the_previewed_roles_give_the_same_reading(read, held, text):
    found = shown(text)
    assert len(set(found.headings)) == len(found.roles) == len(found.rows[0])
    roles = dict(zip(found.headings, found.roles, strict=True))
    assert held(read(text, columns=roles)) == held(read(text))
    assert shown(text, columns=roles) == found


def test_columns_of_one_heading_are_told_apart(read):
    text = "Date,A,A\n2024-01-02,10,20\n2024-01-03,11,21\n2024-01-04,12,22\n"
    assert shown(text).headings == ("Date", "A (column 2)", "A (column 3)")
    assert list(read(text, columns=["A (column 3)"]).values["A"]) == [20, 21, 22]


@pytest.mark.parametrize(
    ("head", "options", "logged"),
    [
        ("Date,A log return,B", {}, [True, False]),
        ("Date,A_logret,B LnReturn", {}, [True, True]),
        ("Continuously compounded returns\nDate,A,B", {}, [True, True]),
        ("Date,A,B", {"unit": "log"}, [True, True]),
        ("Logistics returns\nDate,LOG,LN", {}, [False, False]),
    ],
)
def test_log_returns_are_turned_into_simple_ones(read, head, options, logged):
    reading = read(f"{head}\n2024-01-31,0.1,0.1\n2024-02-29,-0.05,-0.05\n2024-03-31,0.02,0.02\n", **options)
    assert list(reading.values.iloc[0]) == pytest.approx([math.exp(0.1) - 1 if log else 0.1 for log in logged])
