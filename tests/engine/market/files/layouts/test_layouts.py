"""Each table here holds the same few prices, laid out as some vendor or program does."""

import pytest

from engine.core.errors import DataError
from engine.market.files import AmbiguousFile, DataFile, read_prices

DAYS = ["2024-01-15", "2024-01-16", "2024-01-17"]
A = dict(zip(DAYS, [10.5, 10.75, 10.25], strict=True))
B = dict(zip(DAYS, [200.5, 201.5, 199.5], strict=True))


def rows(pattern):
    return "".join(pattern.format(d=day, a=A[day], b=B[day], n=n) + "\n" for n, day in enumerate(DAYS))


TWO_ASSETS = {
    "wide": "Date,A,B\n" + rows("{d},{a},{b}"),
    "dates last": "A,B,Date\n" + rows("{a},{b},{d}"),
    "no heading over the dates": ",A,B\n" + rows("{d},{a},{b}"),
    "header one cell short": '"A" "B"\n' + rows('"{d}" {a} {b}'),
    "row numbers": ",Date,A,B\n" + rows("{n},{d},{a},{b}"),
    "row numbers saved twice": "Unnamed: 0,Date,A,B\n" + rows("{n},{d},{a},{b}"),
    "indented": ",,\n,Date,A,B\n" + rows(",{d},{a},{b}"),
    "weekday and currency": "Date,Day,A,B,Currency\n" + rows("{d},Mon,{a},{b},USD"),
    "title and footer": "Prices, daily\nFrom:,2024-01-15\n\nDate,A,B\n" + rows("{d},{a},{b}") + "\nSource: us, 2024\n",
    "title with no gap": "Prices, daily, in USD\nDate,A,B\n" + rows("{d},{a},{b}"),
    "title over an unknown heading": "Prices, daily, adjusted, net\nKuupäev,A,B\n,USD,EUR\n" + rows("{d},{a},{b}"),
    "title over spaces": "Value Weighted Prices\n    A   B\n" + rows("{d}  {a}  {b}"),
    "remark among the rows": "Date,A,B\n" + rows("{d},{a},{b}\nNote,see,below"),
    "dated title": "2024-02-01,Exported at noon\nDate,A,B\n" + rows("{d},{a},{b}"),
    "row of units": "Date,A,B\n,USD,USD\n" + rows("{d},{a},{b}"),
    "row of codes": "Name,Alpha,Beta\nTicker,A,B\nCurrency,$,$\n" + rows("{d},{a},{b}"),
    "empty rows": "Date,A,B\n\n" + rows("{d},{a},{b}\n,,"),
    "page headers": rows("Date,A,B\n{d},{a},{b}"),
    "average at the foot": "Date,A,B\n" + rows("{d},{a},{b}") + "Average,10.5,200.5\n",
    "rows given twice": "Date,A,B\n" + rows("{d},{a},{b}") * 2,
    "markdown": "| Date | A | B |\n|---|---|---|\n" + rows("| {d} | {a} | {b} |"),
    "aligned with spaces": "Date          A      B\n" + rows("{d}   {a}  {b}"),
    "lines quoted whole": '"Date,""A"",B"\n' + rows('"{d},""{a}"",{b}"'),
    "long": "symbol,date,price\n" + rows("A,{d},{a}") + rows("B,{d},{b}"),
    "long by date": "date,ticker,px\n" + rows("{d},A,{a}\n{d},B,{b}"),
    "long with unknown headings": "when,what,much\n" + rows("{d},A,{a}\n{d},B,{b}"),
    "long with no header": rows("{d},A,{a}\n{d},B,{b}"),
    "long bars": "date,open,close,volume,Name,Ticker\n" + rows("{d},1,{a},5,Alpha,A\n{d},1,{b},5,Beta,B"),
    "long joined files": "".join(
        f"<TICKER>,<DATE>,<OPEN>,<CLOSE>\n{rows(f'{s},{{d}},1,{{{s.lower()}}}')}" for s in "AB"
    ),
    "fields over tickers": "Price,Close,Close,Low,Low\nTicker,A,B,A,B\nDate,,,,\n" + rows("{d},{a},{b},1,2"),
    "tickers over fields": "Ticker,A,A,B,B\nPrice,Open,Close,Open,Close\nDate,,,,\n" + rows("{d},1,{a},2,{b}"),
    "merged tickers": ",A,,B,\nDate,Close,Adj Close,Close,Adj Close\n" + rows("{d},1,{a},2,{b}"),
    "terminal": ",A,B\n,Last Price,Last Price\nDates,PX_LAST,PX_LAST\n" + rows("{d},{a},{b}"),
    "ticker.field": "Index,A.Close,A.Adjusted,B.Close,B.Adjusted\n" + rows("{d},1,{a},2,{b}"),
    "field_ticker": "Date,Adj Close_A,Adj Close_B,Volume_A,Volume_B\n" + rows("{d},{a},{b},1,2"),
    "tuples": "Date,\"('Close', 'A')\",\"('Close', 'B')\"\n" + rows("{d},{a},{b}"),
    "dates across": f"Ticker,{','.join(DAYS)}\nA,10.5,10.75,10.25\nB,200.5,201.5,199.5\n",
    "year, month and day": "Year,Month,Day,A,B\n2024,1,15,10.5,200.5\n2024,1,16,10.75,201.5\n2024,1,17,10.25,199.5",
    "html": "<table><tr><th>Date<th>A<th>B</tr>" + rows("<tr><td>{d}</td><td><b>{a}</b></td><td>{b}</td></tr>"),
}


