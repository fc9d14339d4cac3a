import pytest

import engine
from engine.market.files import DataFile
from tests.engine.market.files.side_tables.test_or_library import RAW
from tests.engine.race.test_suites import CVAR, PORT, TRACKER, study
from tests.ui.optimizers.test_optimizers_page import FEW, PAGE, TINY
from tests.ui.pages import button, charts, errors, open_page, rerun, sentences, tables
from ui.running import work
from ui.sharing.loading import heavy_loads
from ui.sharing.packing import from_file, to_bundle, to_link

ON_SUITE = {"every_tab": False, "views": {"tabs/Optimizers": "Suite"}}


def test_one_click_runs_a_ready_made_suite_however_long_it_takes(monkeypatch):
    app = open_page(PAGE, TINY | FEW, **ON_SUITE)
    monkeypatch.setattr(work, "_QUICK", 0)
    rerun(button(app, "Sizes").click().root)
    assert list(tables(app)["Gaps by problem"]["Problem"]) == [f"{n} stocks" for n in (5, 10, 20, 40, 70, 100)]
    assert "Critical-difference diagram" in charts(app) and "Friedman's p" in sentences(app)


def test_a_link_opens_on_its_suite_with_pythons_numbers_and_names_a_missing_file(monkeypatch):
    monkeypatch.setattr(work, "_QUICK", 60)
    own = study([CVAR, PORT, TRACKER])
    app = open_page(PAGE, query={"study": to_link(own)}, every_tab=False)
    shown = tables(app)["Gaps by problem"].set_index("Problem")
    assert shown.to_dict() == engine.run(own).table("suite_gaps").to_dict()
    assert 'The problem "Port" is left out' in sentences(app) and not errors(app)
    app.session_state["uploads"]["port.txt"] = DataFile("port.txt", RAW.encode())
    assert list(tables(rerun(app))["Gaps by problem"]["Problem"]) == ["CVaR", "Port", "Tracker"]


def test_an_added_problem_stays_as_it_was_when_the_sidebar_changes(monkeypatch):
    monkeypatch.setattr(work, "_QUICK", 60)
    app = open_page(PAGE, TINY | FEW, **ON_SUITE)
    first = tables(rerun(button(app, "Add the sidebar's problem").click().root))["Gaps by problem"]
    changes = {"risk.measure": "cvar", "constraints.max_assets": 2, "data.end": "2021-12-31", "data.assets": None}
    app.session_state["changes"].update(changes)
    both = tables(rerun(button(rerun(app), "Add the sidebar's problem").click().root))["Gaps by problem"]
    assert list(both["Problem"]) == ["Volatility, 3 assets", "CVaR 95%, 20 assets, 2 held"]
    assert both.iloc[:1].equals(first)


def test_a_bundle_holds_the_files_that_problems_name():
    own = study([{"title": "Port", "data": {"assumptions": "library/port.txt"}}])
    file = DataFile("library/port.txt", RAW.encode())
    assert own.file_names == (file.name,)
    opened, files = from_file(DataFile("a.zip", to_bundle(own, [file])))
    assert opened == study([PORT]) and files["port.txt"].content == file.content


@pytest.mark.parametrize("kind", ["optimizers", "frontier"])
def test_a_links_problems_count_toward_its_loads(kind):
    live = [{"title": str(n), "data": {"tickers": [f"T{n}-{i}" for i in range(20)]}} for n in range(3)]
    assert heavy_loads([study(live, kind=kind)]) == ["up to 60 symbols from Yahoo"]
    years = [{"title": str(year), "data": {"start": f"{year}-01-01", "series": ["fred"]}} for year in range(2000, 2020)]
    assert heavy_loads([study(years, kind=kind)]) == ["20 downloads of factors or inflation"]
    assert heavy_loads([study(live[:2], kind=kind)]) == heavy_loads([study("sizes", kind=kind)]) == []
