import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from datetime import date

import numpy as np
import pandas as pd
import pytest

from engine import Study, load_market
from engine.core.errors import DataError
from engine.market.directory import Security
from engine.market.yahoo import PRESETS, client, fetch_market_caps, fetch_prices, forget, search
from tests.yahoo_stand_in import (
    DOWN,
    OFFLINE,
    RATE_LIMIT,
    SERVER_ERROR,
    TIMED_OUT,
    StandInYahoo,
    install,
    random_walk,
)

WEEK = pd.bdate_range("2024-03-04", "2024-03-08")
PENCE_SHARES = {"sharesOutstanding": 1000, "regularMarketPrice": 500}


def week(*prices):
    return pd.Series(prices, WEEK, dtype=float)


@pytest.fixture
def yahoo(monkeypatch, tmp_path, set_clock):
    set_clock("2024-03-09 18:00")
    yahoo = install(monkeypatch, tmp_path)
    yahoo.add("AAA", week(10, 11, 12, 13, 14), unadjusted=week(20, 22, 24, 26, 14), marketCap=1400)
    yahoo.add("BBB", week(50, 49, 48, 47, 46))
    yahoo.add("SAP.DE", week(100, 100, 100, 110, 110), "EUR", "Europe/Berlin")
    yahoo.add("BP.L", week(400, 400, 500, 500, 500), "GBp", "Europe/London", marketCap=5000, **PENCE_SHARES)
    yahoo.add_rate("EUR", week(0.8, 1.0, 0.5, 0.5, 1.0))
    yahoo.add_rate("GBP", week(0.5, 0.5, 0.5, 0.8, 0.8))
    return yahoo


def test_importing_the_package_does_not_import_yfinance(pytestconfig):
    code = "import sys, engine.market.yahoo; print('yfinance' in sys.modules)"
    assert (
        subprocess.check_output([sys.executable, "-c", code], cwd=pytestconfig.rootpath, text=True).strip() == "False"
    )


def test_prices_are_the_adjusted_closes_with_both_ends_included(yahoo):
    market = fetch_prices(["BBB", "AAA"], date(2024, 3, 5), date(2024, 3, 7))
    assert market.assets == ("BBB", "AAA")
    assert market.table.to_dict("list") == {"BBB": [49, 48, 47], "AAA": [11, 12, 13]}
    assert list(market.table.index) == list(WEEK[1:4])
    assert (market.warnings, market.partial) == ((), False)
    assert None not in yahoo.timeouts


def test_a_ticker_keeps_its_first_spelling_and_counts_once(yahoo):
    market = fetch_prices([" aaa", "AAA", "", "BBB"], benchmark="bbb")
    assert (market.assets, market.benchmark, list(market.table)) == (("aaa", "BBB"), "BBB", ["aaa", "BBB"])


def test_a_given_session_and_folder_are_the_ones_used(yahoo, tmp_path):
    own = StandInYahoo()
    own.add("AAA", week(1, 2, 3, 4, 5))
    assert fetch_prices(["AAA"], session=own, cache_dir=tmp_path / "own").table["AAA"].tolist() == [1, 2, 3, 4, 5]
    assert not yahoo.asked
    assert len(list((tmp_path / "own" / "yahoo").iterdir())) == 1


def test_dates_east_of_greenwich_stay_the_exchanges_own(yahoo):
    yahoo.add("BHP.AX", week(1, 2, 3, 4, 5), "AUD", "Australia/Sydney")
    assert list(fetch_prices(["BHP.AX"]).table.index) == list(WEEK)


def test_a_missing_close_stays_missing(yahoo):
    yahoo.add("GAP", week(1, 2, np.nan, 4, 5))
    assert fetch_prices(["AAA", "GAP"]).table["GAP"].isna().tolist() == [False, False, True, False, False]


def test_the_bar_of_the_exchanges_today_is_left_out(yahoo, set_clock):
    yahoo.add("7203.T", week(1, 2, 3, 4, 5), "JPY", "Asia/Tokyo")
    set_clock("2024-03-08 16:00")
    assert fetch_prices(["AAA"]).table.index[-1] == pd.Timestamp("2024-03-07")
    assert fetch_prices(["7203.T"]).table.index[-1] == pd.Timestamp("2024-03-08")


