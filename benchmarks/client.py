"""A visitor without a browser: Streamlit's own protocol over a WebSocket."""

import json
import struct
from collections.abc import Callable
from typing import Any

import numpy as np
import requests
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import ClientConnection

from fusion_core.plot.raster import View

# Uploads open whole, with the library's default settings, instead of as suggested.
FIXED_LINK = "windows=100,20&min_freq=0&max_freq=auto&dynamic_range=60&start=0"

_PATIENCE_SECONDS = 120


class Client:
    """Drives the main page, which it opens with the parameters in ``link``.

    Attributes:
        was_told_to_wait: Whether the page has said that the server is busy.
    """

    def __init__(self, url: str, socket: ClientConnection, link: str = "") -> None:
        self._url, self._socket, self._link = url, socket, link
        self._ids: dict[str, str] = {}
        self._session = ""
        self._picture = b""
        self.was_told_to_wait = False
        self._run([])

    def upload(self, name: str, content: bytes) -> None:
        """Upload a file, and wait for its picture."""
        request = {"request_id": "1", "file_names": [name], "session_id": self._session}
        self._send(file_urls_request=request)
        urls = self._read_until(
            lambda m: m.HasField("file_urls_response")
        ).file_urls_response.file_urls[0]
        with requests.Session() as http:
            http.trust_env = False  # loopback, never a proxy
            http.get(self._url + "_stcore/health", timeout=_PATIENCE_SECONDS)
            http.put(
                self._url + urls.upload_url.lstrip("/"),
                files={"file": (name, content)},
                headers={"X-Xsrftoken": str(http.cookies["_streamlit_xsrf"])},
                timeout=_PATIENCE_SECONDS,
            ).raise_for_status()
        info = {"name": name, "size": len(content), "file_id": urls.file_id, "file_urls": urls}
        self._set("file_uploader", file_uploader_state_value={"uploaded_file_info": [info]})

    def set_eta(self, eta: float) -> None:
        """Move the η slider, and wait for the picture."""
        self._set("η (eta)", string_array_value={"data": [f"{eta:g}"]})

    def fused_picture(self) -> tuple[View, np.ndarray]:
        """The view that came last, and the decibels of its fused panel."""
        (length,) = struct.unpack_from("<I", self._picture)
        pictures = json.loads(self._picture[4 : 4 + length])["pictures"]
        panel = pictures["panels"][-1]
        first, stop = panel["codes"]["$bytes"]
        codes = np.frombuffer(self._picture[4 + length :][first:stop], np.uint8)
        levels = panel["lowest"] + panel["step"] * codes.reshape(panel["shape"])
        return View(**pictures["view"]), levels

    def _set(self, widget: str, **value: Any) -> None:
        self._run([{"id": self._ids[widget], **value}])

    def _send(self, **message: Any) -> None:
        self._socket.send(BackMsg(**message).SerializeToString())

    def _run(self, widgets: list[dict[str, Any]]) -> None:
        self._picture = b""
        self._send(rerun_script={"query_string": self._link, "widget_states": {"widgets": widgets}})
        self._read_until(
            lambda m: m.HasField("script_finished") and m.script_finished == m.FINISHED_SUCCESSFULLY
        )
        if not self._picture:
            raise RuntimeError("The page came without a picture.")

    def _read_until(self, is_awaited: Callable[[ForwardMsg], bool]) -> ForwardMsg:
        while True:
            message = ForwardMsg.FromString(self._socket.recv(_PATIENCE_SECONDS, decode=False))
            self._session = message.new_session.initialize.session_id or self._session
            if message.HasField("page_info_changed"):
                self._link = message.page_info_changed.query_string
            element = message.delta.new_element
            kind = element.WhichOneof("type")
            if kind in ("exception", "alert"):
                raise RuntimeError(f"The page shows {element}")
            if (
                kind == "bidi_component"
                and "fusion_viewer" in element.bidi_component.component_name
            ):
                self._picture = element.bidi_component.bytes
            elif kind == "file_uploader":
                self._ids[kind] = element.file_uploader.id
            elif kind == "slider":
                self._ids[element.slider.label] = element.slider.id
            elif kind == "progress" and "busy" in element.progress.text:
                self.was_told_to_wait = True
            if is_awaited(message):
                return message
