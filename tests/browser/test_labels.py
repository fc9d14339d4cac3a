"""Every chart's text can be read: on a laptop, on a phone, and in a download."""

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

LAPTOP, PHONE = {"width": 1366, "height": 768}, {"width": 390, "height": 844}
_FITTED = """() => [...document.querySelectorAll('.js-plotly-plot')].every(chart => !chart.offsetParent
  || Math.abs(chart._fullLayout.width - chart.closest('[data-testid="stElementContainer"]').clientWidth) < 3)"""
# A text's box is taken as tall as its letters, and turns with it. Two boxes are apart if an edge's normal parts them.
_FLAWS = """charts => charts.flatMap(chart => {
  const frame = chart.getBoundingClientRect(), found = [];
  const texts = [...chart.querySelectorAll("svg text")].filter(text => text.textContent.trim()
    && text.checkVisibility({visibilityProperty: true, opacityProperty: true}) && text.getBBox().width
    && !text.closest(".hoverlayer")
  ).map(text => {
    const {x, y, width, height} = text.getBBox(), spare = 0.2 * parseFloat(getComputedStyle(text).fontSize);
    const [top, bottom] = [y + spare, y + height - spare];
    const corners = [[x, top], [x + width, top], [x + width, bottom], [x, bottom]].map(
      corner => new DOMPoint(...corner).matrixTransform(text.getScreenCTM()));
    const plot = text.closest(".textpoint")?.closest("[clip-path]") && chart.querySelector(".nsewdrag");
    return {words: text.textContent, corners, clip: plot ?? text.closest(".legend")?.querySelector(".bg")};
  });
  const parted = (one, other) => [0, 1].some(side => {
    const [from, to] = one.slice(side), angle = Math.atan2(to.y - from.y, to.x - from.x);
    const [a, b] = [one, other].map(box => box.map(({x, y}) => x * Math.cos(angle) + y * Math.sin(angle)));
    return Math.min(Math.max(...a), Math.max(...b)) - Math.max(Math.min(...a), Math.min(...b)) <= 1;
  });
  const leaves = (corners, box) => corners.some(
    ({x, y}) => x < box.left - 1 || x > box.right + 1 || y < box.top - 1 || y > box.bottom + 1);
  texts.forEach(({words, corners, clip}, at) => {
    if (leaves(corners, frame) || (clip && leaves(corners, clip.getBoundingClientRect())))
      found.push(`"${words}" is cut off`);
    for (const other of texts.slice(0, at))
      if (!parted(corners, other.corners) && !parted(other.corners, corners))
        found.push(`"${words}" covers "${other.words}"`);
  });
  return found.map(flaw => `${chart.closest('[class*="st-key-chart"]')?.className.match(/st-key-(\\S+)/)[1]}: ${flaw}`);
})"""

_GROUNDS = """charts => charts.flatMap(chart => [
  ...[...chart.querySelectorAll(".main-svg")].map(svg => getComputedStyle(svg).backgroundColor),
  ...[...chart.querySelectorAll("rect.bg")].map(ground => getComputedStyle(ground)).map(
    style => style.fillOpacity > 0 ? style.fill : "none"),
])"""
_KEEP_DRAWING = """() => {
  const write = XMLSerializer.prototype.serializeToString;
  XMLSerializer.prototype.serializeToString = function (node) { return window.drawing = write.call(this, node); };
}"""


def flaws(page, size):
    page.set_viewport_size(size)
    page.wait_for_timeout(700)  # The sidebar slides.
    page.wait_for_function(_FITTED)
    page.wait_for_timeout(300)
    return page.locator(".js-plotly-plot:visible").evaluate_all(_FLAWS)


@pytest.mark.parametrize("path", ["", "Data", "Optimizers", "Backtest", "Plan", "Tracking", "Options", "Learn"])
def test_no_label_is_covered_or_cut_off_and_no_chart_is_white_in_the_dark(visit, path):
    visitor = visit(path, theme="dark")
    page = visitor.page
    grounds = page.locator(".js-plotly-plot").evaluate_all(_GROUNDS)
    assert grounds and "rgb(255, 255, 255)" not in grounds
    assert flaws(page, LAPTOP) == []
    assert flaws(page, PHONE) == []
    for way_out in [*page.get_by_test_id("stPageLink").all(), page.get_by_test_id("stExpandSidebarButton")]:
        expect(way_out).to_be_in_viewport(ratio=0.9)
    if not path:
        visitor.click("Out-of-sample test")
        assert flaws(page, PHONE) == []
        assert flaws(page, LAPTOP) == []


@pytest.mark.parametrize(("path", "theme", "charts"), [("", "dark", 2), ("Backtest", "light", 1)])
def test_a_downloaded_chart_is_fit_for_a_slide(visit, path, theme, charts):
    page = visit(path, theme=theme).page
    page.evaluate(_KEEP_DRAWING)
    for number in range(charts):
        chart = page.locator(".js-plotly-plot").nth(number)
        chart.hover()
        with page.expect_download() as download:
            chart.locator(".modebar-btn").first.click()
        pixels = np.asarray(Image.open(download.value.path()).convert("RGBA"))
        assert pixels.shape[:2] == (1620, 2880)
        assert (pixels[[0, -1]] == 255).all() and (pixels[:, [0, -1]] == 255).all()
        assert (pixels[:, :150, :3].max(axis=2) < 80).sum() > 500  # The upright axis's title is dark.
        # What the picture was made from, on a page that has no web font either.
        bare = page.context.new_page()
        bare.set_content(f'<div style="width: fit-content">{page.evaluate("window.drawing")}</div>')
        assert bare.locator("text").count() > 10
        assert bare.locator("div").evaluate_all(_FLAWS) == []
        bare.close()
