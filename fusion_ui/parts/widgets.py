"""Widgets whose values live outside Streamlit's widget state, which a page change wipes."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import streamlit as st


@dataclass
class _Connection:
    has_whole_page: bool = False


@dataclass
class _Replacements:
    """How often each widget was replaced, and the keys of those in no finished page yet."""

    counts: Counter[str] = field(default_factory=Counter)
    unsent: set[str] = field(default_factory=set)


def _replacements() -> _Replacements:
    replacements: _Replacements = st.session_state.setdefault("replacements", _Replacements())
    return replacements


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
    mark_widgets_as_sent()


def mark_widgets_as_sent() -> None:
    """Note that the run has ended well. A fragment that makes new widgets calls this last."""
    _replacements().unsent.clear()


def bound(
    widget: Callable[..., Any],
    label: str,
    name: str,
    value: Any,
    store: Callable[[Any], object],
    /,
    **options: Any,
) -> None:
    """Draw a widget that shows ``value``, and calls ``store`` with each change.

    When the app changes the value, a new widget takes the old one's place. Otherwise a request that
    is already on its way would bring the old value back, as if the visitor had chosen it.
    Style sheets find the widget by ``[class*="st-key-NAME-"]``.
    """
    replacements = _replacements()
    key = f"{name}-{replacements.counts[name]}"
    if st.session_state.get(key, value) != value:
        replacements.counts[name] += 1
        key = f"{name}-{replacements.counts[name]}"
    if key not in st.session_state:
        replacements.unsent.add(key)
    # A value that is sent again would replace what the visitor is typing. But a run that was cut
    # short may not have reached the browser, which would then show and report the default.
    if key in replacements.unsent or not st.session_state.get("has_whole_page"):
        st.session_state[key] = value

    def take_change(count: int) -> None:
        if count != replacements.counts[name]:  # from a widget that has been replaced
            return
        new = st.session_state[key]
        if new is not None or not options.get("required"):  # no visitor can empty such a widget
            store(new)

    widget(label, key=key, on_change=take_change, args=(replacements.counts[name],), **options)


def choice(
    widget: Callable[..., Any], label: str, choices: dict[str, Any], name: str, /, **options: Any
) -> Any:
    """Draw a widget for ``choices[name]``, and return that value."""
    bound(widget, label, name, choices[name], lambda new: choices.update({name: new}), **options)
    return choices[name]
