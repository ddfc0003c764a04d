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

_PATIENCE_SECONDS = 120


class Client:
    """Drives the main page.

    Attributes:
        was_told_to_wait: Whether the page has said that the server is busy.
    """

    def __init__(self, url: str, socket: ClientConnection) -> None:
        self._url, self._socket = url, socket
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

    def fused_levels(self) -> np.ndarray:
        """The decibels of the fused panel that came last."""
        (length,) = struct.unpack_from("<I", self._picture)
        panel = json.loads(self._picture[4 : 4 + length])["pictures"]["panels"][-1]
        first, stop = panel["codes"]["$bytes"]
        codes = np.frombuffer(self._picture[4 + length :][first:stop], np.uint8)
        return np.asarray(panel["lowest"] + panel["step"] * codes.reshape(panel["shape"]))

    def _set(self, widget: str, **value: Any) -> None:
        self._run([{"id": self._ids[widget], **value}])

    def _send(self, **message: Any) -> None:
        self._socket.send(BackMsg(**message).SerializeToString())

    def _run(self, widgets: list[dict[str, Any]]) -> None:
        self._picture = b""
        self._send(rerun_script={"widget_states": {"widgets": widgets}})
        self._read_until(
            lambda m: m.HasField("script_finished") and m.script_finished == m.FINISHED_SUCCESSFULLY
        )
        if not self._picture:
            raise RuntimeError("The page came without a picture.")

    def _read_until(self, is_awaited: Callable[[ForwardMsg], bool]) -> ForwardMsg:
        while True:
            message = ForwardMsg.FromString(self._socket.recv(_PATIENCE_SECONDS, decode=False))
            self._session = message.new_session.initialize.session_id or self._session
            element = message.delta.new_element
            kind = element.WhichOneof("type")
            if kind in ("exception", "alert"):
                raise RuntimeError(f"The page shows {element}")
            if kind == "bidi_component":
                self._picture = element.bidi_component.bytes
            elif kind == "file_uploader":
                self._ids[kind] = element.file_uploader.id
            elif kind == "slider":
                self._ids[element.slider.label] = element.slider.id
            elif kind == "progress" and "busy" in element.progress.text:
                self.was_told_to_wait = True
            if is_awaited(message):
                return message
