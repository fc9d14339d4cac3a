import numpy as np
import pytest

from engine.core.errors import DataError
from engine.market.files import AmbiguousFile, DataFile, ReadOptions, read_amounts, read_assumptions, read_groups


def file(text):
    return DataFile("side.csv", text.encode())


@pytest.mark.parametrize(
    "text",
    [
        "asset,cap\nNA,1500.5\n0700,20\n",
        "NA,1500.5\n0700,20",
        ",0\nNA,1500.5\n0700,20",
        "Caps of March\n\nTitel;Wert\nNA;1.500,50 €\n0700;20 €\nSumme;1.520,50 €\n\nAll figures are rounded.",
        'Account,123\nDate,2024-01-15\n\nName,Symbol,Price,Market Cap\nNat,NA,3,"$1,500.50"\nTen,0700,4,$20',
        "Ticker\tCap\nNA\t1.5005K\n0700\t0.02K",
        ",ticker,cap\n0,NA,1500.5\n1,0700,20",
    ],
)
def test_amounts_are_read_in_any_dialect(text):
    assert read_amounts(file(text), "capitalisations").by_asset == {"NA": 1500.5, "0700": 20}


@pytest.mark.parametrize("text", ["asset,weight\nA,60%\nB,40%", "asset,Weight (%)\nA,60\nB,40", "A;0,6\nB;0,4"])
def test_weights_in_per_cent_become_fractions(text):
    assert read_amounts(file(text), "weights").by_asset == {"A": 0.6, "B": 0.4}


def test_of_several_columns_of_numbers_none_is_taken_blindly():
    both = file("asset,x,y\nA,1,2\nB,3,4")
    with pytest.raises(AmbiguousFile) as asked:
        read_amounts(both, "holdings")
    assert asked.value.choices == ("x", "y")
    assert read_amounts(both, "holdings", ReadOptions(price_column="y")).by_asset == {"A": 2, "B": 4}


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("asset,cap\nA,1\nA,2", 'row 3: "A" is also in row 2'),
        ("asset,cap\nA,1\nB,\nC,2", 'row 3, column "cap": "B" has no value'),
        ("asset,cap\nA,1\nBerkshire Hathaway,\nC,2", 'row 3, column "cap": "Berkshire Hathaway" has no value'),
        ("asset,cap\nA,lots\nB,2\nC,3", 'row 2, column "cap": "lots" is not a number'),
        ("asset,cap\nA,1,500\nB,2", "row 2: the row has more than 2 cells"),
        ("asset,cap\nA,$1\nB,€2", "different currencies"),
        ("asset,cap\nA,5%\nB,2", "row 3.* no per cent sign"),
        ("asset\nA\nB", "no table"),
    ],
)
def test_faulty_amounts_are_refused(text, fault):
    with pytest.raises(DataError, match=fault):
        read_amounts(file(text), "capitalisations")


@pytest.mark.parametrize(
    "text",
    [
        "asset,group\nA,Real estate\nB,NA\nC,",
        "A;Real estate\nB;NA",
        "Our sectors\nSymbol,Name,Sector\nA,Alpha,Real estate\nB,Beta,NA",
        "Sector,Ticker\nReal estate,A\nNA,B",
    ],
)
def test_groups_are_read_in_any_dialect(text):
    assert read_groups(file(text)).by_asset == {"A": "Real estate", "B": "NA"}


def test_a_group_or_ticker_named_like_a_heading_is_no_header():
    text = "Asset,Group\nCOIN,Stock\nSPY,Fund\nGE,Industry\nSTOCK,Security"
    assert read_groups(file(text)).by_asset == {"COIN": "Stock", "SPY": "Fund", "GE": "Industry", "STOCK": "Security"}


def test_a_second_sheet_that_fits_is_not_passed_over_in_silence(workbook):
    old, new = ([["asset", "group"], ["A", group], ["B", "y"]] for group in ("old", "new"))
    table = read_groups(DataFile("side.xlsx", workbook(Old=old, New=new)))
    assert table.by_asset["A"] == "old" and "only the first was read" in table.warnings[0]
    assert not read_groups(DataFile("side.xlsx", workbook(Old=old))).warnings


def test_an_asset_cannot_be_in_two_groups():
    with pytest.raises(DataError, match='row 3: "A" is in both'):
        read_groups(file("asset,group\nA,x\nA,y"))


@pytest.mark.parametrize(
    "text",
    [
        "asset,mean,sd,A,B\nA,0.05,0.1,1,-0.25\nB,0.08,0.2,-0.25,1",
        "asset,sd,mean,B,A\nA,0.1,0.05,-0.25,1\nB,0.2,0.08,1,-0.25",
        "Annahmen\n\n;Rendite;Volatilität;A;B\nA;5%;10%;1\nB;8%;20%;-0,25;1\n\nOhne Gewähr",
        "Asset,Expected return (%),Std dev (%),A,B\nA,5,10,,-0.25\nB,8,20,,",
        "asset,mean,sd,A,B\nA,5,10,1,-0.25\nB,8,20,-0.25,1",
        "A,0.05,0.1,1,-0.25\nB,0.08,0.2,-0.25,1",
    ],
)
def test_assumptions_are_read_in_any_dialect(text):
    found = read_assumptions(file(text))
    assert (found.assets, found.mean.tolist(), found.sd.tolist()) == (("A", "B"), [0.05, 0.08], [0.1, 0.2])
    np.testing.assert_array_equal(found.correlation, [[1, -0.25], [-0.25, 1]])


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("asset,mean,sd,A,C\nA,0.05,0.1,1,0\nB,0.08,0.2,0,1", 'no column of correlations for "B"'),
        ("asset,mean,sd,A,B\nA,0.05,0.1,1,0", 'no row for "B"'),
        ("asset,mean,variance,A\nA,0.05,0.01,1", "clearly the sd"),
        ("asset,mean,sd,A,B\nA,0.05,0.1,1,0.5\nB,0.08,0.2,0.4,1", "differs above and below"),
        ("asset,mean,sd,A\nA,0.5,1.5,1", '"unit"'),
    ],
)
def test_faulty_assumptions_are_refused(text, fault):
    with pytest.raises(DataError, match=fault):
        read_assumptions(file(text))
