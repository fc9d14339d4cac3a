def test_a_visitor_watches_a_race_adopts_a_tuning_and_stops_a_long_run(visit):
    visitor = visit("Optimizers")
    page = visitor.page
    drawn = visitor.traces()
    assert list(drawn) == ["Exact", "DE", "JADE", "PSO", "Random search"]
    assert all(ours >= best - 1e-9 for ours, best in zip(drawn["DE"]["x"], drawn["Exact"]["x"], strict=True))
    box = page.locator(".js-plotly-plot").first.bounding_box()
    assert box["y"] + box["height"] <= 768

    visitor.click("Animation")
    page.get_by_text("Generation 0").wait_for()
    start = visitor.traces(2)["DE"]["x"]
    page.get_by_text("▶ Play").click()
    page.get_by_text("Generation 19").wait_for()
    assert sum(visitor.traces(2)["DE"]["x"]) < sum(start)

    visitor.click("Tuning maps")
    visitor.type("Seeds a cell", 1)
    visitor.choose("Map", "PSO: population × iterations")
    visitor.click("Draw the map")
    cell = page.locator(".js-plotly-plot").nth(2).locator(".scatterlayer .point").first
    cell.scroll_into_view_if_needed()
    with visitor.redrawing():
        cell.click(force=True, delay=100)
    assert page.get_by_label("Evaluations a point", exact=True).first.input_value() == "110"
    assert "The best trade of error against time" in visitor.text()

    visitor.click("Tuning")
    assert page.get_by_label("Population", exact=True).first.input_value() == "10"
    visitor.click("Tuning")

    visitor.type("Evaluations a point", 5_000_000)
    page.get_by_text("Run", exact=True).click()
    page.get_by_text("Run 1 of 24").wait_for()
    page.get_by_text("Stop", exact=True).locator("visible=true").last.click()
    page.get_by_text("Run", exact=True).wait_for()
    assert not visitor.errors()
