"""A label as JSON, the form in which a browser holds and stores it."""

from typing import Any

from fusion_core.annotations.annotation import Annotation
from fusion_core.annotations.raven import whole

Record = dict[str, Any]

_ALWAYS = ("start", "end", "low", "high", "label", "tier")
_WHEN_SET = {
    "heading": "label_heading",
    "occurrence": "tier_occurrence",
    "file": "file",
    "channel": "channel",
    "fileStart": "file_start",
}


def record_of(mark: Annotation) -> Record:
    """The label's fields, without those that are seldom set unless they are."""
    record = {name: getattr(mark, name) for name in _ALWAYS}
    if mark.extra:
        record["extra"] = list(mark.extra.items())  # JavaScript reorders an object's numeric keys
    return record | {
        key: value for key, name in _WHEN_SET.items() if (value := getattr(mark, name))
    }


def annotation_of(record: Record) -> Annotation:
    """The reverse of `record_of`."""
    fields = {name: record[name] for name in _ALWAYS}
    fields |= {name: record[key] for key, name in _WHEN_SET.items() if record.get(key)}
    extra = dict(record.get("extra", {}))
    if "heading" in record:  # version 1 has a Raven selection's channel only as an extra column
        fields.setdefault("channel", whole(str(extra.get("Channel", ""))) or None)
    return Annotation(**fields, extra=extra)
