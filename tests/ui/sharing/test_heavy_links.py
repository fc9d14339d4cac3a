import pytest

import engine
from engine.study import source
from tests import yahoo_stand_in
from tests.ui.pages import button, charts, errors, open_page, rerun
from ui.frame.shell import PAGES
from ui.running import sources
from ui.running.cache import Cache
from ui.sharing.packing import from_link, packed, to_link

TICKERS = [f"T{number}" for number in range(600)]
LARGEST = {"dataset": "synthetic", "synthetic": {"stocks": 500, "years": 100}}


def link(kind="frontier", compared=(), **tables):
    view = {"view": packed({"compared": [{"kind": "frontier", "data": data} for data in compared]})}
    return {"study": to_link(engine.Study.parse({"kind": kind, **tables}))} | (view if compared else {})


def waits(app):
    return "Load the data" in [one.label for one in app.button]


@pytest.fixture
def loads(monkeypatch):
    """The settings of every load. Each gets the example stocks, so that a failure here costs nothing."""
    asked = []
    monkeypatch.setattr(sources, "SHARED", Cache(10**8))
    monkeypatch.setattr(sources, "fetch", lambda settings, *_: asked.append(settings) or engine.load_dataset())
    monkeypatch.setattr(source.yahoo, "fetch_market_caps", lambda *_, **__: pytest.fail("Yahoo was asked"))
    return asked


@pytest.mark.parametrize("title", [title for title, page in PAGES.items() if page.has_study])
def test_no_page_loads_a_large_synthetic_market_unasked(title, loads):
    app = open_page(PAGES[title].script, query=link(PAGES[title].kind, data=LARGEST))
    assert waits(rerun(app))
    assert not loads
    assert not errors(app)
    text = app.query_params["study"]
    assert from_link(text if isinstance(text, str) else text[0]).data.synthetic.years == 100


@pytest.mark.parametrize(
    "query",
    [
        link(data={"tickers": TICKERS}),
        link(compared=[LARGEST]),
        link(compared=[{"tickers": TICKERS[start : start + 40]} for start in range(5)]),
        link(data={"dataset": "synthetic", "market_caps": "yahoo"}),
        link(
            data={"tickers": ["KO"]},
            backtest={"strategies": [{"method": "min_risk", "estimates": {"risk_free": t}} for t in TICKERS[:100]]},
        ),
        link(constraints={"bounds": {f"Fund {number}": [0, 1] for number in range(20_000)}}),
        link(constraints={"groups": [{"name": "Drinks", "assets": ["KO"]}] * 101}),
        link(data={"tickers": TICKERS}) | {"view": "damaged"},
    ],
    ids=["tickers", "compared", "compared together", "capitalisations", "rates", "settings", "groups", "bad view"],
)
def test_heavy_loading_waits_wherever_the_link_asks_for_it(query, loads):
    assert waits(open_page(query=query))
    assert not loads


def test_the_button_loads_what_the_link_asked_for(monkeypatch, tmp_path):
    monkeypatch.setattr(sources, "SHARED", Cache(10**8))
    yahoo = yahoo_stand_in.install(monkeypatch, tmp_path)
    for seed, name in enumerate(TICKERS[:51]):
        yahoo.add(name, yahoo_stand_in.random_walk("2022-01-01", "2022-12-31", seed))
    app = open_page("pages/Data.py", query=link(data={"tickers": TICKERS[:51]}), every_tab=False)
    assert any("51 symbols from Yahoo" in text.value for text in app.markdown)
    assert not yahoo.asked
    button(app, "Load the data").click()
    assert not waits(rerun(app))
    assert app.session_state["assets in use"][0] == TICKERS[:51]


def test_leaving_the_data_gives_the_page_as_it_opens(loads):
    app = open_page(query=link(data={"tickers": TICKERS}, compared=[LARGEST]), every_tab=False)
    button(app, "Leave them").click()
    assert "The efficient frontier" in charts(rerun(app))
    assert [(settings.tickers, settings.dataset) for settings in loads] == [(None, None)]


def test_a_study_file_and_a_light_link_load_at_once(loads):
    assert not waits(open_page(query=link(data={"tickers": TICKERS[:50]}), every_tab=False))
    assert len(loads[0].tickers) == 50
    app = open_page(query=link(data={"tickers": TICKERS}))
    content = b'kind = "frontier"\n[data]\ndataset = "synthetic"\nsynthetic = { stocks = 500, years = 100 }'
    app.file_uploader("study file").set_value(("large.toml", content, "text/plain"))
    assert not waits(rerun(app))
    assert loads[-1].synthetic.stocks == 500


@pytest.mark.parametrize(("count", "told"), [(10, False), (1200, True)])
def test_the_share_menu_says_when_a_link_is_too_long_for_many_servers(count, told):
    weights = {f"Fund {number}": (number + 2) ** -1.5 for number in range(count)}
    app = open_page(changes={"tracking.index_weights": weights})
    assert any("as nginx does" in caption.value for caption in app.caption) == told
