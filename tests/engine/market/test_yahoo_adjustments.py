"""Adjusted closes against the payouts that Yahoo lists."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from engine.market.yahoo import fetch_prices
from engine.market.yahoo.adjustments import repair
from tests.yahoo_stand_in import OFFLINE, install, random_walk

WORTH = random_walk("2021-01-04", "2021-12-31", seed=3)
EX_DATE = pd.Timestamp("2021-06-15")


@pytest.fixture
def yahoo(monkeypatch, tmp_path):
    return install(monkeypatch, tmp_path)


def bars_of(paid, step, dividend, gain=0.0, worth=WORTH):
    """A holder's wealth follows `worth`. The rest are shares of the close: as paid, as adjusted for, and as listed."""
    after, on_the_day = worth.index >= EX_DATE, worth.index == EX_DATE
    close = worth * np.where(after, 1 - paid, 1)
    listed = {"Dividends": dividend, "Capital Gains": gain}
    listed = {name: on_the_day * share * close[~after].iloc[-1] for name, share in listed.items()}
    return pd.DataFrame({"Close": close, "Adj Close": close * np.where(after, 1, 1 - step), **listed})


def load(yahoo, bars, *dates, zone="America/New_York"):
    yahoo.add_recording("FUND", bars, zone)
    yahoo.add("OTHER", pd.Series(1.0, bars.index))
    return fetch_prices(["FUND", "OTHER"], *dates)


def repairs(market):
    return [note for note in market.notes if "repaired" in note]


def assert_same_returns(prices, right, within=1e-9):
    assert (prices / prices.iloc[-1]).to_numpy() == pytest.approx((right / right.iloc[-1]).to_numpy(), rel=within)


@pytest.mark.parametrize(
    ("shares", "found"),
    [
        ((0.03, 0, 0.03), "left out"),
        ((0.002, 0, 0.002), "left out"),
        ((0.03, 0.0003, 0.03), "left out"),
        ((0.07, 0.01, 0.01, 0.06), "left out"),
        ((0.06, 0, 0, 0.06), "left out"),
        ((0.08, 0.15, 0.08, 0.07), "twice"),
        ((0.08, 0.16, 0.08, 0.08), "twice"),
        ((0.06, 0.12, 0.06), "bears out"),
        ((0.002, 0.2, 0.002), "bears out"),
        ((0, 0.2, 0), "bears out"),
    ],
)
def test_a_wrong_adjustment_is_repaired_to_the_holders_wealth_and_the_cache_keeps_the_note(yahoo, shares, found):
    downloaded = load(yahoo, bars_of(*shares))
    assert yahoo.asked == ["FUND", "OTHER"]
    yahoo.outage = OFFLINE
    for market in (downloaded, fetch_prices(["FUND"])):
        assert_same_returns(market.table["FUND"], WORTH)
        [note] = repairs(market)
        assert found in note and "2021-06-15" in note and not market.warnings


@pytest.mark.parametrize(
    "shares",
    [(0.03, 0.03, 0.03), (0.4, 0.4, 0.4), (0.08, 0.08, 0.08, 0.07), (0.13, 0.13, 0.07, 0.06), (0.2, 0.2, 0)],
    ids=["dividend", "special dividend", "gain counted once", "gain paid apart", "spin-off"],
)
def test_a_sound_adjustment_is_left_alone(yahoo, shares):
    market = load(yahoo, bars_of(*shares))
    assert market.table["FUND"].tolist() == bars_of(*shares)["Adj Close"].tolist()
    assert not market.warnings and not repairs(market)


@pytest.mark.parametrize(
    ("shares", "found"),
    [((0.003, 0.3, 0.3), "does not show"), ((0.003, 0, 0.3), "does not show"), ((0.004, 0.008, 0.004), "disagree")],
)
def test_what_cannot_be_known_is_warned_of_and_unchanged(yahoo, shares, found):
    market = load(yahoo, bars_of(*shares))
    assert market.table["FUND"].tolist() == bars_of(*shares)["Adj Close"].tolist()
    [warning] = market.warnings
    assert "FUND" in warning and found in warning and "2021-06-15" in warning


@pytest.mark.parametrize("dates", [(date(2021, 6, 15), None), (None, date(2021, 6, 14))])
def test_a_fault_outside_the_dates_is_not_mentioned(yahoo, dates):
    assert not load(yahoo, bars_of(0.003, 0.3, 0.3), *dates).warnings


