"""A browser's tab without the browser: it speaks Streamlit's protocol, and sends back what a browser does."""

import time
from dataclasses import dataclass, field
from typing import Any, Self

import websockets
from streamlit.proto.Alert_pb2 import Alert
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState

_CACHED_RUNS = 2
"""For how many redraws a browser keeps a large element that was not drawn again."""


@dataclass
class Tab:
    address: str
    socket: Any
    page: str = ""
    query: str = ""
    page_hash: str = ""
    ids: dict[str, str] = field(default_factory=dict)
    """Of the widgets, by label."""
    values: dict[str, WidgetState] = field(default_factory=dict)
    cached: dict[str, tuple[Any, int]] = field(default_factory=dict)
    """The large elements by their hashes, each with the redraw that last had it."""
    redraws: int = 0
    errors: list[str] = field(default_factory=list)
    charts: int = 0
    progress: str = ""

    @classmethod
    async def opened(cls, address: str, page: str = "", query: str = "") -> Self:
        stream = address.replace("http", "ws") + "_stcore/stream"
        tab = cls(address, await websockets.connect(stream, max_size=None, proxy=None), page, query)
        await tab.ask()
        return tab

    async def ask(self, label: str = "", **value: Any) -> float:
        """Seconds until the page has been drawn, with this widget's value changed."""
        if label:
            self.values[self.ids[label]] = WidgetState(id=self.ids[label], **value)
        request = self._request()
        self.charts, self.redraws, started = 0, self.redraws + 1, time.perf_counter()
        await self.socket.send(request)
        while (reply := ForwardMsg.FromString(await self.socket.recv())).WhichOneof("type") != "script_finished":
            self._hear(reply)
        seconds = time.perf_counter() - started
        self.values = {key: state for key, state in self.values.items() if not state.trigger_value}
        self.cached = {key: kept for key, kept in self.cached.items() if self.redraws - kept[1] <= _CACHED_RUNS}
        return seconds

    def _request(self) -> bytes:
        message = BackMsg()
        rerun = message.rerun_script
        rerun.query_string, rerun.page_script_hash = self.query, self.page_hash
        rerun.page_name = "" if self.page_hash else self.page
        rerun.context_info.url = self.address + self.page
        rerun.widget_states.widgets.extend(self.values.values())
        rerun.cached_message_hashes.extend(self.cached)
        return bytes(message.SerializeToString())

    def _hear(self, reply: ForwardMsg) -> None:
        kind = reply.WhichOneof("type")
        if kind == "navigation":
            self.page_hash = reply.navigation.page_script_hash
        elif kind == "page_info_changed":
            self.query = reply.page_info_changed.query_string
        element = self.cached[reply.ref_hash][0] if reply.ref_hash else reply.delta.new_element
        if reply.ref_hash or reply.metadata.cacheable:
            self.cached[reply.ref_hash or reply.hash] = element, self.redraws
        if name := element.WhichOneof("type"):
            self._see(name, getattr(element, name))

    def _see(self, kind: str, element: Any) -> None:
        if kind in ("number_input", "button"):
            self.ids[element.label] = element.id
        if kind == "exception" or (kind == "alert" and element.format == Alert.ERROR):
            self.errors.append(str(element))
        elif kind == "progress":
            self.progress = element.text
        elif getattr(element, "set_value", False):
            self.values[element.id] = WidgetState(id=element.id, **_value(kind, element))
        self.charts += kind == "plotly_chart"


def _value(kind: str, widget: Any) -> dict[str, Any]:
    """What the server has set a widget to, as the browser then reports it with every change."""
    if kind == "number_input":
        return {"double_value": widget.value} if widget.HasField("value") else {}
    if kind == "checkbox":
        return {"bool_value": widget.value}
    if kind == "selectbox":
        return {"string_value": widget.raw_value}
    return {"string_array_value": {"data": list(widget.value if kind == "date_input" else widget.raw_values)}}