@pytest.mark.parametrize("title", PRESETS)
def test_a_preset_loads_as_a_market(yahoo, title):
    for seed, symbol in enumerate(PRESETS[title].weights):
        yahoo.add(symbol, random_walk("2024-01-01", "2024-02-29", seed))
    assert fetch_prices(PRESETS[title].weights).history().returns.shape == (43, len(PRESETS[title].weights))


def test_progress_rises_to_one_and_can_cancel(yahoo):
    seen = []
    fetch_prices(["AAA", "BBB"], progress=lambda done, text: seen.append((done, text)))
    assert [done for done, _ in seen] == [0, 0.5, 1]
    assert "BBB" in seen[1][1]

    def cancel(done, text):
        raise InterruptedError

    with pytest.raises(InterruptedError):
        fetch_prices(["SAP.DE"], progress=cancel)
    assert "SAP.DE" not in yahoo.asked


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"tickers": [" "]}, "no ticker"),
        ({"tickers": "AAA"}, "must be a list"),
        ({"tickers": ["AAA"], "start": date(2024, 2, 1), "end": date(2024, 1, 1)}, "after the end"),
        ({"tickers": ["AAA"], "currency": "dollars"}, "no currency code"),
        ({"tickers": ["AAA BBB"]}, "one short word"),
        ({"tickers": ["US0378331005"]}, "ISIN"),
    ],
)
def test_a_mistake_is_refused_before_any_request(yahoo, arguments, message):
    with pytest.raises(DataError, match=message):
        fetch_prices(**arguments)
    assert not yahoo.timeouts