@pytest.mark.parametrize("days", [-1, 1, 3])
def test_a_dividend_listed_on_a_nearby_day_is_not_counted_again(yahoo, days):
    bars = bars_of(0.03, 0.03, 0.03)
    bars["Dividends"] = bars["Dividends"].shift(days, fill_value=0)
    assert_same_returns(load(yahoo, bars).table["FUND"], WORTH)


def test_a_dividend_listed_twice_is_warned_of_and_not_added(yahoo):
    bars = bars_of(0.03, 0.03, 0.03)
    bars["Dividends"] += bars["Dividends"].shift(2, fill_value=0)
    market = load(yahoo, bars)
    assert_same_returns(market.table["FUND"], WORTH)
    assert "listed twice, on 2021-06-15 and 2021-06-17" in market.warnings[0]


def test_a_missed_dividend_on_a_day_without_a_price_is_repaired(yahoo):
    bars = bars_of(0.03, 0, 0.03)
    bars.loc[EX_DATE, ["Close", "Adj Close"]] = np.nan
    assert_same_returns(load(yahoo, bars).table["FUND"].dropna(), WORTH.drop(EX_DATE))


def test_income_that_accrues_at_a_constant_price_is_no_fault(yahoo):
    market = load(yahoo, bars_of(0, 0.004, 0.004, worth=WORTH * 0 + 1))
    assert not market.warnings and not repairs(market)


def test_decades_of_sound_but_rounded_prices_with_fat_tails_raise_nothing():
    dates = pd.bdate_range("1995-01-02", "2024-12-31")
    for seed in range(10):
        random = np.random.default_rng(seed)
        shares = np.where(np.arange(len(dates)) % 63 == 62, random.uniform(0.001, 0.03, len(dates)), 0)
        close = pd.Series(
            20 * np.cumprod((1 - shares) * np.exp(0.001 + 0.01 * random.standard_t(3, len(dates)))), dates
        )
        later = np.append(np.cumprod(1 - shares[:0:-1])[::-1], 1)
        bars = pd.DataFrame({"Close": close, "Adj Close": close * later, "Dividends": shares * close.shift()})
        assert repair(bars.round(6))[1] == ()


def test_a_negative_price_leaves_its_ticker_out_only_in_its_dates(yahoo):
    bars = bars_of(0.01, 1.5, 1.5)
    market = load(yahoo, bars)
    assert (market.assets, market.partial) == (("OTHER",), False)
    assert "negative price for FUND (last on 2021-06-14)" in market.warnings[0]
    assert load(yahoo, bars, date(2021, 7, 1)).assets == ("FUND", "OTHER")


def recording(reference, name):
    bars = pd.read_csv(reference / "yahoo_faults" / f"{name}.csv.gz", index_col=0)
    return bars.set_axis(pd.to_datetime(bars.index.str[:10]))


REPAIRED = [
    "1398-HK-1d-bad-div",
    "8TRA-DE-1d-missing-div-adjust",
    "DODFX-1d-cg-double-count",
    "RGL-L-1d-bad-div",
    "VWILX-1d-cg-double-count",
]
WARNED = {"KME-MI-1d-bad-div": "does not show, on 2023-05-22", "LSC-L-1d-bad-div": "negative price"}
SOUND = [f"{name}-1d-no-bad-divs" for name in ("CALM", "EWG", "IBE-MC")]


@pytest.mark.parametrize("name", REPAIRED)
def test_a_recorded_fault_is_repaired_as_yfinances_maintainers_repaired_it(yahoo, reference, name):
    market = load(yahoo, recording(reference, name))
    right = recording(reference, f"{name}-fixed")["Adj Close"].dropna()
    assert_same_returns(market.table["FUND"].dropna(), right, 1e-4)
    assert repairs(market) and not market.warnings


@pytest.mark.parametrize("name", WARNED)
def test_a_recorded_fault_in_the_dividend_itself_is_warned_of(yahoo, reference, name):
    [warning] = load(yahoo, recording(reference, name)).warnings
    assert WARNED[name] in warning


@pytest.mark.parametrize("name", [*SOUND, *(f"{name}-fixed" for name in [*REPAIRED, *WARNED])])
def test_a_sound_recording_raises_no_alarm(yahoo, reference, name):
    bars = recording(reference, name)
    market = load(yahoo, bars)
    assert market.table["FUND"].dropna().tolist() == bars["Adj Close"].dropna().tolist()
    assert not market.warnings and not repairs(market)
