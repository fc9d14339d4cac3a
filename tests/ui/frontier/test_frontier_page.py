import re

import numpy as np
import plotly.graph_objects as go
import pytest

import engine
from engine.market.files import DataFile
from engine.plots.weights import weight_area
from tests import yahoo_stand_in
from tests.ui.pages import button, charts, errors, example, open_page, opened, rerun, sentences, symbols, tables
from ui.sidebar import testing
from ui.sidebar.origin import HOUSEHOLD

SHORT = {"data.start": "2021-01-01"}
FRONTIER, CURVE = "The efficient frontier", "Efficient frontier"


def trace(app, name, chart=FRONTIER):
    return next(trace for trace in charts(app)[chart].data if trace.name == name)


def column(app, portfolio):
    return tables(app)["Portfolios compared"].set_index("Portfolio").loc[portfolio]


def test_the_page_opens_on_all_the_dates_with_one_table_and_a_verdict():
    app = open_page()
    assert not {"Out of sample", "Ex-post frontier"} & {trace.name for trace in charts(app)[FRONTIER].data}
    prices = engine.load_dataset().between("2013").prices[HOUSEHOLD]
    equal, shown = prices.pct_change().dropna().mean(axis=1), column(app, "Equal weight")
    wealth, years = (1 + equal).cumprod(), (prices.index[-1] - prices.index[0]).days / 365.25
    assert shown["Expected return"] == pytest.approx(equal.mean() * 252)
    assert shown["Sharpe ratio"] == pytest.approx((equal.mean() - 0.01 / 252) / equal.std() * 252**0.5, rel=1e-3)
    assert shown["CAGR"] == pytest.approx(wealth.iloc[-1] ** (1 / years) - 1, rel=5e-3)
    assert shown["Max drawdown"] == pytest.approx((1 - wealth / wealth.cummax()).max())
    later = equal.iloc[round(0.7 * len(equal)) :]
    assert f"against {(later.mean() - 0.01 / 252) / later.std() * 252**0.5:.2f}" in sentences(app)
    assert not errors(app)


def test_the_test_view_says_which_dates_were_fitted_and_still_trades_on_all_of_them():
    app = open_page(changes={"portfolio.weights": {"KO": 1.0}})
    on_all_dates = tables(app)["Trades"]["Target"].tolist()
    button(app, "See the out-of-sample test").click()
    returns = engine.load_dataset().between("2013").prices[HOUSEHOLD].pct_change().dropna().mean(axis=1)
    cut = round(0.7 * len(returns))
    assert trace(rerun(app), "Equal weight").y[0] == pytest.approx(returns.iloc[:cut].mean() * 252)
    assert trace(app, "Equal weight", "Growth out of sample").y[-1] == pytest.approx((1 + returns.iloc[cut:]).prod())
    assert "Weights, fitted on Jan 2013 to Dec 2019 only" in "".join(part.proto.body for part in app.get("html"))
    assert tables(app)["Trades"]["Target"].tolist() == on_all_dates
    assert "Benchmark: SP500 (price only)" in sentences(app)


@pytest.mark.parametrize("changes", [{}, {"risk.measure": "cvar"}, {"constraints.budget": [0, 1]}])
@pytest.mark.parametrize("selected", ["max_ratio", "min_risk", 7])
def test_the_sentence_under_the_frontier_is_that_of_the_test_view(changes, selected):
    def verdict(more):
        app = open_page(changes=SHORT | changes | more, every_tab=False, views={"frontier portfolio": selected})
        return re.search(r"Fitted on .*? in sample", sentences(app))[0]

    assert verdict({}) == verdict({"frontier.split": testing.SHARE})


def test_under_cvar_the_ratio_sets_a_days_return_against_a_days_loss():
    shown = column(open_page(changes=SHORT | {"risk.measure": "cvar", "estimates.risk_free": 0.0}), "Equal weight")
    assert shown["Return / CVaR 95%"] == pytest.approx(shown["Expected return"] / 252 / shown["CVaR 95%"])