class TestFailures:
    def test_unknown_tickers_are_named_and_the_rest_load(self, yahoo):
        market = fetch_prices(["NOPE", "AAA", "NADA", "NIX"])
        assert (market.assets, market.partial) == (("AAA",), False)
        [warning] = market.warnings
        assert "does not know NOPE, NADA and NIX" in warning

    def test_a_ticker_that_yahoo_has_dropped_is_unknown(self, yahoo, set_clock):
        fetch_prices(["BBB"])
        del yahoo.listings["BBB"]
        set_clock("2024-03-12 18:00")
        with pytest.raises(DataError, match="does not know BBB"):
            fetch_prices(["BBB"])

    def test_an_empty_range_says_which_dates_there_are(self, yahoo):
        with pytest.raises(DataError, match=r"no prices for AAA in these dates.*2024-03-04 to 2024-03-08"):
            fetch_prices(["AAA"], date(2020, 1, 1), date(2020, 12, 31))

    def test_a_ticker_without_any_bar_is_empty(self, yahoo):
        yahoo.add("VOID", week(1, 2, 3, 4, 5).iloc[:0])
        with pytest.raises(DataError, match=r"no prices for VOID.*none on any date"):
            fetch_prices(["VOID"])

    @pytest.mark.parametrize(
        ("failure", "message"),
        [
            (OFFLINE, "could not be reached"),
            (TIMED_OUT, "could not be reached"),
            (DOWN, "no usable reply"),
            (SERVER_ERROR, "no usable reply"),
        ],
    )
    def test_a_passing_failure_has_its_message_and_is_not_kept(self, yahoo, failure, message):
        symbol = "BBB"
        yahoo.failures[symbol] = [failure] * 100
        market = fetch_prices(["AAA", symbol])
        assert (market.assets, market.partial) == (("AAA",), True)
        [warning] = market.warnings
        assert message in warning
        assert symbol in warning
        # Three tries, each of which yfinance may repeat once with another cookie.
        assert 3 <= 100 - len(yahoo.failures[symbol]) <= 6
        yahoo.failures.clear()
        assert fetch_prices(["AAA", symbol]).assets == ("AAA", symbol)

    @pytest.mark.parametrize("failure", [OFFLINE, DOWN, SERVER_ERROR])
    def test_a_retry_gets_past_a_brief_failure(self, yahoo, failure):
        symbol = "NEW"
        yahoo.add(symbol, week(1, 2, 3, 4, 5))
        yahoo.failures[symbol] = [failure] * 2
        market = fetch_prices([symbol])
        assert (market.table[symbol].tolist(), market.warnings) == ([1, 2, 3, 4, 5], ())

    @pytest.mark.parametrize(("outage", "tried"), [(OFFLINE, 0), (RATE_LIMIT, 1), (DOWN, 3)])
    def test_an_outage_ends_the_requests_and_names_every_ticker(self, yahoo, outage, tried):
        yahoo.outage = outage
        with pytest.raises(DataError, match="T0, T1, T2, T3, T4, T5, T6 and T7"):
            fetch_prices([f"T{number}" for number in range(8)])
        assert len(set(yahoo.asked)) == tried

    @pytest.mark.parametrize("worked_before", [False, True])
    @pytest.mark.parametrize("outage", [OFFLINE, TIMED_OUT])
    def test_no_network_is_said_once_after_one_short_wait(self, yahoo, monkeypatch, outage, worked_before):
        if worked_before:
            fetch_prices(["AAA"])
        monkeypatch.setattr(client.time, "sleep", lambda _: pytest.fail("It paused for a retry"))
        yahoo.outage, yahoo.timeouts = outage, []
        with pytest.raises(DataError, match=r"^Yahoo could not be reached for T0, [^.]* and T29\. Check[^.]*\.$"):
            fetch_prices([f"T{number}" for number in range(30)])
        [(to_connect, _)] = yahoo.timeouts
        assert to_connect < 5
        yahoo.outage = None
        assert fetch_prices(["BBB"]).assets == ("BBB",)

    def test_without_a_network_the_cache_serves_the_tickers_after_the_one_that_failed(self, yahoo):
        fetch_prices(["BBB"])
        yahoo.outage = OFFLINE
        market = fetch_prices(["AAA", "BBB"])
        assert (market.assets, market.partial) == (("BBB",), True)

    def test_a_failed_benchmark_is_left_out_with_a_warning(self, yahoo):
        market = fetch_prices(["AAA"], benchmark="^NOPE")
        assert market.benchmark is None
        assert "^NOPE" in market.warnings[0]

    def test_a_failed_rate_column_is_an_error(self, yahoo):
        with pytest.raises(DataError, match=r"does not know \^NOPE"):
            fetch_prices(["AAA"], other_columns=["^NOPE"])


