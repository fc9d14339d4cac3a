import pandas as pd
import pytest

from engine.core.errors import DataError
from engine.market.files import AmbiguousFile


def table(dates, heading="Date"):
    return f"{heading}\tA\n" + "".join(f"{day}\t{100 + n}.5\n" for n, day in enumerate(dates))


def days_of(reading):
    return list(reading.values.index.strftime("%Y-%m-%d"))


@pytest.mark.parametrize(
    "pattern",
    [
        *("2024-03-{}", "2024/3/{}", "2024.03.{}", "202403{}", "{}032024", "{}/03/2024", "3/{}/2024", "{}.3.2024."),
        *(
            "{}. 3. 2024",
            "{}-Mar-24",
            "{}MAR2024",
            "March {}th, 2024",
            "Wed, {} Mar 2024 16:00:00 GMT",
            "{}. März 2024",
        ),
        *(
            "{} de marzo de 2024",
            "mar. {} mars 2024",
            "{} марта 2024 г.",
            "2024年3月{}日",
            "2024년 03월 {}일",
            "'2024-03-{}",
        ),
        *("2024-03-{}T00:00:00+09:00", "2024-03-{} 23:30:00-05:00", "2024-03-{}T00:00:00.000Z", "3/{}/2024 4:00 PM"),
        *("202403{} 16:00", "202403{}.0", "202403{}160000", "{}/03/2024 17.30.00", "Wed Mar {} 00:00:00 CET 2024"),
    ],
)
def test_a_date_is_read_however_it_is_spelled(pattern, read):
    assert days_of(read(table(map(pattern.format, [13, 14, 15])))) == ["2024-03-13", "2024-03-14", "2024-03-15"]


@pytest.mark.parametrize(
    ("written", "first"),
    [
        (["45292", "45293", "45294"], "2024-01-01"),
        (["45292.6667", "45293.6667", "45294.6667"], "2024-01-01"),
        (["1704067200", "1704153600", "1704240000"], "2024-01-01"),
        (["1704067200000", "1704153600000", "1704240000000"], "2024-01-01"),
        (["202402", "202403", "202404"], "2024-02-29"),
        (["2024-02", "2024-03", "2024-04"], "2024-02-29"),
        (["02/2024", "03/2024", "04/2024"], "2024-02-29"),
        (["Feb-24", "Mar-24", "Apr-24"], "2024-02-29"),
        (["2024M02", "2024M03", "2024M04"], "2024-02-29"),
        (["1871.1", "1871.11", "1871.12"], "1871-10-31"),
        (["2024Q1", "2024Q2", "2024Q3"], "2024-03-31"),
        (["2021", "2022", "2023"], "2021-12-31"),
        (["12/30/99", "12/31/99", "1/3/00"], "1999-12-30"),
        (["12/29/65", "12/30/65", "12/31/65"], "1965-12-29"),
    ],
)
def test_numbers_and_periods_are_dates_under_a_heading_that_says_so(written, first, read):
    assert days_of(read(table(written)))[0] == first


@pytest.mark.parametrize("pattern", ["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%m/%d/%y", "%y-%m-%d"])
@pytest.mark.parametrize(
    "dates", [pd.date_range("2010-08-01", periods=30, freq="MS"), pd.bdate_range("2024-03-25", periods=15)]
)
def test_the_spacing_tells_the_order(dates, pattern, read):
    assert days_of(read(table(dates.strftime(pattern)))) == list(dates.strftime("%Y-%m-%d"))


def test_where_both_orders_are_regular_the_reader_asks(read):
    text = table(["01/02/2024", "01/03/2024", "01/04/2024"])
    with pytest.raises(AmbiguousFile, match="2024-02-01 or 2024-01-02") as asked:
        read(text)
    assert (asked.value.option, asked.value.choices) == ("date_order", ("dmy", "mdy"))
    assert [read(text, date_order=order).frequency for order in asked.value.choices] == ["monthly", "daily"]


@pytest.mark.parametrize(
    ("written", "fault"),
    [
        (["13/01/2024", "14/01/2024", "01/15/2024"], 'row 4: "01/15/2024" is no date if read as day, month, year'),
        (["2024-02-28", "2024-02-30", "2024-03-01", "2024-03-02"], 'row 3: "2024-02-30" is not a date'),
        (["2024-13-01", "2024-02-01", "2024-03-01", "2024-04-01"], 'row 2: "2024-13-01" is not a date'),
        (["2024-01-01", "2024-02-01", "2024-03-01", "2024-04-31"], 'row 5: "2024-04-31" is not a date'),
        (["2024-01-02", "", "2024-01-04", "2024-01-05"], "row 3: the date is missing"),
        (["2024-01-02", "2024-01", "2024-01-04"], "row 3: .* not written like the other dates"),
        (["2024-11-01", "2024-12-01", "15/01/2024", "16/01/2024"], "swapped day and month"),
        ([f"{year}-01-{day:02d}" for year in (2020, 2021) for day in range(1, 13)], "swapped"),
        (["Jan 29", "Jan 30", "Jan 31", "Feb 01", "Feb 02"], "no year"),
        (["Jan 15", "Jan 16", "Jan 17", "Jan 18"], "no year"),
    ],
)
def test_faulty_dates_are_refused_with_their_row(written, fault, read):
    with pytest.raises(DataError, match=fault):
        read(table(written))


def test_fortnightly_prices_need_no_warning(read):
    fortnights = pd.date_range("2024-01-05", periods=10, freq="14D").strftime("%Y-%m-%d")
    assert not read(table(fortnights)).warnings


def test_prices_of_the_size_of_serials_are_no_dates(read):
    with pytest.raises(DataError, match="no dates"):
        read(table(["45292", "45100", "45400", "45350"], heading="Bitcoin"))
