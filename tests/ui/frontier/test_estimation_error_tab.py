from tests.ui.pages import button, charts, errors, open_page, rerun, sentences, tables


def test_the_tab_adds_the_resampled_frontier_and_the_periods_and_removes_them():
    app = open_page(changes={"frontier.points": 5, "frontier.split": 0.7})
    assert "The resampled frontier" not in charts(app)
    for label in ("Resample the frontier", "Show it period by period"):
        app.session_state["sharing"] = True
        button(app, label).click()
        rerun(app)
    assert not errors(app)
    assert "Resampled, out of sample" in [trace.name for trace in charts(app)["The resampled frontier"].data]
    assert "100 bootstrap samples" in sentences(app) and len(tables(app)["Periods"]) == 3
    button(app, "Hide the resampled frontier").click()
    assert "The resampled frontier" not in charts(rerun(app))


def test_resampling_is_disabled_under_max_holdings():
    app = open_page(changes={"frontier.points": 3, "constraints.max_assets": 9})
    assert button(app, "Resample the frontier").disabled and not button(app, "Show it period by period").disabled


def test_the_tab_shows_the_robust_frontier_under_a_cap_on_tracking_error():
    app = open_page(changes={"frontier.points": 5, "constraints.max_annual_tracking_error": 0.1})
    app.session_state["sharing"] = True
    button(app, "Make it robust").click()
    rerun(app)
    assert not errors(app)
    assert "Plain frontier" in [trace.name for trace in charts(app)["The robust frontier"].data]
    assert "a stretch of the plain one" in sentences(app)