class TestCurrencies:
    def test_prices_and_benchmark_are_converted_to_the_commonest_currency(self, yahoo):
        market = fetch_prices(["SAP.DE", "AAA", "BBB"], benchmark="BP.L")
        assert market.table["SAP.DE"].tolist() == pytest.approx([125, 100, 200, 220, 110])
        assert market.table["BP.L"].tolist() == pytest.approx([8, 8, 10, 6.25, 6.25])
        assert market.assets == ("SAP.DE", "AAA", "BBB")
        assert "Prices are in USD." in market.notes
        assert market.currency == "USD"

    def test_a_chosen_currency_takes_cross_rates_and_spares_rate_columns(self, yahoo):
        yahoo.add("^IRX", week(5, 5, 5.1, 5.1, -0.1))
        market = fetch_prices(["AAA", "BP.L", "^IRX"], currency="eur", other_columns=["^IRX"])
        assert market.table["AAA"].tolist() == pytest.approx([8, 11, 6, 6.5, 14])
        assert market.table["BP.L"].tolist() == pytest.approx([6.4, 8, 5, 3.125, 6.25])
        assert market.table["^IRX"].tolist() == pytest.approx([5.234, 5.234, 5.342, 5.342, -0.101], abs=1e-3)
        assert (market.assets, market.currency, market.price_only) == (("AAA", "BP.L"), "EUR", ())

    @pytest.mark.parametrize(("unit", "currency"), [("GBp", "GBP"), ("ZAc", "ZAR"), ("ILA", "ILS")])
    def test_hundredths_become_whole_units_without_a_rate(self, yahoo, unit, currency):
        yahoo.add("CENT", week(100, 200, 300, 400, 500), unit)
        market = fetch_prices(["CENT"])
        assert market.table["CENT"].tolist() == pytest.approx([1, 2, 3, 4, 5])
        assert f"Prices are in {currency}." in market.notes
        assert market.currency == currency
        assert set(yahoo.asked) == {"CENT"}

    def test_a_rate_is_carried_over_a_holiday_but_never_taken_from_the_future(self, yahoo):
        yahoo.add("EUR=X", week(np.nan, np.nan, 0.5, np.nan, 1), "EUR", "Europe/London", kind="CURRENCY")
        market = fetch_prices(["SAP.DE"], currency="USD")
        assert market.table["SAP.DE"].to_dict() == dict(zip(WEEK[1:], [200, 200, 110, 110], strict=True))
        assert "Left out 1 price of SAP.DE" in market.warnings[0]

    def test_an_old_rate_is_not_used(self, yahoo):
        yahoo.add_rate("EUR", pd.Series([0.9], pd.to_datetime(["2024-01-02"])))
        with pytest.raises(DataError, match="no exchange rate from EUR to USD"):
            fetch_prices(["SAP.DE"], currency="USD")

    @pytest.mark.parametrize("upside_down", [False, True])
    def test_without_a_rate_prices_stay_as_quoted_with_a_warning(self, yahoo, upside_down):
        del yahoo.listings["EUR=X"]
        if upside_down:
            yahoo.add("EUR=X", week(2, 2, 2, 2, 2), "USD")
        market = fetch_prices(["AAA", "SAP.DE"])
        assert market.table["SAP.DE"].tolist() == [100, 100, 100, 110, 110]
        assert "SAP.DE stay in EUR" in market.warnings[0]
        assert market.currency is None

    def test_a_passing_failure_of_the_rate_leaves_its_assets_out(self, yahoo):
        yahoo.failures["EUR=X"] = [RATE_LIMIT] * 100
        market = fetch_prices(["AAA", "SAP.DE"])
        assert (market.assets, market.partial) == (("AAA",), True)
        assert "SAP.DE (the exchange rate from EUR to USD" in market.warnings[0]

    def test_an_unnamed_currency_is_warned_of(self, yahoo):
        yahoo.add("ODD", week(1, 2, 3, 4, 5), currency=None)
        market = fetch_prices(["AAA", "ODD"])
        assert "no currency for ODD" in market.warnings[0]
        assert market.currency is None


class TestDescriptions:
    def test_names_and_price_indices_come_with_the_prices_and_outlast_the_cache(self, yahoo):
        names = {"FUND": "A Fund", "^GSPC": "S&P 500", "^GDAXI": "DAX P", "^XX": "XX 20 (TR)", "000001.SS": "SSE"}
        for symbol, name in names.items():
            yahoo.add(symbol, week(1, 2, 3, 4, 5), name=name, kind="ETF" if symbol == "FUND" else "INDEX")
        downloaded = fetch_prices(["AAA", *names])
        assert max(map(yahoo.asked.count, names)) == 1
        yahoo.outage = OFFLINE
        for market in (downloaded, fetch_prices(["AAA", *names]).select(["FUND"]).between("2024-03-05")):
            assert (market.long_names, market.price_only, market.currency) == (names, ("^GSPC", "000001.SS"), "USD")

    def test_a_cache_file_without_name_or_type_still_serves(self, yahoo, tmp_path):
        kept = {"currency": "USD", "zone": "America/New_York", "fetched": "2024-03-09T17:00:00+00:00"}
        (tmp_path / "yahoo").mkdir()
        (tmp_path / "yahoo" / "closes-%5EGSPC.json").write_text(
            json.dumps(kept | {"dates": ["2024-03-07", "2024-03-08"], "closes": [1.0, 2.0]})
        )
        market = fetch_prices(["^gspc"], cache_dir=tmp_path)
        assert market.table["^gspc"].tolist() == [1, 2]
        assert (market.long_names, market.price_only, yahoo.timeouts) == ({"^gspc": "S&P 500"}, ("^gspc",), [])

    def test_a_study_keeps_them_and_takes_the_bill_yield_for_no_asset(self, yahoo):
        yahoo.add("^IRX", week(5, 5, 5, 5, 5), name="13 WEEK TREASURY BILL")
        yahoo.add("^GSPC", week(1, 2, 3, 4, 5), name="S&P 500")
        data = {"tickers": ["AAA", "BBB"], "benchmark": "^GSPC", "currency": "EUR"}
        market = load_market(
            Study.model_validate({"kind": "frontier", "data": data, "estimates": {"risk_free": "^IRX"}})
        )
        assert (market.assets, market.price_only, market.currency) == (("AAA", "BBB"), ("^GSPC",), "EUR")
        assert market.long_names == {"^GSPC": "S&P 500", "^IRX": "13 WEEK TREASURY BILL"}
        assert market.table["^IRX"].tolist() == pytest.approx([5.234] * 5, abs=1e-3)


