"""What Streamlit knows of a session and its runs, but does not tell."""

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.runtime.scriptrunner_utils.script_requests import ScriptRequestType


def is_history_step() -> bool:
    """Whether the browser's Back or Forward button started this run."""
    context = get_script_run_ctx(suppress_warning=True)
    return bool(context and context.is_history_navigation)


def end_run_if_stale() -> None:
    """End this run if the browser has asked for another, or has gone."""
    st.session_state.get("tab")  # any look at the state lets Streamlit end a stale run
    # That does not cover a request for a fragment, which Streamlit would keep waiting.
    context = get_script_run_ctx(suppress_warning=True)
    requests = context and context.script_requests
    if requests and requests._state is ScriptRequestType.RERUN:
        st.rerun()


class Session:
    """The session whose script makes this object. Any thread may then use it."""

    def __init__(self) -> None:
        self._context = get_script_run_ctx(suppress_warning=True) if runtime.exists() else None

    def is_connected(self) -> bool:
        """Whether the session's browser is connected now."""
        if not self._context or not runtime.exists():
            return False
        return runtime.get_instance().is_active_session(self._context.session_id)

    def drop_callbacks(self) -> None:
        """Free the widgets' callbacks and the fragments' arguments, which may hold audio."""
        if self._context:
            self._context.session_state._state._new_widget_state.widget_metadata.clear()
            self._context.fragment_storage.clear()
