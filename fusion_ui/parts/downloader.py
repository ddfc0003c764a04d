"""Buttons that download a file, which is made only when one is pressed."""

import secrets
from collections.abc import Callable
from pathlib import Path

import streamlit as st

from fusion_ui.parts.components import mount
from fusion_ui.state.visitor import Visitor

_SCRIPT = Path(__file__).with_name("assets") / "downloader.js"


def download_button(
    visitor: Visitor, label: str, name: str, make: Callable[[], bytes], *, disabled: bool = False
) -> None:
    """Draw a button for the file that ``make`` makes. The page needs a `downloader` too.

    The press passes through Streamlit, so ``make`` sees whatever was typed just before it.
    """

    def offer() -> None:
        visitor.downloads[secrets.token_hex(8)] = name, make

    st.button(label, icon=":material/download:", on_click=offer, disabled=disabled)


def downloader(visitor: Visitor, key: str) -> None:
    """Have the browser collect the files that were asked for, and say here how that goes."""
    mount(_SCRIPT, key, {"keys": list(visitor.downloads)})
