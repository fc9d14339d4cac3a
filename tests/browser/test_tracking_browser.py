def holdings(visitor):
    bars = visitor.traces(1)["Holdings"]
    return dict(zip(bars["y"], bars["x"], strict=True))


def test_changing_the_number_of_stocks_changes_the_holdings(visit):
    visitor = visit("Tracking")
    assert len(holdings(visitor)) == 8
    visitor.type("Max holdings", 3)
    if visitor.page.get_by_text("Run", exact=True).count():
        visitor.click("Run")
    assert len(holdings(visitor)) == 3
    assert abs(sum(holdings(visitor).values()) - 1) < 1e-6
    assert "With 3 of 20 stocks" in visitor.text()
    visitor.click("Windows")
    assert visitor.page.get_by_role("spinbutton", name="Periods of training").input_value() == "500"
