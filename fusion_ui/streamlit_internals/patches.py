"""Changes to Streamlit's behaviour for which it has no option."""

from collections.abc import Callable

from streamlit import net_util
from streamlit.runtime.app_session import AppSession

_clear_queue = AppSession._clear_queue


def forbid_look_ups(own_address: Callable[[], str | None]) -> None:
    """Keep Streamlit from asking a web service for this machine's public address.

    It would, to compare that with the Origin of a WebSocket from a foreign page. For the private
    address it aims a socket at a public one, which is needless too.
    """
    net_util.get_external_ip = lambda: None  # type: ignore[assignment]
    net_util.get_internal_ip = own_address


def keep_unsent_output() -> None:
    """Stop the start of a fragment's run from dropping that fragment's output of the run before.

    Streamlit would still report that run as finished, so the browser would remove the viewer and
    make a new one, without its playback, its history of views or a file that it waits for.
    """

    def clear_queue(session: AppSession, fragment_ids_this_run: list[str] | None = None) -> None:
        # None clears everything, and a list only the output of the fragments in it.
        _clear_queue(session, [] if fragment_ids_this_run else fragment_ids_this_run)

    AppSession._clear_queue = clear_queue  # type: ignore[assignment]
