import pytest

from engine.core.errors import DataError
from engine.market.files import DataFile, read_holdings


def read(text):
    return read_holdings(DataFile("held.csv", text.encode()))


@pytest.mark.parametrize(
    ("text", "amounts", "basis"),
    [
        (
            "Instrument,Qty.,Avg. cost,LTP,Cur. val,P&L\nA,400,9,10,4000,400\nB,2,2500,3000,6000,1000\n",
            [4000, 6000],
            "value",
        ),
        (
            "Symbol,Shares,Cost Basis,Last Price,Day Change %\nA,400,3600,10,1%\nB,2,5000,3000,2%\n",
            [4000, 6000],
            "times price",
        ),
        (
            'Symbol,Quantity,Market Value,% of Account\nA,400,"$4,000.00",40%\nB,2,"$6,000.00",60%\n',
            [4000, 6000],
            "value",
        ),
        (
            "Kürzel;Stück;Einstandswert;Kurs;Kurswert\nA;400;3.600,00;10,00;4.000,00\nB;2;5.000,00;3.000,00;6.000,00\n",
            [4000, 6000],
            "value",
        ),
        ("Ticker,Shares,Weight (%)\nA,400,40\nB,2,60\n", [40, 60], "weight"),
        ("A,0.4\nB,0.6\n", [0.4, 0.6], "weight"),
        ("Account,Symbol,Value\nIRA,A,1000\nIRA,B,6000\nJoint,A,3000\n", [4000, 6000], "value"),
        ("Symbol,Currency,Value,Value in EUR\nA,USD,4400,4000\nB,JPY,990000,6000\n", [4000, 6000], '"Value in EUR"'),
        (
            "Symbol,Qty,Price,Face value,Tax value,Value\nA,400,10,1,900,4000\nB,2,3000,1,800,6000\n",
            [4000, 6000],
            '"Value"',
        ),
    ],
)
def test_holdings_are_read_by_what_they_are_worth_and_never_by_share_count(text, amounts, basis):
    found = read(text)
    assert found.amounts == dict(zip("AB", amounts, strict=True))
    assert basis in found.note
    assert not found.warnings


def test_share_counts_alone_are_left_to_be_priced():
    found = read("Symbol,Shares\nA,400\nB,2\n")
    assert (found.amounts, found.shares) == ({}, {"A": 400, "B": 2})


@pytest.mark.parametrize(
    ("text", "doubt"),
    [("Symbol,Weight\nA,40\nB,40\n", "add up to 80%"), ("A,400\nB,2\n", "If it counts shares")],
)
def test_a_doubtful_column_gets_a_warning(text, doubt):
    assert doubt in read(text).warnings[0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Symbol,Currency,Shares,Price\nA,USD,1,10\nB,JPY,1,1500\n", "JPY and USD"),
        ("Symbol,Amount,Price\nA,1,10\nB,2,20\n", "money or share counts"),
        ("Symbol,Cost basis\nA,10\nB,20\n", "no column says how much is held"),
        ("Symbol,Value,Sector\nA,10,Tech\nB,,Oil\nC,3,Oil\n", '"B" has no amount'),
    ],
)
def test_a_file_that_does_not_say_what_is_held_is_refused(text, cause):
    with pytest.raises(DataError, match=cause):
        read(text)
