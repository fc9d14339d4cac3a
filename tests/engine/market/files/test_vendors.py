"""Layouts as data vendors, fact sheets and academic workbooks have them."""

import calendar

import numpy as np
import pandas as pd
import pytest

from engine.core.errors import DataError
from engine.market.files import AmbiguousFile, DataFile, preview, read_assumptions

MOVES = np.random.default_rng(5).normal(0.005, 0.04, 24).round(4)
MONTHS = pd.date_range("2020-01-31", periods=24, freq="ME", name="Date")
DAYS = pd.bdate_range("2021-03-01", periods=24, name="Date")
LEVELS = (50 * np.cumprod(1 + MOVES)).round(2)


def lines(*rows, mark=","):
    return "".join(mark.join(map(str, row)) + "\n" for row in rows)


@pytest.mark.parametrize("headings", [("PRC", "RET"), ("mthprc", "mthret"), ("Close", "Total Return")])
@pytest.mark.parametrize("codes", [[10001], [10001, 10002]])
def test_a_total_return_beats_an_unadjusted_price(read, headings, codes):
    split = LEVELS / np.where(np.arange(24) > 9, 2, 1)
    text = lines(
        ["PERMNO", "date", *headings],
        *([code, f"{day:%Y%m%d}", *pair] for code in codes for day, *pair in zip(MONTHS, split, MOVES, strict=True)),
    )
    assert read(text).values.to_dict("list") == {str(code): list(MOVES) for code in codes}
    assert list(read(text, values="prices").values["10001"]) == list(split)


@pytest.mark.parametrize("code", ["C", "B", ".B", "-66.0", "-99"])
def test_a_code_for_a_missing_return_is_one(read, code):
    rows = ([7, f"{day:%Y%m%d}", code if at == 3 else MOVES[at]] for at, day in enumerate(MONTHS))
    assert list(read(lines(["PERMNO", "date", "RET"], *rows)).values["7"]) == list(np.delete(MOVES, 3))


@pytest.mark.parametrize("count", [8, 24])
def test_yearly_growth_factors_are_asked_about_even_beside_bills(read, count):
    table = pd.DataFrame({"Stocks": 1.08 + 4 * MOVES, "Bills": np.linspace(1.01, 1.04, 24)}, range(1990, 2014))[:count]
    text = table.rename_axis("Year").to_csv()
    with pytest.raises(AmbiguousFile):
        read(text)
    reading = read(text, unit="factor")
    assert reading.values.to_numpy() == pytest.approx(table.to_numpy() - 1)
    assert not reading.warnings


@pytest.mark.parametrize("months", [range(1, 13), calendar.month_abbr[1:], [f"{at}月" for at in range(1, 13)]])
@pytest.mark.parametrize("turned", [False, True])
def test_a_grid_of_years_by_months_is_one_series(read, months, turned):
    cells = [f"{move:.2%}" for move in MOVES[:22]] + ["", ""]
    rows = [["Year", *months, "YTD"], [2021, *cells[12:], "9%"], [2020, *cells[:12], "8%"]]
    text = lines(*(zip(*rows, strict=True) if turned else rows))
    reading = read(text, name="Fund.csv")
    assert reading.values["Fund"].to_dict() == dict(zip(MONTHS, MOVES[:22], strict=False))
    assert "return" in preview(DataFile("Fund.csv", text.encode())).roles


def test_a_grid_may_have_a_row_for_the_benchmark(read):
    rows = [["Year", "", *calendar.month_name[1:]]]
    for year, moves in [(2020, MOVES[:12]), (2021, MOVES[12:])]:
        rows += [[year, "Growth", *moves], ["", "Index", *-moves]]
    assert read(lines(*rows)).values.to_dict("list") == {"Growth": list(MOVES), "Index": list(-MOVES)}


def test_a_column_of_missing_codes_is_left_out(read):
    reading = read(pd.DataFrame({"None": -99.99, "A": 100 * MOVES}, MONTHS).to_csv())
    assert reading.assets == ("A",)
    assert '"None", for having no values' in reading.warnings[0]