class TestSearch:
    @pytest.mark.parametrize("text", ["all-world", "IE00BK5BQT80", " ie00bk5bqt80 ", "vwce"])
    def test_a_name_an_isin_or_a_symbol_finds_the_listing(self, yahoo, text):
        name = "Vanguard FTSE All-World UCITS ETF USD Accumulation"
        yahoo.add("VWCE.DE", week(1, 2, 3, 4, 5), "EUR", "Europe/Berlin", name=name, isin="IE00BK5BQT80", kind="ETF")
        assert search(text) == [Security("VWCE.DE", name, "ETF", "XETRA")]

    def test_it_gives_the_first_eight_that_have_prices(self, yahoo):
        for number in range(20):
            yahoo.add(f"S{number}", week(1, 2, 3, 4, 5), name="Acme", kind="OPTION" if number < 3 else "EQUITY")
        assert [found.symbol for found in search("acme")] == [f"S{number}" for number in range(3, 11)]

    def test_an_answer_is_remembered_even_if_it_is_empty(self, yahoo):
        search("aaa").clear()
        assert [found.symbol for found in search("AAA ")] == ["AAA"]
        assert search("nothing") == search("nothing") == search(" ") == []
        assert yahoo.searched == ["AAA", "NOTHING"]

    @pytest.mark.parametrize(
        ("outage", "message"),
        [(OFFLINE, "not be reached"), (RATE_LIMIT, "rate limit"), (DOWN, "no usable"), (SERVER_ERROR, "no usable")],
    )
    def test_a_failure_is_named_and_not_remembered(self, yahoo, outage, message):
        yahoo.outage = outage
        with pytest.raises(DataError, match=f'{message}.*"bbb"'):
            search("bbb")
        yahoo.outage = None
        if outage is RATE_LIMIT:
            forget()
        assert [found.symbol for found in search("bbb")] == ["BBB"]

    def test_a_page_of_text_is_refused(self, yahoo):
        with pytest.raises(DataError, match="at most 200 characters"):
            search("word " * 100)
        assert not yahoo.timeouts


