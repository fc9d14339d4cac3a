import re

import pytest

import engine
from ui.frame.shell import PAGES
from ui.sharing.packing import from_link, to_link

NAMES = ["<b>bold</b>", "[link](http://127.0.0.1/x)", "$a$ www.b.test :smile:"]


def click_point(visitor, name, number):
    at = visitor.page.locator(".js-plotly-plot").first.evaluate(
        """(chart, [name, number]) => {
            const trace = chart._fullData.find(trace => trace.name === name), box = chart.getBoundingClientRect();
            const at = name => box[name] + chart._fullLayout[name + "axis"]._offset
                + chart._fullLayout[name + "axis"].l2p(trace[name][number]);
            return [at("x"), at("y")];
        }""",
        [name, number],
    )
    visitor.page.mouse.move(*at)
    visitor.page.locator(".hovertext").first.wait_for()
    with visitor.redrawing():
        visitor.page.mouse.click(*at)


def upload(visitor, content, name="kurse.csv"):
    visitor.click("Upload")
    visitor.page.locator("input[type=file]").set_input_files({"name": name, "mimeType": "text/csv", "buffer": content})
    visitor.page.get_by_text(re.compile(rf"^From .*{name}")).wait_for()
    with visitor.redrawing():
        visitor.page.keyboard.press("Escape")


def go_to(visitor, page):
    with visitor.redrawing():
        visitor.page.get_by_role("link", name=page, exact=True).click()


def copied(visitor, button):
    visitor.page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    visitor.page.get_by_role("button", name=button, exact=True).click()
    visitor.page.get_by_role("button", name="Copied").wait_for()
    return "?" + visitor.page.evaluate("navigator.clipboard.readText()").partition("?")[2]


def test_a_visitor_changes_data_measure_and_cap_picks_a_point_and_shares_the_link(visit):
    visitor = visit()
    visitor.click("Examples")
    visitor.click("5 factor funds")
    visitor.click("Compare")
    visitor.choose("Risk measure", "CVaR")
    visitor.type("Max weight (%)", 40)
    visitor.page.get_by_text("CVaR 95% (in a day)").first.wait_for()
    assert max(max(band["y"]) for name, band in visitor.traces(1).items() if name != "Names") == pytest.approx(0.4)
    visitor.page.wait_for_timeout(1000)  # Streamlit hands Plotly each chart a second time.
    click_point(visitor, "Efficient frontier", 35)
    assert int(re.search(r"Selected\s+Point (\d+)", visitor.text())[1]) == pytest.approx(36, abs=3)  # A few pixels

    visitor.click("Share")
    other = visit(copied(visitor, "Copy link"))
    assert other.traces() == visitor.traces()
    assert len(other.table("Compared frontiers")) == 3
    with visitor.redrawing():
        visitor.page.keyboard.press("Escape")
    visitor.page.get_by_role("link", name="Data", exact=True).click()
    visitor.page.get_by_text("5 factor funds: 5 assets").wait_for()
    assert visitor.page.get_by_label("Max weight (%)", exact=True).input_value() == "40"


def test_a_semicolon_file_with_decimal_commas_gives_a_frontier_that_only_its_owner_sees(visit):
    prices = engine.load_dataset().between("2020", "2021").prices[["KO", "MSFT", "XOM"]]
    visitor = visit()
    upload(visitor, prices.set_axis(NAMES, axis=1).to_csv(sep=";", decimal=",", date_format="%d.%m.%Y").encode())
    returns = prices.pct_change().dropna()
    expected = returns.mean() * 252
    visitor.page.wait_for_function("document.querySelector('.js-plotly-plot').textContent.includes('<b>bold</b>')")
    assert visitor.traces()["Assets"]["y"] == pytest.approx(expected.tolist())
    assert visit("?" + visitor.page.url.partition("?")[2]).errors()[0].count('needs the file "kurse.csv"') == 1

    visitor.page.get_by_role("link", name="Data", exact=True).click()
    visitor.page.get_by_text("at worst").wait_for()
    assert all(name in visitor.text().replace("\u2060", "") for name in NAMES)
    assert not visitor.page.get_by_test_id("stMain").locator("p a, p b, .katex").count()


def test_uploads_are_one_list_across_pages_and_a_reload(visit):
    prices = engine.load_dataset().between("2020", "2021").prices
    visitor = visit()
    upload(visitor, prices[["KO", "PG"]].to_csv().encode(), "a.csv")
    go_to(visitor, "Data")
    upload(visitor, prices[["XOM"]].to_csv().encode(), "b.csv")
    go_to(visitor, "Frontier")
    visitor.page.reload()
    visitor.page.get_by_text("3 assets · Jan 2020 to Dec 2021").wait_for()
    visitor.click("Upload")
    visitor.page.get_by_role("button", name="Remove").last.click()
    visitor.page.get_by_text("2 assets · Jan 2020 to Dec 2021").wait_for()
    cookie = next(one for one in visitor.page.context.cookies() if one["name"].startswith("frontier-lab"))
    assert cookie["value"] not in visitor.page.url


