from engine.market.files import DataFile
from tests.ui.pages import errors, open_page, sentences, tables

MANDATE = {
    "data.assets": ["KO", "PEP", "XOM", "MSFT"],
    "portfolio.weights": {"KO": 0.4, "PEP": 0.3, "XOM": 0.2, "JPM": 0.1},
    "constraints.max_turnover": 0.3,
    "data.scores": "scores.csv",
    "constraints.limits": [
        {"name": "ESG", "values": "ESG", "min": 55.0},
        {"name": "Yield", "values": {"KO": 0.03}, "min": 0.001},
    ],
}


def test_the_limits_tab_prices_a_mandate_that_the_sidebar_shows():
    uploads = {"scores.csv": DataFile("scores.csv", b"Ticker,ESG\nKO,70\nPEP,60\nXOM,20\nMSFT,65\n")}
    app = open_page(changes=MANDATE, uploads=uploads, sections={"constraints": True})
    assert not errors(app)
    table = next(frame for title, frame in tables(app).items() if title.startswith("Limits on")).set_index("Limit")
    assert table.loc["Max turnover", "Binds"] == "Yes"
    assert table.loc["Min Yield", "Binds"] == "No"
    assert "raise the max turnover by 1 point" in sentences(app)
    assert app.number_input("constraints.max_turnover").value == 30


def test_my_portfolio_is_told_which_limit_it_breaks():
    held = {"data.assets": ["KO", "XOM", "MSFT"], "portfolio.weights": {"KO": 0.7, "XOM": 0.3}}
    assert "My portfolio breaks the max weight," in sentences(open_page(changes=held | {"constraints.max_weight": 0.5}))
