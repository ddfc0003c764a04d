"""The server's copy of one sound's labels. The browser edits its own, and sends what changed."""

import json
import secrets
import threading
from typing import Any

from fusion_core import FusionError
from fusion_core.annotations import size
from fusion_core.annotations.document import Format, LabelDocument
from fusion_ui.labels.entries import DAMAGED, Entry, document_of

# JSON is longer than the file: it names each label's fields, and quotes each cell.
MOST_BYTES = 4 * size.MOST_MEGABYTES * 10**6

_MOST_ENTRIES = size.MOST_LABELS + 10 * size.MOST_TIERS
_TOO_MUCH = "The server holds no more labels for one sound. Undo the last change, and save."


class Mirror:
    """Entries by their ids, as JSON, which takes a fraction of the memory of their objects.

    Attributes:
        id: Tells the browser when the server has lost its copy, and this is a new one.
        unsaved: Whether the labels have changed since they were last saved to a file.
    """

    def __init__(self) -> None:
        self.id = secrets.token_hex(8)
        self.unsaved = False
        self._entries: dict[int, bytes] = {}
        self._status: dict[str, Any] = {}
        self._author, self._revision = "", 0
        self._document: tuple[object, LabelDocument] | None = None
        self._lock = threading.Lock()

    @property
    def is_empty(self) -> bool:
        """Whether it has neither labels nor tiers."""
        return not self._entries

    def take(self, change: Any) -> bool:
        """Apply a change. Returns False if it builds on a copy that the server does not have.

        An author is one load of the page, and numbers its changes. One that is overtaken on its
        way is ignored, since the browser has then sent its entries again.
        """
        try:
            author, revision = str(change["author"])[:40], int(change["revision"])
            put = {int(entry["id"]): _encoded(entry) for entry in change["put"]}
            drop, is_whole, status = set(change["drop"]), change["isWhole"], change["status"]
            rate, format, unsaved = float(status["rate"]), str(status["format"]), status["unsaved"]
        except (KeyError, TypeError, ValueError, OverflowError):
            raise FusionError(DAMAGED) from None
        with self._lock:
            if author != self._author and not is_whole:
                return False
            if author == self._author and revision <= self._revision:
                return True
            if is_whole or put or drop:
                kept = {} if is_whole else self._entries
                entries = {id: text for id, text in kept.items() if id not in drop} | put
                if len(entries) > _MOST_ENTRIES or sum(map(len, entries.values())) > MOST_BYTES:
                    raise FusionError(_TOO_MUCH)
                self._entries, self._document = entries, None
            self._author, self._revision, self.unsaved = author, revision, bool(unsaved)
            self._status = {"rate": rate, "format": format[:20], "unsaved": self.unsaved}
        return True

    def copy(self) -> bytes:
        """All of it as JSON, for a browser that keeps none."""
        with self._lock:
            entries, status = b",".join(self._entries.values()), json.dumps(self._status)
        return b'{"entries":[%b],"status":%b}' % (entries, status.encode())

    def document(self, format: Format | None = None) -> LabelDocument:
        """The labels as the library holds them, for saving in ``format``. Do not change it."""
        with self._lock:
            if self._document is None or self._document[0] != format:
                entries = map(json.loads, self._entries.values())
                self._document = format, document_of(entries, format)
            return self._document[1]

    def entry(self, id: int) -> Entry | None:
        """The entry with this id, if there is one."""
        text = self._entries.get(id)
        return json.loads(text) if text else None


def _encoded(entry: Entry) -> bytes:
    text = json.dumps(entry, ensure_ascii=False, allow_nan=False, separators=(",", ":"))
    return text.encode(errors="replace")