def test_with_cash_allowed_the_tangency_of_the_risky_assets_stays_marked_under_cvar():
    under_cvar, name = SHORT | {"risk.measure": "cvar"}, "Maximum return / CVaR 95%"
    with_cash = open_page(changes=under_cvar | {"constraints.budget": [0.0, 1.0]}, every_tab=False)
    assert trace(with_cash, name).x == pytest.approx(trace(open_page(changes=under_cvar, every_tab=False), name).x)


def test_a_conflict_shows_in_place_of_the_chart_and_keeps_the_settings():
    app = open_page(changes=SHORT)
    app.number_input("constraints.max_weight").set_value(4.0)
    rerun(app)
    assert "raise the max weight to 10%" in errors(app)[0]
    assert not charts(app)
    assert app.number_input("constraints.max_weight").value == 4


def test_a_compared_frontier_is_scored_in_the_present_measure_and_gets_a_row():
    app = open_page(changes=SHORT, every_tab=False)
    button(app, "Compare").click()
    rerun(app).selectbox("risk.measure").set_value("cvar")
    kept, own = trace(rerun(app), "A: Risk measure Volatility"), trace(app, CURVE)
    assert kept.x[-1] == pytest.approx(own.x[-1])
    assert own.x[0] < kept.x[0] < 0.05
    assert tables(app)["Compared frontiers"]["Lowest CVaR 95%"][0] == pytest.approx(own.x[0])


def test_a_compared_frontier_keeps_its_own_assets_and_the_chart_fits_it():
    app = open_page(changes={"data.assets": ["AMD", "KO"]}, every_tab=False)
    top = trace(app, CURVE).x[-1]
    button(app, "Compare").click()
    rerun(app).multiselect("data.assets").set_value(["KO", "PG"])
    assert trace(rerun(app), "A: Assets AMD and KO").x[-1] == top < charts(app)[FRONTIER].layout.xaxis.range[1]
    button(app, "Remove A").click()
    assert "Compared frontiers" not in tables(rerun(app))


def test_the_allocation_rules_and_the_cloud_lie_on_or_behind_the_frontier():
    app = open_page(changes=SHORT, every_tab=False, views={"also shown": ["Random portfolios", "Other rules"]})
    rules, least = trace(app, "Other rules (hover for names)"), trace(app, CURVE).x[0]
    assert "Risk parity" in rules.hovertext
    assert min(trace(app, "Random portfolios").x) > least
    assert rules.x[list(rules.hovertext).index("Risk parity")] > least


def test_my_portfolio_is_placed_against_the_frontier_and_in_the_growth_chart():
    app = open_page(changes=SHORT | {"portfolio.weights": {"KO": 1.0}})
    assets = trace(app, "Assets")
    assert trace(app, "My portfolio").x[0] == pytest.approx(assets.x[symbols(app).index("KO")])
    closes = engine.load_dataset().between("2021").prices["KO"]
    assert trace(app, "My portfolio", "Growth in sample").y[-1] == pytest.approx(closes.iloc[-1] / closes.iloc[0])
    assert "a move to the frontier could cut the volatility from" in sentences(app)


def test_one_click_selects_the_best_point_with_no_more_risk_than_mine():
    app = open_page(changes={"portfolio.weights": {"KO": 0.5, "XOM": 0.5}}, every_tab=False)
    button(app, "Select the best at my risk").click()
    chosen = rerun(app).session_state["views"]["frontier portfolio"]
    curve, mine = trace(app, CURVE), trace(app, "My portfolio")
    assert curve.x[chosen] <= mine.x[0] < curve.x[chosen + 1]


def test_a_brokers_file_is_traded_at_its_own_prices_with_its_cash():
    held = DataFile("held.csv", b"Symbol,Shares,Value\nKO,100,7000\nPG,10,2000\nCash,,1000\n")
    changes = {"data.assets": ["KO", "PG"], "portfolio.weights": "held.csv", "constraints.max_weight": 0.5}
    trades = tables(open_page(changes=SHORT | changes, uploads={"held.csv": held}))["Trades"].set_index("Asset")
    assert trades["Current"].tolist() == pytest.approx([0.7, 0.2, 0.1])
    assert trades[["Trade", "Shares", "Price"]].iloc[:2].to_numpy().tolist() == [["Sell", 29, 70], ["Buy", 15, 200]]


