import numpy as np
import plotly.graph_objects as go
import pytest

import engine
from engine.market.files import DataFile
from tests import yahoo_stand_in
from tests.ui.pages import charts, errors, open_page, rerun, sentences, tables
from ui.charts.weights import weight_area

SHORT = {"data.start": "2021-01-01"}
FRONTIER = "The efficient frontier"


def trace(app, name, chart=FRONTIER):
    return next(trace for trace in charts(app)[chart].data if trace.name == name)


def button(app, label):
    return next(button for button in app.button if button.label == label)


def test_the_page_opens_out_of_sample_with_annual_figures():
    app = open_page()
    names = {trace.name for trace in charts(app)[FRONTIER].data}
    assert {"Promised", "Afterwards", "Hindsight", "1/N", "SP500", "Capital allocation line", "Best utility"} <= names
    returns = engine.load_dataset().between("2013").prices.pct_change().dropna().mean(axis=1)
    equal = returns.iloc[: round(0.7 * len(returns))]
    assert (trace(app, "1/N").x[0], trace(app, "1/N").y[0]) == pytest.approx(
        (equal.std() * 252**0.5, equal.mean() * 252)
    )
    assert trace(app, "1/N", "Growth out of sample").y[-1] == pytest.approx((1 + returns.iloc[len(equal) :]).prod())
    assert tables(app)["Weights of Best ratio"]["Weight"].sum() == pytest.approx(1, abs=1e-12)
    assert not errors(app)


def test_a_conflict_shows_in_place_of_the_chart_and_keeps_the_settings():
    app = open_page(changes=SHORT)
    app.number_input("constraints.max_weight").set_value(4.0)
    rerun(app)
    assert "raise the cap to 5%" in errors(app)[0]
    assert not charts(app)
    assert app.number_input("constraints.max_weight").value == 4


def test_a_pinned_frontier_is_scored_in_the_present_measure():
    app = open_page(changes=SHORT, every_tab=False)
    button(app, "Pin").click()
    rerun(app).selectbox("risk.measure").set_value("cvar")
    rerun(app)
    pinned, own = trace(app, "Pin 1: Volatility, long-only"), trace(app, "Promised")
    assert pinned.x[-1] == pytest.approx(own.x[-1])
    assert own.x[0] < pinned.x[0] < 0.05


def test_the_allocation_rules_and_the_cloud_lie_on_or_behind_the_frontier():
    app = open_page(changes=SHORT, every_tab=False, overlays=["Random cloud", "Allocation rules"])
    rules, least = trace(app, "Rules (hover for names)"), trace(app, "Promised").x[0]
    assert "Risk parity" in rules.hovertext
    assert min(trace(app, "Random").x) > least
    assert rules.x[list(rules.hovertext).index("Risk parity")] > least


def test_an_own_portfolio_is_placed_against_the_frontier():
    app = open_page(changes=SHORT, **{"own portfolio": {"KO": 1.0}})
    assets = trace(app, "Assets")
    assert trace(app, "Mine").x[0] == pytest.approx(assets.x[list(assets.hovertext).index("KO")])
    assert "The frontier has at least that mean at a risk of" in sentences(app)


def test_short_positions_stack_downward_and_each_side_adds_up():
    weights = np.array([[0.5, 0.5, 0.0], [1.5, -0.3, -0.2]])
    stacks = {"long": 0, "short": 0}
    for band in go.Figure(weight_area(np.arange(2), weights, "ABC", {})).data:
        stacks[band.stackgroup] += np.array(band.y)
    assert (stacks["long"], stacks["short"]) == (pytest.approx([1, 1.5]), pytest.approx([0, -0.5]))


def test_another_origin_starts_clean_and_a_return_restores_the_settings():
    app = open_page(changes=SHORT | {"constraints.bounds": {"KO": [0.2, 0.3]}})
    app.selectbox("origin").set_value("assumptions")
    assert list(trace(rerun(app), "Assets").y) == pytest.approx([0.08, 0.035, 0.065, 0.04])
    app.selectbox("origin").set_value("us-stocks")
    assert tables(rerun(app))["Frontier"]["Weight of KO"].min() == pytest.approx(0.2)


def test_uploaded_assumptions_are_not_taken_for_yearly_ones():
    app = open_page(every_tab=False)
    app.selectbox("origin").set_value("assumptions")
    table = b"asset,mean,sd,A,B\nA,0.002,0.03,1,0.2\nB,0.003,0.04,0.2,1\n"
    rerun(app).file_uploader("upload/data.assumptions").set_value(("weekly.csv", table, "text/csv"))
    assert charts(rerun(app))[FRONTIER].layout.yaxis.title.text == "Mean return (a period)"


def test_yahoo_tickers_load_and_an_unknown_one_is_named(monkeypatch, tmp_path):
    yahoo = yahoo_stand_in.install(monkeypatch, tmp_path)
    for seed, ticker in enumerate(["AAA", "BBB"]):
        yahoo.add(ticker, yahoo_stand_in.random_walk("2020-01-01", "2020-12-31", seed))
    app = open_page(changes={"data.tickers": ["AAA"], "data.end": "2020-12-31"})
    app.text_area("data.tickers").set_value("aaa, bbb nope")
    assert list(trace(rerun(app), "Assets").hovertext) == ["AAA", "BBB"]
    assert "NOPE" in sentences(app)


def test_every_section_of_the_sidebar_draws():
    sections = dict.fromkeys(["assets", "constraints", "split", "estimates", "optimizer"], True)
    app = open_page(changes=SHORT | {"estimates.mean": "typed", "estimates.covariance": "factors"}, sections=sections)
    button(app, "Add a group for each sector").click()
    assert len(rerun(app).session_state["changes"]["constraints.groups"]) == 7
    assert not errors(app)


