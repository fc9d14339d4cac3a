"""Where Yahoo's numbers do not mean what they seem to, and how few requests it is sent."""

import json
from datetime import date

import numpy as np
import pandas as pd
import pytest
import yfinance

from engine import Study, load_market
from engine.core.errors import DataError
from engine.market.yahoo import client, fetch_market_caps, fetch_prices, forget, memory, search
from tests.yahoo_stand_in import DOWN, OFFLINE, RATE_LIMIT, TIMED_OUT, install, random_walk

PRICES = random_walk("2024-01-01", "2024-03-08", seed=1)
PER_DOLLAR = random_walk("2024-01-01", "2024-03-08", seed=2) / 100
MANY = [f"T{number}" for number in range(600)]
REAL_SESSION = client.default_session.__wrapped__


@pytest.fixture
def yahoo(monkeypatch, tmp_path, set_clock):
    set_clock("2024-03-09 18:00")
    yahoo = install(monkeypatch, tmp_path)
    yahoo.add("AAA", PRICES, marketCap=100)
    yahoo.add("BBB", PRICES * 2, marketCap=300)
    return yahoo


class TestExchangeRates:
    @pytest.mark.parametrize("zone", ["America/New_York", "Europe/London", "UTC"])
    @pytest.mark.parametrize(
        ("clock", "last"), [("2024-03-09 18:00", "2024-03-08"), ("2024-03-07 12:00", "2024-03-06")]
    )
    def test_a_dollar_fund_that_holds_euros_is_riskless_in_euros(self, yahoo, set_clock, zone, clock, last):
        set_clock(clock)
        yahoo.add_rate("EUR", PER_DOLLAR)
        yahoo.add("EUROS", 100 / PER_DOLLAR, zone=zone)
        for _ in ("downloaded", "cached"):
            prices = fetch_prices(["EUROS"], currency="EUR").table["EUROS"]
            assert prices.to_numpy() == pytest.approx(100)
            assert prices.index[-1] == pd.Timestamp(last)

    @pytest.mark.parametrize("zone", ["Asia/Tokyo", "Asia/Kolkata", "Australia/Sydney"])
    def test_an_eastern_exchange_takes_the_rate_at_the_days_start(self, yahoo, zone):
        yahoo.add_rate("JPY", PER_DOLLAR)
        yahoo.add("EAST", 100 * PER_DOLLAR.shift().dropna(), "JPY", zone)
        yahoo.add("WEST", 100 * PER_DOLLAR, "JPY", "Europe/Berlin")
        assert fetch_prices(["EAST", "WEST"], currency="USD").table.dropna().to_numpy() == pytest.approx(100)

    def test_a_pair_held_as_an_asset_is_dated_at_the_days_end(self, yahoo):
        yahoo.add_rate("EUR", PER_DOLLAR)
        assert fetch_prices(["EUR=X"]).table["EUR=X"].tolist() == PER_DOLLAR.tolist()


class TestInstruments:
    def test_the_bills_discount_rate_becomes_what_rolling_them_earns(self, yahoo):
        yahoo.add("^IRX", PRICES * 0 + 5.25)
        yahoo.add("^VIX", PRICES * 0 + 20)
        for _ in ("downloaded", "cached"):
            market = fetch_prices(["AAA"], other_columns=["^irx", "^VIX"])
            assert market.table[["^irx", "^VIX"]].iloc[0].tolist() == pytest.approx([5.50, 20], abs=0.006)
            assert not market.warnings

    @pytest.mark.parametrize(
        ("symbol", "kind", "doubt"),
        [
            ("^TNX", "INDEX", "no price"),
            ("^VIX", "INDEX", "no price"),
            ("^IRX", "INDEX", "no price"),
            ("V2TX.DE", "INDEX", "cannot be bought"),
            ("CL=F", "FUTURE", "futures contract"),
            ("EURUSD=X", "CURRENCY", "interest"),
            ("VMFXX", "MONEYMARKET", "income"),
        ],
    )
    def test_what_is_no_asset_is_warned_of(self, yahoo, symbol, kind, doubt):
        yahoo.add(symbol, PRICES, kind=kind)
        [warning] = fetch_prices(["AAA", symbol]).warnings
        assert warning.startswith(symbol) and doubt in warning

    def test_an_index_is_a_fine_benchmark_but_a_yield_is_not(self, yahoo):
        for symbol in ("^ODD", "^TNX"):
            yahoo.add(symbol, PRICES)
        assert not fetch_prices(["AAA"], benchmark="^ODD").warnings
        assert "no price" in fetch_prices(["AAA"], benchmark="^TNX").warnings[0]

    @pytest.mark.parametrize(
        ("typed", "hint"), [("BRK.B", "BRK-B"), ("bf/b", "BF-B"), ("BT.A.L", "BT-A.L"), ("XX.L", ""), ("XX.DE", "")]
    )
    def test_a_class_of_share_gets_yahoos_spelling(self, yahoo, typed, hint):
        [warning] = fetch_prices(["AAA", typed]).warnings
        assert warning.partition("hyphen: try ")[2].removesuffix(".") == hint