def test_a_holding_that_the_data_lack_can_be_left_out_and_stays_in_the_link():
    values = {"KO": 300.0, "TSLA": 600.0}
    sender = open_page(changes=SHORT | {"portfolio.values": values, "portfolio.cash": 100.0}, every_tab=False)
    app = open_page(query=dict(sender.query_params), every_tab=False)
    button(app, "Compare without TSLA").click()
    assert column(rerun(app), "My portfolio")["Weight of KO"] == 0.75
    assert "without TSLA" in sentences(app) and "holds 25.0% in cash" in sentences(app)


def test_a_portfolio_that_holds_another_asset_is_set_aside_until_that_is_added():
    app = open_page(changes=SHORT | {"portfolio.weights": {"KO": 0.5, "PEP": 0.5}}, every_tab=False)
    assert "My portfolio" not in {trace.name for trace in charts(app)[FRONTIER].data}
    button(app, "Add it to the assets").click()
    assert column(rerun(app), "My portfolio")["Weight of PEP"] == 0.5


def test_short_positions_stack_downward_and_each_side_adds_up():
    weights = np.array([[0.5, 0.5, 0.0], [1.5, -0.3, -0.2]])
    stacks = {"long": 0, "short": 0}
    for band in go.Figure(weight_area(np.arange(2), weights, "ABC", {})).data:
        stacks[band.stackgroup] += np.array(band.y)
    assert (stacks["long"], stacks["short"]) == (pytest.approx([1, 1.5]), pytest.approx([0, -0.5]))


def test_another_origin_starts_clean_and_a_return_restores_the_settings():
    app = open_page(changes=SHORT | {"constraints.bounds": {"KO": [0.2, 0.3]}})
    example(app, "Four asset classes")
    assert list(trace(rerun(app), "Assets").y) == pytest.approx([0.08, 0.035, 0.065, 0.04])
    example(app, "20 US stocks")
    assert tables(rerun(app))["Frontier"]["Weight of KO"].min() == pytest.approx(0.2)


def test_uploaded_assumptions_are_not_taken_for_yearly_ones():
    app = open_page(every_tab=False)
    example(app, "Four asset classes")
    table = b"asset,mean,sd,A,B\nA,0.002,0.03,1,0.2\nB,0.003,0.04,0.2,1\n"
    opened(app, "type").file_uploader("upload/data.assumptions").set_value(("weekly.csv", table, "text/csv"))
    assert charts(rerun(app))[FRONTIER].layout.yaxis.title.text == "Expected return (a period)"


def test_every_section_of_the_sidebar_draws():
    sections = dict.fromkeys(["assets", "constraints", "split", "estimates", "optimizer"], True)
    app = open_page(changes=SHORT | {"estimates.mean": "typed", "estimates.covariance": "factors"}, sections=sections)
    button(app, "Add a group for each sector").click()
    assert len(rerun(app).session_state["changes"]["constraints.groups"]) == 6
    assert not errors(app)


def prices(names, late=0):
    table = engine.load_dataset().between("2020", "2020").prices.iloc[:, : len(names)].set_axis(names, axis=1)
    table.iloc[:late, -1] = np.nan
    return table.to_csv().encode()


def test_a_file_of_the_same_name_never_gets_anothers_result():
    def minimise_risk(content):
        app = open_page(changes={"data.files": ["p.csv"]}, uploads={"p.csv": DataFile("p.csv", content)})
        return trace(app, CURVE).x[0]

    assert minimise_risk(prices(["A", "B"])) != minimise_risk(prices(["A", "B"], late=30))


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
        return dict(zip(spots.text, spots.marker.color, strict=True))["KO"]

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