def test_the_copy_button_says_that_the_link_holds_my_portfolio_and_can_leave_it_out(visit):
    mine = engine.Study.parse({"kind": "frontier", "portfolio": {"weights": {"KO": 1.0}}})
    visitor = visit(f"?study={to_link(mine)}")
    visitor.click("Share")
    assert from_link(copied(visitor, "Copy link, with my portfolio").partition("=")[2]) == mine
    visitor.page.get_by_role("button", name="Copy link, with my portfolio").wait_for()
    assert from_link(copied(visitor, "Copy link without it").partition("=")[2]) == mine.changed(portfolio={})


def test_changes_are_no_steps_for_the_back_button_and_pages_are(visit):
    visitor = visit()
    visitor.type("Max weight (%)", 30)
    visitor.click("Max utility")
    go_to(visitor, "Data")
    visitor.type("Max weight (%)", 40)
    with visitor.redrawing():
        visitor.page.go_back()
    assert "Efficient frontier · 10 US stocks" in visitor.text()
    visitor.page.go_back()
    assert visitor.page.url == "about:blank"


def test_long_work_waits_for_run_shows_progress_and_stops(visit):
    visitor = visit()
    visitor.click("Optimizer settings")
    visitor.type("Points on the frontier", 2000)
    visitor.choose("Risk measure", "Mean absolute deviation")
    visitor.page.get_by_role("button", name="Run").click()
    visitor.page.get_by_test_id("stMain").get_by_role("button", name="Stop").click()
    visitor.page.get_by_role("button", name="Run").click()
    visitor.page.get_by_text("Proven optimal").first.wait_for()
    visitor.page.locator(".js-plotly-plot .main-svg").first.wait_for()
    assert len(visitor.traces()["Efficient frontier"]["x"]) == 2000


def test_the_report_draws_its_charts_with_no_network(visit, tmp_path):
    visitor = visit()
    visitor.click("Share")
    with visitor.page.expect_download() as download:
        visitor.page.get_by_role("button", name="HTML report").click()
    download.value.save_as(tmp_path / "report.html")
    visitor.page.context.set_offline(True)
    visitor.page.goto((tmp_path / "report.html").as_uri())
    assert len(visitor.traces()["Efficient frontier"]["x"]) == 50
    assert "Examples for teaching" in visitor.page.inner_text("body")


@pytest.mark.parametrize("title", [title for title in PAGES if title not in ("Examples", "Homework")])
def test_each_page_opens_cold_on_a_chart_that_is_in_view(visit, title):
    visitor = visit("" if title == "Frontier" else title)
    box = visitor.page.locator(".js-plotly-plot").first.bounding_box()
    assert box["y"] + box["height"] <= 768
    assert not visitor.errors()


def test_the_sidebar_shows_its_values_on_every_page_that_a_visitor_goes_to(visit):
    visitor = visit()
    visitor.type("Max weight (%)", 30)
    for page in ("Data", "Backtest", "Data", "Frontier"):
        with visitor.redrawing():
            visitor.page.get_by_role("link", name=page, exact=True).click()
        shown = [
            visitor.page.get_by_role("spinbutton", name=f"{side} weight (%)").input_value() for side in ("Min", "Max")
        ]
        assert shown == ["0", "30"]


def test_a_chart_takes_the_themes_text_colour_and_plotly_draws_it_only_once(visit):
    visitor = visit(theme="dark")
    colour, fill = visitor.page.locator(".xtitle").first.evaluate(
        "text => [getComputedStyle(text.closest('.stPlotlyChart')).color, getComputedStyle(text).fill]"
    )
    assert fill == colour
    assert min(map(int, re.findall(r"\d+", fill)[:3])) > 200
    # What Streamlit does after each first draw.
    assert visitor.page.locator(".js-plotly-plot").first.evaluate(
        """async chart => {
            const before = chart.calcdata, copy = JSON.parse(JSON.stringify({data: chart.data, layout: chart.layout}));
            await Plotly.react(chart, copy.data, copy.layout);
            return chart.calcdata === before;
        }"""
    )


def test_charts_fill_their_place_as_the_window_changes(visit):
    visitor = visit()
    fitting = """() => [...document.querySelectorAll('[data-testid="stPlotlyChart"]')].every(place =>
        Math.abs(place.querySelector(".main-svg").clientWidth - place.clientWidth) <= 1)"""
    widths = []
    for width in (1366, 1800, 1000):
        visitor.page.set_viewport_size({"width": width, "height": 768})
        visitor.page.wait_for_timeout(500)
        visitor.page.wait_for_function(fitting)
        widths.append(visitor.page.locator(".main-svg").first.bounding_box()["width"])
    assert widths[2] < widths[0] < widths[1]