class TestCapitalisations:
    def test_a_funds_is_its_net_assets(self, yahoo):
        yahoo.add("ETF", PRICES, kind="ETF", marketCap=2e9, netAssets=3e9)
        yahoo.add("FUND", PRICES, kind="Mutual fund", netAssets=5e9)
        assert fetch_market_caps(["ETF", "FUND", "AAA"]) == {"ETF": 3e9, "FUND": 5e9, "AAA": 100}

    def test_one_request_serves_for_an_hour_even_if_one_is_missing(self, yahoo, set_clock):
        for _ in range(2):
            with pytest.raises(DataError, match="does not know NOPE"):
                fetch_market_caps(["AAA", "BBB", "NOPE"])
        assert fetch_market_caps(["BBB"]) == {"BBB": 300}
        assert yahoo.quoted == [["AAA", "BBB", "NOPE"]]
        yahoo.add("BBB", PRICES, marketCap=400)
        set_clock("2024-03-09 19:01")
        assert fetch_market_caps(["BBB"]) == {"BBB": 400}

    def test_a_failed_request_is_not_repeated_for_a_minute(self, yahoo, set_clock):
        yahoo.outage = OFFLINE
        for _ in range(3):
            with pytest.raises(DataError, match="could not be reached"):
                fetch_market_caps(["AAA"])
        assert len(yahoo.timeouts) == 1
        yahoo.outage = None
        set_clock("2024-03-09 18:02")
        assert fetch_market_caps(["AAA"]) == {"AAA": 100}

    @pytest.mark.parametrize(
        ("kind", "tables", "used"),
        [
            ("frontier", {}, False),
            ("frontier", {"estimates": {"mean": "black_litterman"}}, True),
            ("options", {"estimates": {"mean": "black_litterman"}}, True),
            ("backtest", {}, False),
            ("backtest", {"backtest": {"strategies": [{"method": "black_litterman"}]}}, True),
            (
                "backtest",
                {"backtest": {"strategies": [{"method": "hrp", "estimates": {"mean": "black_litterman"}}]}},
                True,
            ),
            ("tracking", {"estimates": {"mean": "black_litterman"}}, False),
            ("tracking", {"tracking": {"index_weights": "market_caps"}}, True),
        ],
    )
    def test_a_study_fetches_them_only_if_it_uses_them(self, yahoo, kind, tables, used):
        load_market(Study.parse({"kind": kind, "data": {"tickers": ["AAA", "BBB"], "market_caps": "yahoo"}, **tables}))
        assert yahoo.quoted == ([["AAA", "BBB"]] if used else [])


