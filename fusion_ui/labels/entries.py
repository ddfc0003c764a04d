"""A label file as the browser holds it: entries for its labels, its tiers and the file itself.

assets/types.d.ts describes them. A label points at its tier by id, so tiers can be renamed and
moved. Its other columns are one JSON text, which a browser copies far faster than many cells.
"""

import json
import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

from fusion_core import FusionError
from fusion_core.annotations.annotation import Annotation
from fusion_core.annotations.document import Format, LabelDocument, Layout
from fusion_core.annotations.measured import measured_headings
from fusion_core.annotations.recording import own_test
from fusion_core.annotations.records import annotation_of, record_of

Entry = dict[str, Any]

DAMAGED = "The labels did not arrive whole. Reload the page."

_EDGES = ("start", "end", "low", "high")


def contents_of(document: LabelDocument, recording: str) -> dict[str, Any]:
    """What the browser makes entries of, for a file that is opened on the recording so named."""
    layout = document.layout.to_json()
    tiers, extent = list(layout.pop("tiers")), layout.pop("extent")
    places = {key: place for place, key in enumerate(_tier_keys(tiers))}
    headings = list(dict.fromkeys(heading for mark in document for heading in mark.extra))
    is_own, labels = own_test(document, recording), []
    for mark in document:
        key = mark.tier, "point" if mark.is_point else "interval", mark.tier_occurrence
        if mark.tier and key not in places:
            places[key] = len(tiers)
            tiers.append(
                {
                    "name": key[0],
                    "kind": key[1],
                    "extent": None,
                    "boundaries": [],
                    "isImplied": True,
                }
            )
        label = record_of(mark) | {"tier": places.get(key)}
        label.pop("occurrence", None)
        if label.pop("extra", None):
            cells = [mark.extra.get(heading) for heading in headings]
            label["cells"] = json.dumps(cells, ensure_ascii=False, separators=(",", ":"))
        if not is_own(mark):
            label["isElsewhere"] = True
        labels.append(label)
    used = document.layout.describe()
    file = {"extent": extent, "headings": headings, "used": used, "layout": layout}
    return {"file": file, "tiers": tiers, "labels": labels}


def document_of(entries: Iterable[Entry], format: Format | None = None) -> LabelDocument:
    """The document that the entries make, with the columns of a file in ``format`` if there is one.

    The labels of files keep their order, and the visitor's own follow in order of time.
    """
    try:
        ordered = sorted(entries, key=lambda entry: entry["id"])
        labels, tiers, files = (
            [entry for entry in ordered if entry["type"] == type]
            for type in ("label", "tier", "file")
        )
        used = {label["tier"] for label in labels}
        tiers = [tier for tier in tiers if tier["id"] in used or not tier.get("isImplied")]
        tiers.sort(key=lambda tier: tier["place"])
        labels.sort(key=lambda label: (0, 0, 0) if "source" in label else (1, *edges_of(label)[:2]))
        if format == "textgrid" or any(not tier.get("isImplied") for tier in tiers):
            places = {tier["id"]: place for place, tier in enumerate(tiers)}
            labels.sort(key=lambda label: (places.get(label["tier"], math.inf), label["start"]))
        layout = _layout(files, tiers, format)
        return LabelDocument(
            _with_own_file(_annotations(labels, tiers, files), labels, layout), layout
        )
    except FusionError:
        raise
    except (AttributeError, KeyError, TypeError, ValueError, OverflowError):
        raise FusionError(DAMAGED) from None


def edges_of(label: Entry) -> tuple[Any, ...]:
    """Its start, end, low and high."""
    return tuple(label[name] for name in _EDGES)


def _tier_keys(tiers: Sequence[Entry]) -> list[tuple[str, str, int]]:
    """How the library tells each tier: by name, kind and the number of earlier ones like it."""
    seen, keys = Counter[tuple[str, str]](), []
    for tier in tiers:
        alike = tier["name"], tier["kind"]
        keys.append((*alike, seen[alike]))
        seen[alike] += 1
    return keys


def _annotations(labels: list[Entry], tiers: list[Entry], files: list[Entry]) -> list[Annotation]:
    keys = {tier["id"]: key for tier, key in zip(tiers, _tier_keys(tiers), strict=True)}
    headings = {file["id"]: tuple(file["headings"]) for file in files}
    marks = []
    for label in labels:
        name, _, occurrence = keys.get(label["tier"], ("", "", 0))
        own = headings.get(label.get("source"), ())
        cells = zip(own, json.loads(label.get("cells", "[]")), strict=False)
        extra = {heading: cell for heading, cell in cells if cell is not None}
        if _has_moved(label):
            extra |= {heading: "" for heading in _measured(own) if heading in extra}
        marks.append(
            annotation_of(label | {"tier": name, "occurrence": occurrence, "extra": extra})
        )
    return marks


_measured = lru_cache(maxsize=16)(measured_headings)


def _has_moved(label: Entry) -> bool:
    # A time expansion that is taken back leaves rounding errors.
    pairs = zip(edges_of(label), edges_of(label.get("origin", label)), strict=True)
    return not all(
        now == then or (None not in (now, then) and math.isclose(now, then, rel_tol=1e-13))
        for now, then in pairs
    )


def _with_own_file(
    marks: list[Annotation], labels: list[Entry], layout: Layout
) -> list[Annotation]:
    """In a table that names recordings, new labels name this one as its other rows do."""
    pairs = list(zip(marks, labels, strict=True))
    model = next((mark for mark, label in pairs if mark.file and "isElsewhere" not in label), None)
    column = layout.column_for("file")
    if model is None or column is None:
        return marks
    cell = {name: text for name, text in model.extra.items() if name == column.name}
    return [
        mark
        if "source" in label
        else replace(mark, file=model.file, file_start=model.file_start, extra=cell)
        for mark, label in pairs
    ]


def _layout(files: list[Entry], tiers: list[Entry], format: Format | None) -> Layout:
    layouts = [file["layout"] for file in files]
    layout = next((each for each in layouts if each.get("format") == format), None)
    extents = [file["extent"] for file in files if file["extent"]]
    starts, ends = ([extent[side] for extent in extents] for side in (0, 1))
    return Layout.from_json(
        {
            **(layout or next(iter(layouts), {})),
            "extent": (min(starts), max(ends)) if extents else None,
            "tiers": tiers if any(not tier.get("isImplied") for tier in tiers) else [],
        }
    )
