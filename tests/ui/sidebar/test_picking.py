"""The box of assets, the presets and the list of uploads."""

import pytest

import engine
from tests import yahoo_stand_in
from tests.browser import on_stand_in
from tests.ui.pages import button, charts, errors, example, open_page, opened, rerun, symbols, tables
from ui.running import sources
from ui.running.cache import Cache
from ui.sharing.packing import from_link, to_link
from ui.sidebar.origin import HOUSEHOLD


@pytest.fixture
def yahoo(monkeypatch, tmp_path):
    monkeypatch.setattr(sources, "SHARED", Cache(10**8))
    return on_stand_in.fill(yahoo_stand_in.install(monkeypatch, tmp_path))


def pick(app, *entries):
    app.multiselect("data.assets").set_value(list(entries))
    return rerun(app)


def study_of(app):
    text = app.query_params["study"]
    return from_link(text if isinstance(text, str) else text[0])


def captions(app):
    return " ".join(caption.value for caption in app.caption).replace("\\", "")


def test_a_symbol_outside_the_example_data_asks_yahoo_only_when_the_visitor_says_so(yahoo):
    app = pick(open_page(every_tab=False), "KO", "nvidia")
    assert "NVDA is not in the example data" in captions(app)
    assert not yahoo.asked
    button(app, "Fetch live prices").click()
    assert symbols(rerun(app)) == ["KO", "NVDA"]
    assert charts(app)["The efficient frontier"].data[1].hovertext[1] == "NVDA · NVIDIA Corporation"


def test_going_live_is_taken_back_if_it_would_lose_an_asset(yahoo):
    app = pick(open_page(every_tab=False), "KO", "PG", "nvidia")
    button(app, "Fetch live prices").click()
    assert "no prices for PG" in errors(rerun(app))[0]
    assert symbols(app) == ["KO", "PG"]


def test_an_unknown_ticker_is_named_and_an_isin_is_looked_up(yahoo):
    app = pick(open_page(changes={"data.tickers": ["SPY"]}, every_tab=False), "SPY", f"agg, nope, {on_stand_in.ISIN}")
    assert study_of(app).data.tickers == ("SPY", "AGG")
    assert "no prices for NOPE" in captions(app)
    app.button(f"match/{on_stand_in.ISIN}/ZZQX").click()
    assert symbols(rerun(app)) == ["SPY", "AGG", "ZZQX"]


def test_a_preset_fills_in_the_weights_and_the_rate_follows_bills_unless_typed(yahoo):
    app = example(open_page(changes={"portfolio.weights": {"KO": 1.0}}, every_tab=False), "60/40")
    assert study_of(app).portfolio.weights == {"SPY": 0.6, "AGG": 0.4}
    assert study_of(app).estimates.risk_free == "^IRX"
    app.number_input("estimates.risk_free").set_value(3.0)
    assert study_of(pick(rerun(app), "SPY", "AGG", "KO")).estimates.risk_free == 0.03
    button(opened(app, "portfolio"), "Bring mine back").click()
    assert study_of(rerun(app)).portfolio.weights == {"KO": 1.0}


def test_bills_are_no_rate_for_euros_nor_for_a_link_that_has_its_own(yahoo):
    yahoo.add("SAP.DE", yahoo_stand_in.random_walk("2020-01-01", "2020-12-31", 1), "EUR", "Europe/Berlin")
    assert study_of(open_page(changes={"data.tickers": ["SAP.DE"]}, every_tab=False)).estimates.risk_free == 0.01
    sent = engine.Study.parse({"kind": "frontier", "data": {"tickers": ["SPY"]}, "estimates": {"risk_free": 0.01}})
    assert study_of(open_page(query={"study": to_link(sent)}, every_tab=False)) == sent


def test_offline_a_preset_says_so_and_keeps_what_was_on_screen(yahoo):
    yahoo.outage = yahoo_stand_in.OFFLINE
    app = open_page(changes={"portfolio.weights": {"KO": 1.0}}, every_tab=False)
    before = study_of(app)
    assert "still in use" in errors(example(app, "60/40"))[0]
    assert (study_of(app), symbols(app)) == (before, HOUSEHOLD)
    yahoo.outage = None
    assert symbols(example(app, "60/40")) == ["SPY", "AGG"]


