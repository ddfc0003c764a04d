"""Widgets whose values live outside Streamlit's widget state, which a page change wipes."""

from collections.abc import Callable
from typing import Any

import streamlit as st


def bound(
    widget: Callable[..., Any],
    label: str,
    key: str,
    value: Any,
    store: Callable[[Any], object],
    /,
    **options: Any,
) -> None:
    """Draw a widget that shows ``value``, and calls ``store`` with each change."""
    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value
    widget(label, key=key, on_change=lambda: store(st.session_state[key]), **options)


def choice(
    widget: Callable[..., Any], label: str, choices: dict[str, Any], name: str, /, **options: Any
) -> Any:
    """Draw a widget for ``choices[name]``, and return that value."""
    bound(widget, label, name, choices[name], lambda new: choices.update({name: new}), **options)
    return choices[name]
