"""The viewer as Streamlit sees it: served folders, and one packed message for each run."""

import hashlib
import json
import struct
from importlib.resources import files
from pathlib import Path
from typing import Any

import streamlit as st
from streamlit.components.v1 import declare_component

_ASSETS = Path(__file__).with_name("assets")
_LOADED = {
    "$VIEWER": _ASSETS / "viewer.js",
    "$STYLE": _ASSETS / "viewer.css",
    "$PLOTLY": Path(str(files("plotly") / "package_data" / "plotly.min.js")),
}


def mount(key: str, message: dict[str, Any]) -> None:
    """Put the viewer on the page, and send it this message."""
    loader = (_ASSETS / "loader.js").read_text(encoding="utf-8")
    for name, file in _LOADED.items():
        loader = loader.replace(name, address_of(file))
    component = st.components.v2.component("fusion_viewer", js=loader, isolate_styles=False)
    component(key=key, data=_packed(message), on_request_change=lambda: None)


def last_request(key: str) -> Any:
    """What the viewer with this key last sent, or None."""
    return st.session_state.get(key, {}).get("request")


def address_of(file: Path) -> str:
    """Serve a file's folder. The address is relative to the page, to work under any sub-path."""
    # Declaring a first-generation component is Streamlit's public way to serve a folder.
    name = hashlib.sha256("/".join(file.parent.parts[-2:]).encode()).hexdigest()[:8]
    return f"component/{declare_component(name, path=file.parent).name}/{file.name}"


def _packed(message: dict[str, Any]) -> bytes:
    """The length of the JSON, the JSON, and then the byte strings that it refers to."""
    blobs = bytearray()

    def refer(blob: bytes) -> dict[str, list[int]]:
        blobs.extend(blob)
        return {"$bytes": [len(blobs) - len(blob), len(blobs)]}

    text = json.dumps(message, default=refer, separators=(",", ":")).encode()
    return struct.pack("<I", len(text)) + text + blobs
