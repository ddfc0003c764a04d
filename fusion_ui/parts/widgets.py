"""Widgets whose values live outside Streamlit's widget state, which a page change wipes."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import streamlit as st


@dataclass
class _Connection:
    has_whole_page: bool = False


# Streamlit forgets a session's resources when its browser disconnects.
@st.cache_resource(scope="session", show_spinner=False)
def _connection() -> _Connection:
    return _Connection()


@contextmanager
def drawing_a_page() -> Iterator[None]:
    """Have `bound` send every value, until a whole page has been drawn over this connection.

    A connection that drops during a run wipes the browser's widgets. They would come back with
    their defaults, and report those as changes.
    """
    connection = _connection()
    st.session_state.has_whole_page = connection.has_whole_page
    yield
    connection.has_whole_page = True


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
    # A value that is sent again would replace what the visitor is typing.
    is_known = st.session_state.get("has_whole_page") and key in st.session_state
    if not is_known or st.session_state[key] != value:
        st.session_state[key] = value
    widget(label, key=key, on_change=lambda: store(st.session_state[key]), **options)


def choice(
    widget: Callable[..., Any], label: str, choices: dict[str, Any], name: str, /, **options: Any
) -> Any:
    """Draw a widget for ``choices[name]``, and return that value."""
    bound(widget, label, name, choices[name], lambda new: choices.update({name: new}), **options)
    return choices[name]