class TestRequests:
    def test_a_ticker_takes_one(self, yahoo):
        for symbol in MANY[:50]:
            yahoo.add(symbol, PRICES)
        assert len(fetch_prices(MANY[:50]).assets) == 50
        assert yahoo.asked == MANY[:50]
        assert len(yahoo.timeouts) <= 55

    def test_hundreds_of_unknown_tickers_take_a_few_and_then_none(self, yahoo):
        market = fetch_prices([*MANY, "AAA"][1:])
        assert (market.assets, market.partial) == (("AAA",), False)
        assert "T598 and T599" in market.warnings[0]
        assert len(yahoo.timeouts) <= 15
        yahoo.timeouts.clear()
        assert fetch_prices([*MANY, "AAA"][1:]).warnings == market.warnings
        assert not yahoo.timeouts

    def test_without_the_bulk_look_up_five_unknown_tickers_end_the_download(self, yahoo):
        yahoo.quote_failure = DOWN
        with pytest.raises(DataError, match=r"does not know T0, T1, T2, T3 and T4\..*not asked for T5, "):
            fetch_prices(MANY)
        assert (set(yahoo.asked), len(yahoo.quoted)) == (set(MANY[:5]), 2)

    def test_an_unknown_ticker_is_asked_for_again_after_an_hour(self, yahoo, set_clock):
        fetch_prices(["AAA", "NEW"])
        yahoo.add("NEW", PRICES)
        assert fetch_prices(["BBB", "NEW"]).assets == ("BBB",)
        set_clock("2024-03-09 19:01")
        assert fetch_prices(["BBB", "NEW"]).assets == ("BBB", "NEW")

    @pytest.mark.parametrize("waited", [True, False])
    def test_a_rate_limit_is_not_retried_and_stops_every_kind_of_request(self, yahoo, set_clock, waited):
        yahoo.outage = RATE_LIMIT
        with pytest.raises(DataError, match=r"rate limit.*upgrade yfinance"):
            fetch_prices(["AAA"])
        # The second is yfinance's own, with another cookie.
        assert yahoo.asked == ["AAA", "AAA"]
        yahoo.outage, yahoo.timeouts = None, []
        for ask, subject in [(fetch_prices, ["BBB"]), (fetch_market_caps, ["BBB"]), (search, "BBB")]:
            with pytest.raises(DataError, match="rate limit"):
                ask(subject)
        assert not yahoo.timeouts
        if waited:
            set_clock("2024-03-09 18:04")
        else:
            forget()
        assert fetch_prices(["AAA"]).assets == ("AAA",)

    def test_a_network_lost_midway_costs_one_request_and_one_short_test(self, yahoo):
        def cut(done, text):
            if "BBB" in text:
                yahoo.outage, yahoo.timeouts = TIMED_OUT, []

        assert fetch_prices(["AAA", "BBB", *MANY], progress=cut).assets == ("AAA",)
        assert yahoo.timeouts == [client.TIMEOUT, client.SEARCH_TIMEOUT]

    def test_the_real_session_can_hold_what_is_remembered(self):
        session = REAL_SESSION()
        memory.remember(session, "key", 1, pd.Timedelta(hours=1))
        assert (memory.recall(session, "key"), memory.recall(REAL_SESSION(), "key")) == (1, None)

    @pytest.mark.parametrize(
        ("owner", "name", "ask", "subject"),
        [
            (yfinance.data, "new_session", fetch_prices, ["AAA"]),
            (yfinance.data, "new_session", fetch_market_caps, ["AAA"]),
            (yfinance.data, "new_session", search, "AAA"),
            (yfinance, "config", fetch_prices, ["AAA"]),
            (yfinance.data.YfData, "get_raw_json", fetch_market_caps, ["AAA"]),
            (yfinance.data.YfData, "cache_get", search, "AAA"),
        ],
    )
    def test_a_name_that_yfinance_drops_is_a_plain_error(self, yahoo, monkeypatch, owner, name, ask, subject):
        monkeypatch.delattr(owner, name)
        if name == "new_session":
            monkeypatch.setattr(client, "default_session", REAL_SESSION)
        with pytest.raises(DataError, match="installed yfinance could not be used"):
            ask(subject)


class TestCache:
    @pytest.mark.parametrize("end", [None, date(2024, 3, 7)])
    @pytest.mark.parametrize("later", ["2024-03-08 15:00", "2024-03-20 15:00"])
    def test_a_download_that_lacks_yesterdays_close_is_not_kept(self, yahoo, set_clock, end, later):
        set_clock("2024-03-08 09:00")
        yahoo.add("LATE", PRICES.mask(PRICES.index >= "2024-03-07"))
        assert fetch_prices(["LATE"], end=end).table.index[-1] == pd.Timestamp("2024-03-06")
        yahoo.add("LATE", PRICES)
        set_clock(later)
        assert fetch_prices(["LATE"], end=end).table["LATE"]["2024-03-07"] == PRICES["2024-03-07"]

    def test_an_exchange_rate_is_kept_long_only_with_the_next_days_open(self, yahoo, set_clock):
        yahoo.add_rate("EUR", PER_DOLLAR)
        fetch_prices(["AAA"], currency="EUR")
        set_clock("2024-03-20 18:00")
        for end, asked in [(date(2024, 3, 7), []), (date(2024, 3, 8), ["EUR=X"])]:
            yahoo.asked.clear()
            fetch_prices(["AAA"], end=end, currency="EUR")
            assert yahoo.asked == asked

    @pytest.fixture
    def released_file(self, tmp_path):
        kept = {"currency": "USD", "zone": "America/New_York", "fetched": "2024-03-09T17:00:00+00:00"}
        kept |= {"long_name": "A", "instrument": "EQUITY", "dates": ["2024-03-07", "2024-03-08"], "closes": [1.0, 2.0]}
        (tmp_path / "cache" / "yahoo").mkdir(parents=True)
        (tmp_path / "cache" / "yahoo" / "closes-AAA.json").write_text(json.dumps(kept))

    def test_a_file_that_was_never_checked_is_downloaded_again(self, yahoo, released_file):
        market = fetch_prices(["AAA"])
        assert np.array_equal(market.table["AAA"], PRICES)
        assert not market.warnings

    @pytest.mark.parametrize("delisted", [False, True])
    def test_it_still_opens_if_that_fails_and_says_so(self, yahoo, released_file, delisted):
        del yahoo.listings["AAA"]
        yahoo.outage = None if delisted else OFFLINE
        market = fetch_prices(["AAA"])
        assert market.table["AAA"].tolist() == [1, 2]
        [warning] = market.warnings
        assert "without a check against the dividends" in warning
