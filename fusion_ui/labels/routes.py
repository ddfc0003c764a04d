"""The routes under ``api/labels/``. They work whether or not the page can draw a picture."""

import io
import json
from typing import Any, TypeVar

from starlette.exceptions import HTTPException
from starlette.responses import Response

from fusion_core import FusionError, checks
from fusion_core.annotations.files import FORMATS
from fusion_core.annotations.measurements import Measurement
from fusion_core.annotations.report import Failure, save_contours, save_measurements
from fusion_core.annotations.size import MOST_MEGABYTES
from fusion_ui.labels import saving
from fusion_ui.labels.entries import DAMAGED, document_of
from fusion_ui.labels.inbox import Inbox
from fusion_ui.labels.measuring import measurer_of
from fusion_ui.labels.mirror import MOST_BYTES, Mirror
from fusion_ui.labels.opening import opened
from fusion_ui.parts.messages import in_our_words
from fusion_ui.server.access import sound_of
from fusion_ui.server.routes import Call, file_response, route
from fusion_ui.state.visitor import Visitor

Sent = TypeVar("Sent")

_MOST_ROWS = 100


def _change(visitor: Visitor, call: Call) -> dict[str, bool]:
    mirror = sound_of(visitor, call.params.get("sound")).attached(Mirror)
    return {"isTaken": mirror.take(_json(call.body, dict))}


def _copy(visitor: Visitor, call: Call) -> Response:
    mirror = sound_of(visitor, call.params.get("sound")).attached(Mirror)
    return Response(mirror.copy(), media_type="application/json")


def _inbox_file(visitor: Visitor, call: Call) -> Response:
    inbox = sound_of(visitor, call.params.get("sound")).attached(Inbox)
    if not (file := inbox.files.get(call.params.get("id", ""))):
        raise HTTPException(404, "The server no longer has that file. Upload it again.")
    return file_response(*file)


def _remove_inbox_file(visitor: Visitor, call: Call) -> None:
    inbox = sound_of(visitor, call.params.get("sound")).attached(Inbox)
    inbox.files.pop(call.params.get("id", ""), None)


def _open(visitor: Visitor, call: Call) -> dict[str, Any]:
    recording = sound_of(visitor, call.params.get("sound")).recording
    return opened(call.body, recording, _json(call.params.get("options", "{}"), dict))


def _save(visitor: Visitor, call: Call) -> Response | list[dict[str, Any]]:
    """The file, or first what it would leave out, until the visitor has accepted just that."""
    request = _json(call.body, dict)
    if not isinstance(request.get("formats"), dict) or not request["formats"]:
        raise FusionError(DAMAGED)
    formats = {sound_of(visitor, id): format for id, format in request["formats"].items()}
    for format in formats.values():
        checks.choice("format", format, FORMATS)
    omissions = list(filter(None, map(saving.omission, formats, formats.values())))
    if omissions and omissions != request.get("accepted"):
        return omissions
    if len(formats) == 1:
        return file_response(*saving.label_file(*formats.popitem()))
    return file_response("labels.zip", saving.archive(formats))


def _numbers(visitor: Visitor, call: Call) -> dict[int, dict[str, Any]]:
    sound = sound_of(visitor, call.params.get("sound"))
    ids = [id for id in _json(call.body, list)[:_MOST_ROWS] if isinstance(id, int)]
    entries = filter(None, map(sound.attached(Mirror).entry, ids))
    labels = {entry["id"]: mark for entry in entries for mark in document_of([entry])}
    try:
        return measurer_of(visitor, sound).rows(labels)
    except FusionError as error:
        raise FusionError(in_our_words(error)) from None


def _measurements(visitor: Visitor, call: Call) -> Response | dict[str, float]:
    """Measure a batch, and give the share that is ``done``; or, once all is, the table."""
    sounds = [sound_of(visitor, id) for id in _json(call.body, list)]
    documents = [sound.attached(Mirror).document() for sound in sounds]
    rows: list[Measurement | Failure] = []
    for sound, marks in zip(sounds, documents, strict=True):
        try:
            measurer = measurer_of(visitor, sound)
            known = list(filter(None, map(measurer.known, marks)))
            rows += known
            if len(known) < len(marks):
                measurer.advance(marks)
                return {"done": len(rows) / sum(map(len, documents))}
        except FusionError as error:
            if len(sounds) == 1:
                raise FusionError(in_our_words(error)) from None
            rows.append(Failure(sound.recording.name, in_our_words(error)))
    file = io.BytesIO()
    save_measurements(rows, file)
    name, report = "measurements.csv", dict[str, str | None]()
    if len(sounds) == 1:
        name = saving.file_name(sound, f"-{name}")
        report["command"] = saving.command(sound, measurer, marks)
    elif count := sum(isinstance(row, Failure) for row in rows):
        report["warning"] = f"{count} of the files could not be measured. Their rows say why."
    response = file_response(name, file.getvalue())
    response.headers["x-report"] = json.dumps(report)
    return response


def _contour(visitor: Visitor, call: Call) -> Response:
    sound, file = sound_of(visitor, call.params.get("sound")), io.BytesIO()
    selected = measurer_of(visitor, sound).selected
    if selected is None or selected.is_empty:
        raise FusionError("There is no contour. Select some sound first.")
    save_contours([selected], file)
    return file_response(saving.file_name(sound, "-contour.csv"), file.getvalue())


def _json(text: str | bytes, kind: type[Sent]) -> Sent:
    try:
        value = json.loads(text)
    except (ValueError, RecursionError):
        value = None
    if not isinstance(value, kind):
        raise FusionError("The request did not arrive whole. Try again.")
    return value


ROUTES = [
    route("/labels/change", _change, max_bytes=MOST_BYTES),
    route("/labels/copy", _copy),
    route("/labels/inbox", _inbox_file),
    route("/labels/inbox/remove", _remove_inbox_file),
    route("/labels/open", _open, max_bytes=MOST_MEGABYTES * 10**6),
    route("/labels/save", _save),
    route("/labels/numbers", _numbers),
    route("/labels/measurements", _measurements),
    route("/labels/contour", _contour),
]
