import pytest

from engine.core.errors import DataError
from engine.market.files import AmbiguousFile


def table(*cells, separator="\t"):
    return f"Date{separator}A\n" + "".join(f"2024-01-{15 + n}{separator}{cell}\n" for n, cell in enumerate(cells))


@pytest.mark.parametrize(
    "cell",
    [
        *("123456.5", "123,456.50", "123.456,50", "123 456,5", "123\u00a0456,5", "123\u202f456.5", "123'456.50"),
        *("1,23,456.50", "$123,456.50", "123.456,50 €", "R$ 123.456,50", "CHF 123’456.50", "123456,5 zł", "+123456.5"),
        *("1.234565e5", "1,234565E+05", "Rs. 123456.5", "123456.5p", " 123456.5 ", '="123456.5"', "'123456.5"),
    ],
)
def test_a_number_is_read_however_it_is_dressed(cell, read):
    assert read(table(cell, cell, cell)).values["A"].tolist() == [123456.5] * 3


@pytest.mark.parametrize("cell", ["-1.5%", "−1,5 %", "(1.5%)", "(1.5)%", "1.5%-", "-%1,5"])
def test_a_loss_keeps_its_sign(cell, read):
    assert read(table(cell, "2%", "0")).values["A"].tolist() == [-0.015, 0.02, 0]


@pytest.mark.parametrize("word", ["", "NA", "n/a", "NaN", "null", ".", "-", "—", "#N/A", "#N/A N/A", "#NV", "-99.99"])
def test_a_missing_value_is_never_a_number(word, read, held):
    assert held(read(table("1.5", word, "1.75", "2")))["A"] == {"2024-01-15": 1.5, "2024-01-17": 1.75, "2024-01-18": 2}


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["998", "1,002", "1,010"], [998, 1002, 1010]),
        (["998", "1.002", "1.010"], [998, 1002, 1010]),
        (["1", "1,002", "1,010"], [1, 1.002, 1.01]),
        (["0,998", "1,002", "1,010"], [0.998, 1.002, 1.01]),
        (["999.5", "1,002", "1,010"], [999.5, 1002, 1010]),
    ],
)
def test_the_rest_of_the_column_tells_what_three_digits_mean(cells, values, read):
    assert read(table(*cells)).values["A"].tolist() == values


def test_a_column_that_is_not_read_can_tell_the_mark(read):
    text = "Datum,Zuletzt,Vol.\n" + "".join(f'{day}.01.2024,"71.{day}0","3,78M"\n' for day in (15, 16, 17))
    assert read(text).values.iloc[0, 0] == 71150


def test_where_nothing_tells_the_mark_the_reader_asks(read):
    text = table("1,234", "1,240", "1,250")
    with pytest.raises(AmbiguousFile, match='"1,234" in row 2') as asked:
        read(text)
    assert [read(text, decimal=mark).values.iloc[0, 0] for mark in asked.value.choices] == [1234, 1.234]


@pytest.mark.parametrize("cell", ["abc", "1.2.3", "12x", "1,5", "inf", "1e999", "1 2", "--1", "0x10", "1_0", "1.5M"])
def test_a_cell_that_is_no_number_is_refused_with_its_place(cell, read):
    with pytest.raises(DataError, match=r'prices.csv, row 4, column "A"'):
        read(table("1.5", "1.25", cell, "1.75"))


def test_unquoted_decimal_commas_between_commas_are_refused(read):
    with pytest.raises(DataError, match="row 2: the row has more cells"):
        read(table("10,5", "10,75", "10,25", separator=","))


def test_stated_currencies_that_differ_are_warned_of(read):
    long = "Date,Symbol,Currency,Close\n" + "".join(
        f"2024-01-{n},A,USD,1.5\n2024-01-{n},B,EUR,2\n" for n in (15, 16, 17)
    )
    wide = "Date,A,B\n,USD,EUR\n" + "".join(f"2024-01-{n},1.5,2\n" for n in (15, 16, 17))
    assert all("(EUR and USD)" in read(text).warnings[0] for text in (long, wide))


def test_different_currencies_are_warned_of(read):
    text = "Date,A,B\n" + "".join(f"2024-01-{day},$1.5,€2.5\n" for day in (15, 16, 17))
    assert "different currencies ($ and €)" in read(text).warnings[0]
