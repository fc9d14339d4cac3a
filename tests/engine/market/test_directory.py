import random
import subprocess
import sys

import pytest

from engine.market.directory import Security, resolve, securities, suggestions
from engine.market.yahoo import PRESETS


def test_the_directory_has_each_symbol_once_with_a_name_and_a_kind(pytestconfig):
    lines = (pytestconfig.rootpath / "assets/data/securities.csv").read_text(encoding="utf-8").splitlines()
    assert 300 <= len(securities()) == len(lines) - 1 <= 400
    assert securities()["7203.T"] == Security("7203.T", "Toyota Motor Corporation", "Stock")
    assert {security.kind for security in securities().values()} == {"Stock", "ETF", "Mutual fund", "Index", "Crypto"}


def test_it_needs_no_yfinance(pytestconfig):
    code = "import sys, engine.market.directory as d; d.resolve('apple', {}); print('yfinance' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=pytestconfig.rootpath).strip() == b"False"


@pytest.mark.parametrize("title", PRESETS)
def test_a_preset_is_fully_invested_in_listed_funds(title):
    weights = PRESETS[title].weights
    assert sum(weights.values()) == pytest.approx(1, abs=1e-12)
    assert {securities()[symbol].kind for symbol in weights} == {"ETF"}


def test_every_security_is_found_by_its_symbol_and_by_its_name():
    for symbol, security in securities().items():
        assert resolve(symbol.lower(), {}) == ([symbol], [])
        assert resolve(security.name, {}) == ([symbol], [])


@pytest.mark.parametrize("separator", [" ", ",", "; ", "\t", "\r\n"])
def test_any_list_of_symbols_or_names_comes_back_in_order(separator):
    chosen = random.Random(0).sample(list(securities()), len(securities()))
    assert resolve(separator.join(chosen), {}) == (chosen, [])
    assert resolve(separator.join(securities()[symbol].name for symbol in chosen), {}) == (chosen, [])


@pytest.mark.parametrize(
    ("text", "symbols"),
    [
        (" ,; ", ""),
        ("apple", "AAPL"),
        ("APPLE", "AAPL"),
        ("coca cola", "KO"),
        ("Johnson & Johnson", "JNJ"),
        ("johnson and johnson", "JNJ"),
        ("microsoft corp", "MSFT"),
        ("micros", "MSFT"),
        ("disney", "DIS"),
        ("jp morgan", "JPM"),
        ("nestle", "NESN.SW"),
        ("mcdonalds", "MCD"),
        ("s&p 500", "^GSPC"),
        ("bitcoin", "BTC-USD"),
        ("SAP", "SAP"),
        ("SAP SE", "SAP.DE"),
        ("aapl msft KO", "AAPL MSFT KO"),
        ("Apple, Microsoft, KO", "AAPL MSFT KO"),
        ("Apple Bank of America coca cola v", "AAPL BAC KO V"),
        ("apple and microsoft", "AAPL MSFT"),
        ("Tesla, Inc., Apple Inc.", "TSLA AAPL"),
        ("BRK.B brk/b, BRK B", "BRK-B"),
        ("NASDAQ:AAPL $msft NYSE: KO", "AAPL MSFT KO"),
        ("LON:BP", "BP.L"),
        ("Apple Inc. (NASDAQ: AAPL)", "AAPL"),
        ('["AAPL", "MSFT"]', "AAPL MSFT"),
        ("aapl, Apple, AAPL", "AAPL"),
    ],
)
def test_symbols_and_names_are_read_as_people_write_them(text, symbols):
    assert resolve(text, {}) == (symbols.split(), [])


@pytest.mark.parametrize(
    "text",
    [
        *("general", "Vanguard Total", "alphabet", "micro", "Apple Hospitality", "APPLE HOSPITALITY REIT"),
        *("Bank of Nowhere", "t rowe price", "HSBC MSCI World", "Fidelity Bitcoin", "ACME CORP", "Acme, Inc."),
        *("STAR", "app", "$apple", "BMV:AAPL", "US0378331005", "the", "?", "Invesco S&P 500 Low Volatility"),
    ],
)
def test_an_ambiguous_or_unknown_entry_comes_back_whole(text):
    assert resolve(text, {}) == ([], [text])
    assert resolve(f"KO, {text}; PEP", {}) == (["KO", "PEP"], [text])


@pytest.mark.parametrize(
    ("text", "symbols", "unrecognised"),
    [
        ("aapl zzzz yyyy", ["AAPL"], ["zzzz", "yyyy"]),
        ("ZZZZ YYYY.DE ZZZZ", [], ["ZZZZ", "YYYY.DE"]),
        ("Apple SE", ["AAPL"], ["SE"]),
        ("MET A", ["MET", "A"], []),
        ("Apple Acme Widgets Microsoft", ["AAPL", "MSFT"], ["Acme Widgets"]),
        ("aapl vanguard total msft", ["AAPL", "MSFT"], ["vanguard total"]),
    ],
)
def test_a_list_with_spaces_keeps_what_it_can(text, symbols, unrecognised):
    assert resolve(text, {}) == (symbols, unrecognised)


@pytest.mark.parametrize(
    ("text", "symbols"),
    [
        ("us stocks", ["US Stocks"]),
        ("bonds, long", ["Bonds, long"]),
        ("KO,Bonds, long, US Stocks", ["KO", "Bonds, long", "US Stocks"]),
        ("US Stocks Bonds, long Bonds", ["US Stocks", "Bonds, long", "Bonds"]),
        ("apple", ["Apple"]),
        ("microsoft, MSFT", ["msft"]),
        ("BRK-B, berkshire", ["BRK.B"]),
        ("S&P 500", ["SP500"]),
        ("ko", ["KO"]),
    ],
)
def test_the_loaded_columns_win_over_the_directory(text, symbols):
    known = dict.fromkeys(["US Stocks", "Bonds", "Bonds, long", "Apple", "msft", "BRK.B"], "")
    assert resolve(text, known | {"SP500": "S&P 500", "X1": "KO"}) == (symbols, [])


def test_columns_that_differ_only_in_case_are_not_guessed_between():
    assert resolve("abc, ABC, Abc", {"abc": "", "ABC": ""}) == (["abc", "ABC"], ["Abc"])


@pytest.mark.parametrize(
    ("text", "best"),
    [
        ("alphabet", {"GOOGL", "GOOG"}),
        ("mircosoft", {"MSFT"}),
        ("berkshre hathway", {"BRK-B"}),
        ("btc", {"BTC-USD"}),
        ("GSPC", {"^GSPC"}),
        ("vwce", {"VWCE.DE"}),
        ("vanguard bond", {"BND", "BNDX", "VBTLX"}),
    ],
)
def test_suggestions_start_with_the_nearest(text, best):
    assert {security.symbol for security in suggestions(text, {})[: len(best)]} == best


def test_suggestions_put_columns_first_and_offer_nothing_far_off():
    found = suggestions("vanguard", {"Mine": "Vanguard LifeStrategy", "vti": ""}, limit=3)
    assert found[:2] == [
        Security("Mine", "Vanguard LifeStrategy", ""),
        Security("vti", securities()["VTI"].name, "ETF"),
    ]
    assert len(found) == 3
    assert suggestions("qzxwj", {}) == suggestions(" ", {}) == []
