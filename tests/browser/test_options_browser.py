def settle(visitor):
    """Presses Run, where the page asks for it."""
    if visitor.page.get_by_text("Run", exact=True).count():
        visitor.click("Run")


def minimise_risk(trace):
    return min(risk for risk in trace["x"] if risk == risk)


def test_adding_a_put_moves_the_frontier(visit):
    visitor = visit("Options")
    visitor.click("Remove all")
    settle(visitor)
    before = visitor.traces()
    assert "With options" not in before
    visitor.click("Add a put")
    settle(visitor)
    after = visitor.traces()
    assert minimise_risk(after["With options"]) < minimise_risk(before["Without options"]) - 0.01
    assert minimise_risk(after["With options"]) < minimise_risk(after["Without options"]) - 0.01
    assert "Put ATMF" in visitor.traces(1)