def prices(names, late=0):
    table = engine.load_dataset().between("2020", "2020").prices.iloc[:, : len(names)].set_axis(names, axis=1)
    table.iloc[:late, -1] = np.nan
    return table.to_csv().encode()


def upload(app, name, content):
    app.file_uploader("price files").set_value([(name, content, "text/csv")])
    return rerun(app)


def test_a_broken_file_leaves_the_loaded_data_in_use():
    app = open_page(changes=SHORT, every_tab=False)
    app.selectbox("origin").set_value("files")
    upload(rerun(app), "good.csv", prices(["A", "B"]))
    upload(app, "good.csv", prices(["A", "B"]) + b"2020-06-01,1,2\n")
    assert "good.csv" in errors(app)[0]
    assert list(trace(app, "Assets").hovertext) == ["A", "B"]


def test_a_file_of_the_same_name_never_gets_anothers_result():
    def least_risk(content):
        app = open_page(changes={"data.files": ["p.csv"]}, uploads={"p.csv": DataFile("p.csv", content)})
        return trace(app, "Promised").x[0]

    assert least_risk(prices(["A", "B"])) != least_risk(prices(["A", "B"], late=30))


def test_a_doubtful_mark_in_the_capitalisations_is_shown_beside_the_result():
    caps = DataFile("caps.csv", b"asset;cap\nKO;1,500\nPG;900\n")
    changes = {"data.assets": ["KO", "PG"], "data.market_caps": "caps.csv", "estimates.mean": "black_litterman"}
    app = open_page(changes=SHORT | changes, every_tab=False, uploads={"caps.csv": caps})
    assert 'caps.csv: "1,500" in row 2 may have a decimal mark or a thousands mark' in sentences(app)


def test_the_data_page_offers_to_drop_a_late_listing():
    file = DataFile("p.csv", prices(["A", "B", "Late"], late=100))
    app = open_page("pages/Data.py", {"data.files": ["p.csv"]}, uploads={"p.csv": file})
    assert "Late starts on 2020-05-27" in sentences(app)
    button(app, "Drop Late").click()
    assert list(tables(rerun(app))["Statistics"]["Asset"]) == ["A", "B"]
    assert "252 daily returns" in sentences(app)


def test_the_data_page_lists_the_false_jumps_in_the_sp500(reference):
    file = DataFile.open(next((reference / "sp500").glob("*.csv.gz")))
    app = open_page("pages/Data.py", {"data.files": [file.name]}, uploads={file.name: file})
    jumps = {(row.Asset, f"{row.Date:%Y-%m-%d}") for row in tables(app)["Suspicious jumps"].itertuples()}
    assert {("DHR", "2016-07-05"), ("UA", "2016-03-23")} <= jumps
    assert "LOW" in set(tables(app)["Coverage by asset"]["Asset"])


def test_an_asset_can_be_left_out_of_its_group_and_come_back():
    tech = {"name": "Tech", "assets": ["AAPL", "AMD", "MSFT"], "max": 0.25}
    app = open_page(changes=SHORT | {"constraints.groups": [tech], "data.assets": ["AAPL", "MSFT", "KO"]})
    assert not errors(app) and not app.warning
    assert tables(app)["Frontier"]["Weight of KO"].min() >= 0.75 - 1e-9
    assert app.session_state["changes"]["constraints.groups"] == [tech]


@pytest.mark.parametrize(
    ("changes", "remark"),
    [
        ({"constraints.bounds": {"AMD": [0.1, 0.2]}}, "The limits on AMD cannot be met"),
        ({"constraints.groups": [{"name": "Chips", "assets": ["AMD"], "min": 0.1}]}, "The limits on Chips cannot"),
        ({"constraints.groups": [{"name": "Tech", "assets": ["APPL", "MSFT"], "max": 0.1}]}, "have no APPL"),
        (
            {
                "estimates.mean": "black_litterman",
                "data.market_caps": "equal",
                "estimates.views": [{"assets": ["AMD"], "annual_return": 0.1}],
            },
            "The views on AMD are set aside",
        ),
    ],
)
def test_a_setting_that_is_lost_with_an_asset_gets_a_warning(changes, remark):
    app = open_page(changes=SHORT | changes | {"data.assets": ["AAPL", "MSFT", "KO"]}, every_tab=False)
    assert remark in sentences(app)
    assert FRONTIER in charts(app)


def test_an_asset_keeps_its_colour_when_others_are_left_out():
    def colour(assets):
        spots = trace(open_page(changes=SHORT | {"data.assets": assets}, every_tab=False), "Assets")
        return dict(zip(spots.hovertext, spots.marker.color, strict=True))["KO"]

    assert colour(None) == colour(["KO", "XOM"])


def test_a_mistake_names_its_control_and_no_key():
    app = open_page(changes=SHORT | {"risk.measure": "cvar", "risk.confidence": 1.2}, every_tab=False)
    assert errors(app)[0].startswith("Confidence, as a fraction: should be less than 1")


def test_a_failed_download_is_tried_again_only_when_the_visitor_asks(monkeypatch, tmp_path):
    yahoo = yahoo_stand_in.install(monkeypatch, tmp_path)
    yahoo.add("LATER", yahoo_stand_in.random_walk("2020-01-01", "2020-12-31", 1))
    yahoo.outage = yahoo_stand_in.OFFLINE
    app = open_page(changes={"data.tickers": ["LATER"]}, every_tab=False)
    yahoo.outage = None
    assert errors(rerun(app))
    button(app, "Download again").click()
    assert FRONTIER in charts(rerun(app))