class TestCache:
    def test_the_same_day_needs_no_request_for_any_dates(self, yahoo):
        fetch_prices(["AAA", "SAP.DE"], date(2024, 3, 7))
        yahoo.asked.clear()
        assert fetch_prices(["AAA", "SAP.DE"]).table["SAP.DE"].tolist() == [125, 100, 200, 220, 110]
        assert not yahoo.asked

    def test_a_cached_market_has_the_digest_of_the_downloaded_one(self, yahoo):
        yahoo.add("WALK", random_walk("2023-01-01", "2024-03-08", seed=0))
        assert fetch_prices(["WALK"]).digest == fetch_prices(["WALK"]).digest

    def test_a_finished_period_is_kept_for_thirty_days(self, yahoo, set_clock):
        fetch_prices(["BBB"])
        yahoo.add("BBB", week(1, 2, 3, 4, 5))
        set_clock("2024-04-07 18:00")
        assert fetch_prices(["BBB"], end=date(2024, 3, 8)).table["BBB"].iloc[0] == 50
        set_clock("2024-04-09 18:00")
        assert fetch_prices(["BBB"], end=date(2024, 3, 8)).table["BBB"].iloc[0] == 1

    def test_prices_from_before_a_split_are_never_joined_to_later_ones(self, yahoo, set_clock):
        set_clock("2024-03-07 18:00")
        assert fetch_prices(["BBB"], end=date(2024, 3, 7)).table["BBB"].tolist() == [50, 49, 48]
        yahoo.add("BBB", week(25, 24.5, 24, 23.5, 23))
        set_clock("2024-03-08 18:00")
        assert fetch_prices(["BBB"], end=date(2024, 3, 7)).table["BBB"].tolist() == [25, 24.5, 24, 23.5]

    def test_an_old_download_stands_in_during_an_outage_and_says_so(self, yahoo, set_clock):
        fetch_prices(["AAA"])
        set_clock("2024-03-20 18:00")
        yahoo.outage = OFFLINE
        market = fetch_prices(["AAA"])
        assert (len(market.table), market.partial) == (5, True)
        assert "could not be reached for AAA" in market.warnings[0]
        assert "2024-03-09" in market.warnings[0]

    @pytest.mark.parametrize("content", [b"", b'{"dates": ["2024', b"[]", b"{}", b"\xff\x00"])
    def test_a_damaged_file_is_downloaded_again(self, yahoo, tmp_path, content):
        fetch_prices(["AAA"])
        [file] = (tmp_path / "cache" / "yahoo").iterdir()
        file.write_bytes(content)
        market = fetch_prices(["AAA"])
        assert market.table["AAA"].tolist() == [10, 11, 12, 13, 14]
        assert any("could not be read" in note for note in market.notes)

    def test_prices_load_though_the_cache_cannot_be_written(self, yahoo, tmp_path):
        (tmp_path / "file").touch()
        market = fetch_prices(["AAA"], cache_dir=tmp_path / "file")
        assert len(market.table) == 5
        assert any("FRONTIER_LAB_CACHE" in note for note in market.notes)

    def test_threads_that_share_a_cache_all_get_the_same_market(self, yahoo, tmp_path):
        with ThreadPoolExecutor(6) as pool:
            digests = set(pool.map(lambda _: fetch_prices(["AAA", "BBB"]).digest, range(12)))
        assert digests == {fetch_prices(["AAA", "BBB"], cache_dir=tmp_path / "alone").digest}
        assert len(list((tmp_path / "cache" / "yahoo").iterdir())) == 2


class TestCapitalisations:
    def test_they_come_in_one_currency(self, yahoo):
        # 1,000 shares at 500 pence are £5,000, and a dollar buys £0.80.
        assert fetch_market_caps(["aaa", "BP.L"]) == pytest.approx({"aaa": 1400, "BP.L": 6250})
        assert fetch_market_caps(["AAA", "BP.L"], currency="GBP") == pytest.approx({"AAA": 1120, "BP.L": 5000})

    def test_one_given_in_pence_is_told_from_one_in_pounds(self, yahoo):
        yahoo.add("P.L", week(1, 2, 3, 4, 500), "GBp", marketCap=500_000, **PENCE_SHARES)
        assert fetch_market_caps(["P.L", "BP.L"]) == pytest.approx({"P.L": 5000, "BP.L": 5000})
        yahoo.add("P.L", week(1, 2, 3, 4, 500), "GBp", marketCap=500_000)
        forget()
        with pytest.raises(DataError, match="may be in GBp or in GBP"):
            fetch_market_caps(["P.L"])

    def test_any_missing_one_is_an_error_with_its_cause(self, yahoo):
        with pytest.raises(DataError, match=r"no capitalisation for BBB.*does not know NOPE"):
            fetch_market_caps(["AAA", "BBB", "NOPE"])

    def test_they_are_never_mixed_across_currencies(self, yahoo, set_clock):
        set_clock("2024-04-09 18:00")
        with pytest.raises(DataError, match="no recent exchange rate from GBP to USD"):
            fetch_market_caps(["AAA", "BP.L"])
        yahoo.failures["EUR=X"] = [OFFLINE] * 100
        with pytest.raises(DataError, match="could not be reached for the exchange rate from USD to EUR"):
            fetch_market_caps(["AAA"], currency="EUR")