def test_download_again_overrides_the_cool_off(yahoo):
    yahoo.outage = yahoo_stand_in.RATE_LIMIT
    app = open_page(changes={"data.tickers": ["SPY", "AGG"]}, every_tab=False)
    assert "rate limit" in errors(app)[0]
    yahoo.outage = None
    button(app, "Download again").click()
    assert symbols(rerun(app)) == ["SPY", "AGG"]


def test_a_missing_capitalisation_is_asked_for_once_and_its_error_goes_with_its_use(yahoo):
    changes = {"data.tickers": ["SPY", "KO"], "data.market_caps": "yahoo"}
    assert not errors(open_page(changes=changes, every_tab=False))
    assert not yahoo.quoted
    app = open_page(changes=changes | {"estimates.mean": "black_litterman"}, every_tab=False)
    assert "no capitalisation for SPY and KO" in errors(rerun(app))[0]
    assert yahoo.quoted == [["SPY", "KO"]]


@pytest.mark.parametrize("size", [5e9, None])
def test_the_other_rules_fetch_capitalisations_for_black_litterman(yahoo, size):
    for symbol in ("NVDA", "KO"):
        yahoo.listings[symbol].summary["marketCap"] = size
    app = open_page(changes={"data.tickers": ["NVDA", "KO"], "data.market_caps": "yahoo"})
    assert not errors(app)
    assert ("Black-Litterman" in list(tables(app)["Other rules"]["Rule"])) == bool(size)


def prices(*names):
    return engine.load_dataset().between("2020", "2020").prices[list(names)].to_csv().encode()


def upload(app, name, content):
    box = next(box for box in opened(app, "upload").file_uploader if box.label == "Add price files")
    box.set_value([(name, content, "text/csv")])
    return rerun(app)


def test_a_new_file_adds_to_the_list_and_each_can_be_removed():
    app = upload(upload(open_page(every_tab=False), "a.csv", prices("KO", "PG")), "b.csv", prices("XOM"))
    assert symbols(app) == ["KO", "PG", "XOM"]
    example(app, "5 factor funds")
    assert symbols(upload(app, "c.csv", prices("GE"))) == ["KO", "PG", "XOM", "GE"]
    opened(app, "upload").button("remove/a.csv").click()
    assert symbols(rerun(app)) == ["XOM", "GE"]
    assert list(app.session_state["uploads"]) == ["b.csv", "c.csv"]


def test_a_broken_file_leaves_the_loaded_data_in_use():
    app = upload(open_page(every_tab=False), "good.csv", prices("KO", "PG"))
    upload(app, "good.csv", prices("KO", "PG") + b"2020-06-01,1,2\n")
    assert "good.csv" in errors(app)[0]
    assert symbols(app) == ["KO", "PG"]
    assert "Portfolios compared" in tables(app)


def set_role(app, heading, role):
    next(one for one in opened(app, "upload").button_group if one.key == f"role/{heading}").set_value(role)
    return rerun(app)


def test_the_preview_sets_each_columns_role_and_the_study_keeps_it():
    closes = engine.load_dataset().between("2020", "2020").prices[["KO", "PG", "XOM"]]
    app = upload(open_page(every_tab=False), "a.csv", closes.to_csv().encode())
    assert symbols(set_role(app, "PG", "ignore")) == ["KO", "XOM"]
    assert study_of(app).data.read.columns == {"Date": "date", "KO": "price", "PG": "ignore", "XOM": "price"}
    assert symbols(upload(app, "b.csv", prices("GE"))) == ["KO", "XOM", "GE"]
    opened(app, "upload").button("remove/a.csv").click()
    assert symbols(rerun(app)) == ["GE"]


def test_the_preview_leads_out_of_a_refusal():
    closes = engine.load_dataset().between("2020", "2020").prices[["KO", "PG"]]
    odd = closes.assign(Flows=[(-1) ** day * 1000.0 * day for day in range(len(closes))])
    app = upload(open_page(every_tab=False), "a.csv", odd.to_csv().encode())
    assert "still in use" in errors(app)[0]
    assert symbols(set_role(app, "Flows", "ignore")) == ["KO", "PG"]
    assert not errors(app)