@pytest.mark.parametrize("layout", TWO_ASSETS)
def test_two_assets_are_found_in(layout, read, held):
    assert held(read(TWO_ASSETS[layout])) == {"A": A, "B": B}


@pytest.mark.parametrize(
    "header",
    [
        "Date,Open,Close,Adj Close,Volume",
        "Date,Open,Close*,Adj Close**,Volume",
        "date,1. open,4. close,5. adjusted close,6. volume",
        "DATE,OPEN,PREV. CLOSE,CLOSE,VOLUME",
        "Date,Bid,Average price,Closing price,Trades",
        "Datum,Erster,Hoch,Schlusskurs,Stücke",
        "Date,Ouverture,Plus haut,Clôture (EUR),Volume",
        "Fecha,Apertura,Cierre,Cierre ajustado,Volumen",
        "Data,Otwarcie,Najwyższy,Zamknięcie,Wolumen",
        "Дата,Откр.,Макс.,Цена,Объём",
        "日付,始値,終値,調整後終値,出来高",
        "날짜,시가,고가,종가,거래량",
    ],
)
def test_one_asset_is_named_after_its_file_and_has_its_best_close(header, read, held):
    assert held(read(f"{header}\n" + rows("{d},1.5,2.5,{a},900"), name="folder/BRK.B.csv")) == {"BRK.B": A}


def test_an_empty_adjusted_close_gives_way_to_the_close(read, held):
    assert held(read("Date,Close,Adj Close\n" + rows("{d},{a},null"))) == {"prices": A}


def test_the_price_column_can_be_chosen(read, held):
    assert held(read("Date,Open,Close\n" + rows("{d},{a},{b}"), price_column="open")) == {"prices": A}


@pytest.mark.parametrize(
    "names", ["LOW,OPEN", "NA,0700", "7203,6758", "NAV,LOW", "TRUE,null", "ID,DAY", "<b>x</b>,=1+1"]
)
def test_tickers_that_look_like_something_else_are_assets(names, read, held):
    first, second = names.split(",")
    assert held(read(f"Date,{names}\n" + rows("{d},{a},{b}"))) == {first: A, second: B}
    long = "Date,Symbol,Close\n" + rows(f"{{d}},{first},{{a}}\n{{d}},{second},{{b}}")
    assert held(read(long)) == {first: A, second: B}


@pytest.mark.parametrize(
    "header", ["Date,A,,Date,B", "A,,,B,\nDate,PX_LAST,,Date,PX_LAST", ",A,,,B\nDate,Close,,Date,Close"]
)
def test_assets_side_by_side_keep_their_own_dates(header, read, held):
    body = "2024-01-15,10.5,,2024-01-12,198.5\n2024-01-16,10.75,,2024-01-15,200.5\n2024-01-17,10.25,,2024-01-16,201.5\n"
    assert held(read(f"{header}\n{body},,,2024-01-17,199.5")) == {"A": A, "B": {"2024-01-12": 198.5, **B}}


