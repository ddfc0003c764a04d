"""The server's copy of one sound's labels. The browser edits its own, and sends what changed."""

import secrets
from dataclasses import dataclass, field
from typing import Any

from fusion_core import FusionError
from fusion_core.annotations import size
from fusion_core.annotations.annotation import Annotation

Record = dict[str, Any]  # a label as JSON

_MOST_CHARACTERS = 2 * size.MOST_MEGABYTES * 10**6
_TOO_MUCH = "The server holds no more labels for one sound. Undo the last change, and save."


def record_of(mark: Annotation) -> Record:
    """A label as the browser holds it."""
    record: Record = {name: getattr(mark, name) for name in ("start", "end", "low", "high")}
    record |= {"label": mark.label, "tier": mark.tier}
    if mark.extra:
        record["extra"] = list(mark.extra.items())  # JavaScript reorders an object's numeric keys
    if mark.label_heading:
        record["heading"] = mark.label_heading
    return record


def annotation_of(record: Record) -> Annotation:
    """The reverse of `record_of`."""
    own = (record[name] for name in ("start", "end", "low", "high", "label", "tier"))
    return Annotation(*own, extra=record.get("extra", {}), label_heading=record.get("heading", ""))  # type: ignore[misc]


@dataclass
class Mirror:
    """Labels by their ids.

    Attributes:
        author: Names the browser's run of edits. A new one, as after a reload, starts afresh.
        revision: The last of that author's edits that has arrived.
        rate: The sample rate that the labels' seconds and hertz belong to.
        unsaved: Whether they have changed since they were last saved to a file.
        problem: Why the last changes were not taken, or "".
    """

    labels: dict[int, Annotation] = field(default_factory=dict)
    author: str = ""
    revision: int = 0
    rate: float = 0.0
    unsaved: bool = False
    problem: str = ""

    def take(self, changes: Any) -> None:
        """Apply changes from the browser, unless they have been applied or are malformed."""
        try:
            author, revision = str(changes["author"])[:40], int(changes["revision"])
            if author == self.author and revision <= self.revision:
                return
            if not changes["whole"] and author != self.author:
                return  # meant for a copy that has expired; the summary tells the browser so
            rate, unsaved = float(changes["rate"]), bool(changes["unsaved"])
        except (KeyError, TypeError, ValueError, OverflowError):
            return
        # Even a refusal is acknowledged, or the browser would send the same for ever.
        self.author, self.revision, self.rate, self.unsaved = author, revision, rate, unsaved
        try:
            self.labels, self.problem = self._changed(changes), ""
        except FusionError as error:
            self.problem = str(error)
        except (KeyError, TypeError, ValueError, OverflowError):
            self.problem = "The labels did not arrive whole. Reload the page."

    def annotations(self) -> list[Annotation]:
        """In order of time."""
        return sorted(self.labels.values(), key=lambda mark: (mark.start, mark.end))

    def find(self, ids: Any) -> dict[int, Annotation]:
        """The labels with these ids, as far as they are known."""
        wanted = ids if isinstance(ids, list) else []
        return {id: self.labels[id] for id in wanted if isinstance(id, int) and id in self.labels}

    def summary(self, *, with_labels: bool) -> dict[str, Any]:
        """What the browser needs to tell which of its changes have arrived."""
        summary = {
            "stamp": secrets.token_hex(4),  # tells a new answer from one that is shown again
            "author": self.author,
            "revision": self.revision,
            "count": len(self.labels),
            "problem": self.problem,
        }
        if with_labels:
            records = [{"id": id, **record_of(mark)} for id, mark in self.labels.items()]
            summary["copy"] = {"labels": records, "rate": self.rate, "unsaved": self.unsaved}
        return summary

    def _changed(self, changes: Any) -> dict[int, Annotation]:
        labels = {} if changes["whole"] else dict(self.labels)
        for id in changes["drop"]:
            labels.pop(id, None)
        if len(changes["put"]) > size.MOST_LABELS:
            raise FusionError(_TOO_MUCH)
        labels |= {int(record["id"]): annotation_of(record) for record in changes["put"]}
        if len(labels) > size.MOST_LABELS or sum(map(_length, labels.values())) > _MOST_CHARACTERS:
            raise FusionError(_TOO_MUCH)
        return labels


def _length(mark: Annotation) -> int:
    # An empty cell takes room too.
    extras = sum(map(len, mark.extra.values())) + 8 * len(mark.extra)
    return len(mark.label) + len(mark.tier) + len(mark.label_heading) + extras
