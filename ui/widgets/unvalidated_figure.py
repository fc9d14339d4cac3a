"""A figure on its way to the browser."""

from typing import Any

import plotly.graph_objects as go

from engine.plots.style import Figure


class UnvalidatedFigure(go.Figure):  # type: ignore[misc]
    """Gets a figure past Streamlit without validation or a copy, in a form that Plotly draws only once.

    Streamlit hands Plotly each figure and then a copy of it. Plotly skips the copy only if it has the same
    `datarevision` and mouse modes, no template (so no Streamlit theme) and no binary arrays. With orjson, lists cost
    little. Streamlit also hides a figure that has no `width` until it has measured one; None leaves that to Plotly.
    """

    def __init__(self, figure: Figure, clickable: bool = False) -> None:
        mouse = {"clickmode": "event+select", "dragmode": "pan"} if clickable else {}
        self._figure = figure | {"layout": figure["layout"] | {"datarevision": 0, "width": None} | mouse}

    def to_dict(self) -> Figure:
        return self._figure

    def __getattr__(self, name: str) -> Any:
        """Reading anything else, such as `layout` or `data`, builds Plotly's own figure, which is only slower."""
        if name.startswith("__") or "_built" in vars(self) or "_figure" not in vars(self):
            raise AttributeError(name)
        self._built = True
        super().__init__(self._figure)
        return getattr(self, name)