def test_the_order_of_the_rows_tells_the_day_from_a_short_year(read):
    weeks = pd.date_range("2017-02-03", periods=24, freq="W-FRI", name="Date")
    assert list(read(pd.DataFrame({"A": LEVELS}, weeks).to_csv(date_format="%d.%m.%y")).dates) == list(weeks)


@pytest.mark.parametrize("label", ["1990-2013", "1990–13", "1990 to 2013", "10 yr"])
def test_averages_over_a_span_are_skipped(read, label):
    reading = read(lines(["Year", "A"], *zip(range(1990, 2014), MOVES, strict=True), [label, 0.05]))
    assert list(reading.values["A"]) == list(MOVES)
    assert "no date" in reading.warnings[0]


@pytest.mark.parametrize("scale", [1, 100])
def test_returns_beside_their_running_values_are_read_once(read, scale):
    text = pd.DataFrame({"Growth of 50": LEVELS, "A": scale * MOVES}, MONTHS).to_csv()
    reading = read(text)
    assert reading.values.to_dict("list") == {"A": pytest.approx(MOVES)}
    assert '"Growth of 50"' in reading.warnings[0]
    assert read(text, values="prices").values.to_dict("list") == {"Growth of 50": list(LEVELS)}


def test_every_answer_about_a_tall_header_reads_its_column(read):
    columns = [LEVELS * factor for factor in range(1, 8)]
    text = lines(
        ["", "", "", "", "", "", "", "Price"],
        ["", "Comp.", "", "", "", "Real", "Total", "Earnings"],
        ["Date", "P", "D", "E", "CPI", "Price", "Price", "Ratio"],
        *zip(MONTHS.strftime("%Y.%m"), *columns, strict=True),
    )
    with pytest.raises(AmbiguousFile) as asked:
        read(text)
    for choice, column in zip(asked.value.choices, columns, strict=True):
        assert list(read(text, price_column=choice).values["prices"]) == pytest.approx(column)


@pytest.mark.parametrize("start", ["1962-01-02", "1969-12-15", "1973-02-15"])
@pytest.mark.parametrize("ticks", [1, 1000])
def test_unix_time_may_be_short_or_negative(read, start, ticks):
    days = pd.bdate_range(start, periods=24)
    stamps = [(calendar.timegm(day.timetuple()) + 52_200) * ticks for day in days]
    assert list(read(lines(["time", "close"], *zip(stamps, LEVELS, strict=True))).dates) == list(days)


@pytest.mark.parametrize(
    ("zone", "frequency"),
    [
        *((zone, "B") for zone in ("Europe/Berlin", "Europe/London", "Asia/Tokyo", "Asia/Kolkata", "America/New_York")),
        *(("Europe/Berlin", frequency) for frequency in ("D", "W-FRI", "ME", "MS")),
    ],
)
@pytest.mark.parametrize("form", ["csv", "unix", "parquet"])
def test_local_midnights_written_in_utc_keep_their_dates(read, zone, frequency, form):
    days = pd.date_range("2021-03-15", periods=24, freq=frequency, name="Date")
    table = pd.DataFrame({"A": LEVELS}, days.tz_localize(zone).tz_convert("UTC"))
    if form == "unix":
        table.index = pd.Index([int(moment.timestamp()) for moment in table.index], name="Date")
    assert list(read(table.to_parquet() if form == "parquet" else table.to_csv()).dates) == list(days)


@pytest.mark.parametrize("frequency", ["B", "D", "W-FRI", "ME", "BME"])
@pytest.mark.parametrize("hour", [16, 17])
def test_a_close_in_new_york_is_no_midnight(read, frequency, hour):
    days = pd.date_range("2021-02-15", periods=24, freq=frequency, name="Date")
    closes = (days + pd.Timedelta(hours=hour)).tz_localize("America/New_York").tz_convert("UTC")
    assert list(read(pd.DataFrame({"A": LEVELS}, closes).to_csv()).dates) == list(days)


