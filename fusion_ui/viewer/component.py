"""The viewer as Streamlit sees it: a loader, and one packed message for each run."""

import hashlib
import json
import struct
from functools import cache
from pathlib import Path
from typing import Any

import streamlit as st

from fusion_ui.server.static import PLOTLY, address_of

_ASSETS = Path(__file__).with_name("assets")
_LOADED = {"$VIEWER": _ASSETS / "viewer.js", "$STYLE": _ASSETS / "viewer.css", "$PLOTLY": PLOTLY}
_HELD_SIZES = range(1000, 2_000_000)  # of the byte strings that the browser holds on to
_MOST_HELD = 12  # half of what it holds, since it may have missed a message


def mount(key: str, message: dict[str, Any], held: dict[str, None]) -> None:
    """Put the viewer on the page, and send it this message.

    ``held`` has the digests of the byte strings that it has had, oldest first. This updates it.
    """
    place = key, st.context.url
    if st.session_state.get("viewer_place") != place:  # so the browser makes a new viewer
        st.session_state.viewer_place = place
        held.clear()
    loader = _loader()
    for name, file in _LOADED.items():
        loader = loader.replace(name, address_of(file))
    component = st.components.v2.component("fusion_viewer", js=loader, isolate_styles=False)
    component(key=key, data=_packed(message, held), on_request_change=lambda: None)


def last_request(key: str) -> Any:
    """What the viewer with this key last sent, or None."""
    return st.session_state.get(key, {}).get("request")


@cache
def _loader() -> str:
    return (_ASSETS / "loader.js").read_text(encoding="utf-8")


def _packed(message: dict[str, Any], held: dict[str, None]) -> bytes:
    """The length of the JSON, the JSON, and then the byte strings that it refers to."""
    blobs = bytearray()

    def refer(blob: bytes) -> dict[str, Any]:
        reference: dict[str, Any] = {}
        if len(blob) in _HELD_SIZES:
            digest = reference["$digest"] = hashlib.sha256(blob).hexdigest()[:16]
            is_held = digest in held
            held[digest] = held.pop(digest, None)
            if is_held:
                return reference
        blobs.extend(blob)
        return reference | {"$bytes": [len(blobs) - len(blob), len(blobs)]}

    text = json.dumps(message, default=refer, separators=(",", ":")).encode()
    for digest in list(held)[:-_MOST_HELD]:
        del held[digest]
    return struct.pack("<I", len(text)) + text + blobs
