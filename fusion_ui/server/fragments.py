"""Keeping a page whole when a fragment reruns right after it."""

from streamlit.runtime.app_session import AppSession

_clear_queue = AppSession._clear_queue


def keep_unsent_output() -> None:
    """Stop the start of a fragment's run from dropping that fragment's output of the run before.

    Streamlit would still report that run as finished, so the browser would remove the viewer and
    make a new one, without its playback, its history of views or a file that it waits for.
    """

    def clear_queue(session: AppSession, fragment_ids_this_run: list[str] | None = None) -> None:
        # None clears everything, and a list only the output of the fragments in it.
        _clear_queue(session, [] if fragment_ids_this_run else fragment_ids_this_run)

    AppSession._clear_queue = clear_queue  # type: ignore[assignment]