def test_a_zero_is_a_total_loss_only_at_the_end(read):
    table = pd.DataFrame({"Late": LEVELS, "Halted": LEVELS, "Failed": LEVELS, "Never": 0.0}, DAYS)
    table.iloc[:3, 0] = table.iloc[8:10, 1] = table.iloc[20:, 2] = 0
    reading, right = read(table.to_csv()), table.replace(0, np.nan).drop(columns="Never")
    right.iloc[20, 2] = 0
    np.testing.assert_array_equal(reading.market().table, right)
    assert '"Halted" on 2021-03-11' in reading.warnings[0]
    assert 'total loss: "Failed" on 2021-03-29' in reading.warnings[1]


def test_a_last_row_of_zeros_ruins_nobody(read):
    table = pd.DataFrame({"A": LEVELS, "B": 2 * LEVELS}, DAYS)
    table.iloc[-1] = 0
    np.testing.assert_array_equal(read(table.to_csv()).values, table[:-1])


@pytest.mark.parametrize("scale", [1, 100])
@pytest.mark.parametrize("after", [0, np.nan])
def test_a_loss_of_everything_ends_at_a_level_of_zero(read, scale, after):
    table = pd.DataFrame({"A": MOVES, "B": [*MOVES[:20], -1, after, after, after]}, MONTHS)
    levels = read((scale * table).to_csv()).market().table["B"]
    assert levels[MONTHS[20]] == 0
    assert levels[MONTHS[21] :].isna().all()


def test_digits_may_be_typed_in_full_width(read):
    text = "Date,A\n2024-01-02,１２３４．５\n2024-01-03,1235.5\n2024-01-04,1236\n"
    assert list(read(text).values["A"]) == [1234.5, 1235.5, 1236]


def test_a_symbol_in_only_one_row_is_doubted(read):
    text = pd.DataFrame({"Symbol": ["**A**", *["A"] * 23], "Close": LEVELS}, DAYS).to_csv()
    assert 'only one row names "**A**"' in read(text).warnings[0]


def test_a_vendors_number_names_no_asset(read):
    assert read(pd.DataFrame({"name": 2781, "close": LEVELS}, DAYS).to_csv(), name="BTC.csv").assets == ("BTC",)


@pytest.mark.parametrize(("heading", "last"), [("3M", -0.2), ("Deposit rate", 0.1)])
def test_a_sheet_of_rates_gives_way_to_one_of_prices(read, workbook, heading, last):
    rates = [["Date", heading], *zip(MONTHS, np.linspace(0.9, last, 24), strict=True)]
    reading = read(workbook(One=rates, Two=[["Date", "A"], *zip(MONTHS, LEVELS, strict=True)]))
    assert reading.assets == ("A",)
    assert "only table 2" in reading.warnings[0]


@pytest.mark.parametrize("funds", [["North"], ["North", "South"]])
@pytest.mark.parametrize("padding", [[], ["", "", ""]])
def test_section_lines_are_no_header(read, funds, padding):
    rows = [["Scheme Code", "Scheme Name", "Net Asset Value", "Date"], [], ["Open Ended", *padding]]
    for code, fund in enumerate(funds, 1001):
        rows += [[], [f"{fund} House", *padding]]
        rows += [[code, fund, level, f"{day:%d-%b-%Y}"] for day, level in zip(DAYS, LEVELS, strict=True)]
    assert read(lines(*rows, mark=";")).values.to_dict("list") == {fund: list(LEVELS) for fund in funds}


def test_a_chinese_fund_is_read_by_its_unit_value(read):
    table = pd.DataFrame({"单位净值": LEVELS, "累计净值": LEVELS + 1, "日增长率": 100 * MOVES}, DAYS.rename("净值日期"))
    assert read(table.to_csv(), name="F.csv").values.to_dict("list") == {"F": list(LEVELS)}


@pytest.mark.parametrize("step", [1, -1])
def test_the_close_of_unheaded_bars_is_what_the_next_day_opens_at(read, step):
    close = (1 + np.cumsum(MOVES) / 10).round(5)
    opening = np.append(1, close[:-1])
    bars = np.column_stack([opening, np.maximum(opening, close) + 0.001, np.minimum(opening, close) - 0.001, close])
    assert list(read(pd.DataFrame(bars, DAYS)[::step].to_csv(header=False)).values["prices"]) == list(close)


