"""What the app needs of a session below Streamlit's public interface.

Only this and `server` reach there. They are why pyproject.toml allows one minor version of it.
"""

import threading

from streamlit import runtime
from streamlit.runtime.scriptrunner import add_script_run_ctx, get_script_run_ctx
from streamlit.runtime.scriptrunner_utils.script_requests import ScriptRequestType


def is_history_step() -> bool:
    """Whether the browser's Back or Forward button started this run."""
    context = get_script_run_ctx(suppress_warning=True)
    return bool(context and context.is_history_navigation)


def has_newer_request() -> bool:
    """Whether the browser waits for another run. One for a fragment does not end this by itself."""
    context = get_script_run_ctx(suppress_warning=True)
    requests = context and context.script_requests
    return bool(requests and requests._state is ScriptRequestType.RERUN)


class SessionFiles:
    """The uploads and downloads of the session whose script makes this object.

    Streamlit's own housekeeping keeps them too long, or not long enough.
    """

    def __init__(self) -> None:
        self._context = get_script_run_ctx(suppress_warning=True) if runtime.exists() else None

    def is_connected(self) -> bool:
        """Whether the session's browser is connected now. Any thread may ask."""
        if not self._context or not runtime.exists():
            return False
        return runtime.get_instance().is_active_session(self._context.session_id)

    def drop_uploads(self) -> None:
        """Free the uploads' bytes, which would stay in memory for the whole visit."""
        if self._context:
            self._context.uploaded_file_mgr.remove_session_files(self._context.session_id)

    def keep_download(self, content: bytes, mime: str, name: str) -> None:
        """Keep a download until this session's next run.

        Otherwise any two runs of other visitors delete it, perhaps before the browser has asked.
        """
        if not self._context:
            return
        add = runtime.get_instance().media_file_mgr.add
        # Streamlit tells the session by the thread, and a download is made on a shared one.
        thread = threading.Thread(target=add, args=(content, mime, "download", name, True))
        add_script_run_ctx(thread, self._context).start()
        thread.join()

    def drop_all(self) -> None:
        """Free everything, including the audio that downloads, callbacks and dialogs hold."""
        if not self._context or not runtime.exists():
            return
        self.drop_uploads()
        self._context.session_state._state._new_widget_state.widget_metadata.clear()
        self._context.fragment_storage.clear()
        files = runtime.get_instance().media_file_mgr
        files.clear_session_refs(self._context.session_id)
        files.remove_orphaned_files()  # the first call only marks finished downloads
        files.remove_orphaned_files()
