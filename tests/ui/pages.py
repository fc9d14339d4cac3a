"""Runs a page without a browser."""

from pathlib import Path

import plotly.graph_objects as go
from streamlit.testing.v1 import AppTest

from engine.plots.catalogue import Chart, Table
from ui.widgets.report import Sentence

ROOT = Path(__file__).resolve().parents[2]


def open_page(script="app.py", changes=None, every_tab=True, query=None, **session):
    """The page, with some settings changed by their paths."""
    app = AppTest.from_file(str(ROOT / "app.py"), default_timeout=120)
    if script != "app.py":
        app.switch_page(script)
    for key, value in {"changes": dict(changes or {}), "sharing": every_tab, **session}.items():
        app.session_state[key] = value
    app.query_params.update(query or {})
    return rerun(app)


def rerun(app):
    """Fails on a fault of the page's own, or on a figure that Plotly would reject."""
    app.run()
    assert not app.exception
    assert not [text for text in errors(app) if "has a fault" in text]
    charts(app)
    return app


def errors(app):
    return [box.value.replace("\\", "").replace("\u2060", "") for box in app.error]


def _parts(app, kind):
    return [part for part in app.session_state["report"].parts if isinstance(part, kind)]


def charts(app):
    return {part.title: go.Figure(part.figure) for part in _parts(app, Chart)}


def tables(app):
    return {part.title: part.frame for part in _parts(app, Table)}


def sentences(app):
    return " ".join(part.text for part in _parts(app, Sentence))


def button(app, label):
    return next(button for button in app.button if button.label.replace("\\", "") == label)


def opened(app, popover):
    app.session_state[f"popover/{popover}"] = True
    rerun(app)
    app.session_state[f"popover/{popover}"] = True
    return app


def example(app, title):
    opened(app, "examples").button(f"example/{title}").click()
    return rerun(app)


def symbols(app):
    """Of the assets on the Frontier page's chart."""
    spots = next(trace for trace in charts(app)["The efficient frontier"].data if trace.name == "Assets")
    return [text.partition(" · ")[0] for text in spots.hovertext]