def test_correlations_are_matched_in_any_letter_case():
    file = DataFile("a.csv", b"ASSET,MEAN,SD,BONDS,STOCKS\nStocks,0.07,0.16,0.2,1\nBonds,0.03,0.05,1,0.2\n")
    assert read_assumptions(file).correlation.tolist() == [[1, 0.2], [0.2, 1]]


RETURNS = pd.DataFrame({"A": MOVES, "B": MOVES[::-1]}, MONTHS)
PRICES = pd.DataFrame({"A": LEVELS, "B": LEVELS[::-1]}, MONTHS)
BARS = pd.DataFrame({"Open": LEVELS, "High": LEVELS + 1, "Low": LEVELS - 1, "Close": LEVELS, "Volume": 900}, MONTHS)


@pytest.mark.parametrize(
    ("table", "options"),
    [
        (PRICES, {"values": "returns"}),
        (PRICES, {"unit": "percent"}),
        (PRICES, {"unit": "log"}),
        (PRICES / 50, {"unit": "factor"}),
        (PRICES[:4], {"values": "returns"}),
        (PRICES, {"columns": {"A": "return"}}),
        (RETURNS.assign(C=np.linspace(90, 110, 24)), {"values": "returns"}),
        (RETURNS.assign(Spread=np.linspace(-0.5, 2, 24)), {"values": "returns", "unit": "fraction"}),
        ((RETURNS + 0.02).cumsum(), {"values": "returns"}),
        (RETURNS, {"unit": "percent"}),
        (RETURNS + 1, {"unit": "percent"}),
        (RETURNS + 1, {"unit": "fraction"}),
        (RETURNS + 1, {"values": "prices"}),
        (RETURNS.abs(), {"values": "prices"}),
        (100 * RETURNS, {"unit": "log"}),
        (BARS, {"layout": "wide"}),
        (BARS, {"price_column": "Volume"}),
        (BARS, {"columns": ["Close", "Volume"]}),
        (
            PRICES.set_axis(pd.date_range("2017-02-03", periods=24, freq="W-FRI").strftime("%d/%m/%y")),
            {"date_order": "ymd"},
        ),
    ],
)
def test_a_wrong_option_never_passes_in_silence(read, table, options):
    try:
        told = read(table.to_csv(), **options).warnings
    except DataError as error:
        told = (str(error),)
    assert told


@pytest.mark.parametrize(
    ("table", "options"),
    [
        (RETURNS.assign(Bills=np.linspace(0.001, 0.003, 24)), {"values": "returns"}),
        (100 * RETURNS, {"unit": "percent"}),
        (RETURNS + 1, {"unit": "factor"}),
        (RETURNS, {"unit": "log"}),
        (PRICES, {"values": "prices"}),
        (BARS, {"price_column": "Open"}),
    ],
)
def test_a_right_option_brings_no_warning(read, table, options):
    assert not read(table.to_csv(), **options).warnings


@pytest.mark.parametrize(
    "table", [PRICES, RETURNS, BARS, PRICES.stack().rename_axis(["Date", "Symbol"]).to_frame("Close")]
)
@pytest.mark.parametrize("mark", [",", ";", "\t", "|"])
def test_a_clean_file_saved_another_way_reads_the_same(read, table, mark):
    clean = read(table.to_csv())
    for spelling in ("%Y-%m-%d", "%d.%m.%Y", "%m/%d/%y", "%d-%b-%Y", "%B %d, %Y", "%Y%m%d"):
        text = table.to_csv(sep=mark, date_format=spelling, decimal="," if mark == ";" else ".")
        for saved in (text, text.upper(), text.lower(), f"My funds, as of 2022\n\n{text}"):
            found = read(saved)
            assert (found.kind, found.checksum, found.warnings) == (clean.kind, clean.checksum, ()), saved