def test_of_stacked_tables_the_first_is_read_and_the_rest_offered(read, held):
    text = "Net\nDate,A\n" + rows("{d},{a}") + "\nGross\nDate,A\n" + rows("{d},{b}")
    first = read(text)
    assert held(first) == {"A": A}
    assert [(guess.value, guess.others) for guess in first.guesses if guess.option == "table"] == [(1, (2,))]
    assert '"Net"' in first.warnings[0]
    assert held(read(text, table=2)) == {"A": B}
    with pytest.raises(DataError, match="no table 3"):
        read(text, table=3)


def test_bars_under_unknown_headings_are_asked_about(read):
    body = "".join(f"2024-01-{10 + n},{100 + n % 2},103,99,{101 - n % 2},5000\n" for n in range(10))
    with pytest.raises(AmbiguousFile) as asked:
        read("Kuupäev,Avamine,Kõrgeim,Madalaim,Sulgemine,Kogus\n" + body)
    assert asked.value.option == "price_column"
    assert read("Kuupäev,Avamine,Kõrgeim,Madalaim,Sulgemine,Kogus\n" + body, price_column="Sulgemine").assets == (
        "prices",
    )
    assert read(body, price_column="Column 5").values.iloc[:2, 0].tolist() == [101, 100]


def test_a_close_beside_unknown_columns_is_asked_about(read):
    text = "Date,Close,SMA\n" + rows("{d},{a},{b}")
    with pytest.raises(AmbiguousFile) as asked:
        read(text)
    assert [len(read(text, layout=choice).assets) for choice in asked.value.choices] == [1, 2]


def test_names_that_nearly_agree_are_joined_or_warned_of(read):
    text = "Symbol,Date,Price\n" + rows("Nestl\u00e9,{d},{a}")
    assert read(text.replace("\u00e9", "e\u0301", 1)).assets == ("Nestl\u00e9",)
    assert "read as two assets" in read(text.replace("N", "n", 1)).warnings[0]


def test_a_first_row_with_a_broken_date_is_no_header(read):
    with pytest.raises(DataError, match=r"row 2: .* is not a date"):
        read("Symbol,Date,Price\nA,<b>Jan 12</b> 2024,10\n" + rows("A,{d},{a}"))


def files(**texts):
    return [DataFile(f"{name}.csv", text.encode()) for name, text in texts.items()]


def test_files_in_different_dialects_join_on_their_dates(held):
    german = "Datum;Schluss\n17.01.2024;199,5\n16.01.2024;201,5\n15.01.2024;200,5\n12.01.2024;198,5"
    reading = read_prices(files(A="Date,Close\n" + rows("{d},{a}"), B=german))
    assert held(reading) == {"A": A, "B": {"2024-01-12": 198.5, **B}}
    assert reading.summary()["rows"] == 4


def test_one_asset_in_two_files_must_agree(held):
    old = "Date,A\n" + rows("{d},{a}")
    assert held(read_prices(files(old=old, new="Date,A\n2024-01-17,10.25\n2024-01-18,11")))["A"] == A | {
        "2024-01-18": 11
    }
    with pytest.raises(DataError, match=r"2024-01-17 disagree: 10.25 in old.csv, and 5.125 in new.csv"):
        read_prices(files(old=old, new="Date,A\n2024-01-17,5.125\n2024-01-18,5.5"))


def test_prices_and_returns_do_not_mix():
    with pytest.raises(DataError, match=r"A.csv holds prices, but B.csv returns"):
        read_prices(files(A="Date,A\n" + rows("{d},{a}"), B="Date,B\n" + rows("{d},-0.0{n}")))


def test_files_that_write_one_price_to_different_digits_agree():
    first = DataFile("a.csv", b"Date,Index,A\n2024-01-15,1462.420044,1\n2024-01-16,1459.369995,2\n2024-01-17,1466,3\n")
    second = DataFile("b.csv", b"Date,Index,B\n2024-01-15,1462.42,4\n2024-01-16,1459.37,5\n2024-01-17,1466,6\n")
    assert read_prices([first, second]).assets == ("Index", "A", "B")


def test_a_few_dates_of_tickers_that_happen_to_look_like_bars_are_assets(read):
    body = "".join(f"2024-01-{10 + n},{100 + n % 2},103,99,{101 - n % 2}\n" for n in range(10))
    table = read("Date,XLB,XLE,S01,S02\n" + body)
    assert table.assets == ("XLB", "XLE", "S01", "S02")
    assert "could be one asset's open" in table.warnings[0]
