"""Who is still connected. One thread looks, and erases what those who have gone left behind.

It has to look, since Streamlit runs no script when an idle page's connection comes back.
"""

import logging
import threading
import time
from dataclasses import dataclass

from fusion_ui.state.visitor import Visitor, keep_seconds

_LOOK_SECONDS = 0.5

_log = logging.getLogger(__name__)
_lock = threading.Lock()


@dataclass
class _Watched:
    visitor: Visitor
    gone_since: float | None = None


_watched: dict[str, _Watched] = {}
_watcher: threading.Thread | None = None


def watch(secret: str, visitor: Visitor) -> None:
    """Keep a visitor for the tab that knows ``secret``, until it has been gone for too long."""
    global _watcher
    with _lock:
        _watched[secret] = _Watched(visitor)
        if _watcher is None:
            _watcher = threading.Thread(target=_keep_watch, name="presence", daemon=True)
            _watcher.start()


def find(secret: str) -> Visitor | None:
    """The visitor who is kept under ``secret``."""
    with _lock:
        return _watched[secret].visitor if secret in _watched else None


def release(secret: str) -> Visitor | None:
    """Stop watching a visitor. Only one caller gets them, and is then to erase them."""
    with _lock:
        return _watched.pop(secret).visitor if secret in _watched else None


def _keep_watch() -> None:
    while True:
        time.sleep(_LOOK_SECONDS)
        with _lock:
            secrets = list(_watched)
        for secret in secrets:
            try:
                _look(secret)
            except Exception:  # everyone else's audio must still be erased
                _log.exception("A visitor's data could not be freed.")


def _look(secret: str) -> None:
    watched = _watched.get(secret)
    if watched is None:
        return
    if watched.visitor.session.is_connected():
        watched.gone_since = None
    elif watched.gone_since is None:
        watched.gone_since = time.monotonic()
        watched.visitor.drop_pictures()
    elif time.monotonic() - watched.gone_since > keep_seconds() and release(secret):
        watched.visitor.erase()
