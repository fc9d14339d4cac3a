def total_returns(visitor):
    """From the table's copy for screen readers, since the table itself is a canvas."""
    table = visitor.page.get_by_test_id("stDataFrame").first
    table.scroll_into_view_if_needed()
    visitor.page.wait_for_timeout(1000)
    rows = [row.locator("td").all_text_contents() for row in table.locator("tbody tr").all()]
    return {cells[0]: float(cells[1].rstrip("%")) for cells in rows}


def run_if_asked(visitor):
    if visitor.page.get_by_text("Run", exact=True).count():
        visitor.click("Run")


def test_adding_a_strategy_and_setting_a_cost_change_the_table(visit):
    visitor = visit("Backtest")
    opening = total_returns(visitor)
    visitor.click("Edit strategies")
    visitor.click("Add")
    run_if_asked(visitor)
    added = total_returns(visitor)
    assert set(added) - set(opening) == {"Inverse volatility"}
    visitor.type("Trading cost (%)", 2)
    run_if_asked(visitor)
    charged = total_returns(visitor)
    assert charged.pop("SP500 (price only)") == added["SP500 (price only)"]
    assert all(charged[name] < added[name] for name in charged)
    assert not visitor.errors()
