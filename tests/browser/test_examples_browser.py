def test_a_card_opens_on_a_chart_and_the_visitors_settings_come_back(visit):
    visitor = visit()
    links = visitor.page.locator(".st-key-menu").locator("a, button").locator("visible=true")
    tops = [link.bounding_box()["y"] for link in links.all()]
    assert max(tops) - min(tops) < 20  # The menu keeps to one line.
    visitor.type("Max weight (%)", 30)
    own = visitor.traces()["Efficient frontier"]
    with visitor.redrawing():
        visitor.page.get_by_role("link", name="Examples", exact=True).click()
    with visitor.redrawing():
        visitor.page.locator(".st-key-card-six-methods").get_by_role("button", name="Open", exact=True).click()
    visitor.page.get_by_text("Maximum Sharpe ended highest").wait_for()
    assert "Treynor-Black" in visitor.traces() and not visitor.errors()
    visitor.click("Bring my settings back")
    visitor.page.get_by_text("Efficient frontier · 10 US stocks").wait_for()
    visitor.page.locator(".legendtext", has_text="Efficient frontier").wait_for()
    assert visitor.traces()["Efficient frontier"] == own
    phone = visit("Examples", size=(390, 844)).page
    boxes = [one.bounding_box() for one in phone.locator('.st-key-menu a, [class*="st-key-card-"]').all()]
    assert boxes and all(0 <= box["x"] <= 390 - box["width"] for box in boxes)
