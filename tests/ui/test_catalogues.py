"""A notebook gets every chart and table that a page shows."""

import pytest

import engine
from engine.core.presentable import catalogue_of
from engine.plots.catalogue import Chart, Table
from tests.ui.pages import open_page
from ui.running import work

PAGES = ["app.py", "pages/Optimizers.py", "pages/Backtest.py", "pages/Tracking.py", "pages/Options.py"]
PAGES += ["pages/Plan.py"]


SEVERAL = {
    "pages/Optimizers.py": [("weights", {"optimizer": name}) for name in ("de", "jade", "pso", "random")],
    "pages/Tracking.py": [("search_path", {"search": name}) for name in ("hill_climbing", "beam")],
}
"""One name stands for several charts, which an option chooses among."""


def drawn_by_a_notebook(result, more):
    asked = [("plot", *each) for each in [*((name, {}) for name in result.plots), *more]]
    asked += [("table", name, {}) for name in result.tables]
    return [catalogue_of(result)._made(kind, result._subject, name, options) for kind, name, options in asked]


@pytest.mark.parametrize("script", [*PAGES, "pages/Data.py"])
def test_each_chart_and_table_of_a_page_is_offered_by_its_result(script, monkeypatch):
    studies, source = [], work.source
    monkeypatch.setattr(work, "source", lambda study: studies.append(study) or source(study))
    page = open_page(script)
    result = engine.run(studies[-1]) if script in PAGES else engine.load_market(studies[-1]).overview()
    offered = {(isinstance(part, Chart), part.title) for part in drawn_by_a_notebook(result, SEVERAL.get(script, []))}
    parts = [part for part in page.session_state["report"].parts if isinstance(part, Chart | Table)]
    shown = {(isinstance(part, Chart), part.title) for part in parts}
    assert len(shown) >= 5
    assert shown - offered == set()
