"""A visitor without a browser: Streamlit's own protocol over a WebSocket."""

import json
import struct
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
import requests
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import ClientConnection, connect

from benchmarks.server import Server
from fusion_core.plot.raster import View

# Uploads open whole, with the library's default settings, instead of as suggested.
FIXED_LINK = "windows=100,20&min_freq=0&max_freq=auto&dynamic_range=60&start=0"

_PATIENCE_SECONDS = 120
_WIDGETS = ("slider", "button_group", "button", "checkbox", "menu_button")


class _Widget(NamedTuple):
    id: str
    fragment_id: str


class Client:
    """Drives a page, which it opens with the parameters in ``link``.

    Attributes:
        was_told_to_wait: Whether the page has said that the server is busy.
        message: The last one to the viewer, with its byte strings in place.
    """

    def __init__(self, url: str, socket: ClientConnection, link: str = "", page: str = "") -> None:
        self._url, self._socket, self._link, self._page = url, socket, link, page
        self._widgets: dict[str, _Widget] = {}
        self._held: dict[str, bytes] = {}
        self._tab: dict[str, Any] = {}
        self._n_batches = self._n_requests = 0
        self.message: dict[str, Any] = {}
        self.was_told_to_wait = False
        self._run([])

    def upload(self, name: str, content: bytes) -> None:
        """Upload a file, and wait for its picture."""
        self._n_batches += 1
        self.post(
            f"uploads/{self._n_batches}", params={"name": name}, data=content
        ).raise_for_status()
        report = {"visit": self._tab["visit"], "batch": self._n_batches, "failures": []}
        self._set("uploader", json_value=json.dumps({"report": report}))

    def post(self, path: str, **options: Any) -> requests.Response:
        """Call one of the app's own routes as this visitor."""
        with requests.Session() as http:
            http.trust_env = False  # loopback, never a proxy
            http.headers["X-Fusion-Secret"] = self._tab["secret"]
            return http.post(f"{self._url}api/{path}", timeout=_PATIENCE_SECONDS, **options)

    def open_socket(self, name: str) -> ClientConnection:
        """Open one of the app's own WebSockets as this visitor."""
        address = f"{self._url.replace('http', 'ws', 1)}api/sockets/{name}"
        offered: Any = ["fusion", self._tab["secret"]]
        return connect(address, subprotocols=offered, max_size=None, open_timeout=60, proxy=None)

    def choose(self, label: str, option: float | str) -> None:
        """Set a slider or a row of buttons, and wait for the picture. So do the next four."""
        text = option if isinstance(option, str) else f"{option:g}"
        self._set(label, string_array_value={"data": [text]})

    def switch_on(self, label: str) -> None:
        """Turn a toggle on."""
        self._set(label, bool_value=True)

    def press(self, label: str) -> None:
        """Press a button."""
        self._set(label, trigger_value=True)

    def pick(self, label: str, option: str) -> None:
        """Pick from a button's menu."""
        self._set(label, string_trigger_value={"data": option})

    def ask_viewer(self, **request: Any) -> None:
        """Send a request as the viewer does, such as for a panel's ``size`` or a ``point``."""
        self._n_requests += 1
        request |= {"id": self._n_requests, "epoch": self.message["epoch"]}
        self._set("viewer", json_value=json.dumps({"request": request}))

    def fused_picture(self) -> tuple[View, np.ndarray]:
        """The view that came last, and the decibels of its last panel."""
        pictures = self.message["pictures"]
        panel = pictures["panels"][-1]
        codes = np.frombuffer(panel["codes"], np.uint8).reshape(panel["shape"])
        return View(**pictures["view"]), panel["lowest"] + np.float32(panel["step"]) * codes

    def _set(self, label: str, **value: Any) -> None:
        widget = self._widgets[label]
        self._run([{"id": widget.id, **value}], widget.fragment_id)

    def _send(self, **message: Any) -> None:
        self._socket.send(BackMsg(**message).SerializeToString())

    def _run(self, widgets: list[dict[str, Any]], fragment_id: str = "") -> None:
        self.message = {}
        state = {"query_string": self._link, "page_name": self._page, "fragment_id": fragment_id}
        self._send(rerun_script={**state, "widget_states": {"widgets": widgets}})
        ends = ForwardMsg.FINISHED_SUCCESSFULLY, ForwardMsg.FINISHED_FRAGMENT_RUN_SUCCESSFULLY
        self._read_until(lambda m: m.HasField("script_finished") and m.script_finished in ends)
        if not self.message:
            raise RuntimeError("The page came without a picture.")

    def _read_until(self, is_awaited: Callable[[ForwardMsg], bool]) -> ForwardMsg:
        while True:
            message = ForwardMsg.FromString(self._socket.recv(_PATIENCE_SECONDS, decode=False))
            if message.HasField("page_info_changed"):
                self._link = message.page_info_changed.query_string
            if kind := message.delta.new_element.WhichOneof("type"):
                self._take(
                    kind, getattr(message.delta.new_element, kind), message.delta.fragment_id
                )
            if is_awaited(message):
                return message

    def _take(self, kind: str, element: Any, fragment_id: str) -> None:
        if kind in ("exception", "alert"):
            raise RuntimeError(f"The page shows {element}")
        if kind == "bidi_component" and "fusion_viewer" in element.component_name:
            self._widgets["viewer"] = _Widget(element.id, fragment_id)
            self.message = self._unpacked(element.bytes)
        elif kind == "bidi_component" and "fusion_uploader" in element.component_name:
            self._widgets["uploader"] = _Widget(element.id, fragment_id)
        elif kind == "bidi_component" and "fusion_tab" in element.component_name:
            self._tab = json.loads(element.json)
        elif kind in _WIDGETS:
            self._widgets[element.label] = _Widget(element.id, fragment_id)
        elif kind == "progress" and "busy" in element.text:
            self.was_told_to_wait = True

    def _unpacked(self, data: bytes) -> dict[str, Any]:
        start = 4 + struct.unpack_from("<I", data)[0]

        def resolve(value: dict[str, Any]) -> Any:
            if "$bytes" in value:
                first, stop = value["$bytes"]
                self._held[value.get("$digest", "")] = data[start + first : start + stop]
            elif "$digest" not in value:
                return value
            return self._held[value.get("$digest", "")]

        message: dict[str, Any] = json.loads(data[4:start], object_hook=resolve)
        return message


@contextmanager
def visiting(server: Server, link: str = "", page: str = "") -> Iterator[Client]:
    """A visitor of this server, who stays for as long as the block lasts."""
    address = f"ws://127.0.0.1:{server.port}/_stcore/stream"
    with connect(address, max_size=None, open_timeout=60, ping_interval=None, proxy=None) as socket:
        yield Client(server.url, socket, link, page)
