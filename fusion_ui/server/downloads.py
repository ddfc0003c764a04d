"""The routes from which a page collects the files that its visitor has asked for."""

from starlette.exceptions import HTTPException
from starlette.responses import Response

from fusion_core import checks, options
from fusion_ui.server.access import sound_of
from fusion_ui.server.routes import Call, file_response, route
from fusion_ui.state.visitor import Visitor
from fusion_ui.viewer import excerpt
from fusion_ui.viewer.state import Selection


def _collect(visitor: Visitor, call: Call) -> Response:
    """The file is made now and sent once, so the server keeps no copy."""
    download = visitor.downloads.pop(call.params["key"], None)
    if download is None:
        raise HTTPException(404, "The server no longer has this file. Press its button again.")
    name, make = download
    return file_response(name, make())


def _excerpt(visitor: Visitor, call: Call) -> Response:
    """A span of a sound as WAV. Without a channel, it has them all."""

    def number(name: str) -> float:
        value = options.read_number(name, call.params.get(name, ""))
        return checks.number(name, value, allow_zero=True)

    recording = sound_of(visitor, call.params.get("sound")).recording
    channel = checks.count("channel", number("channel")) if call.params.get("channel") else None
    span = Selection(*(min(number(name), recording.audio.duration) for name in ("start", "end")))
    return file_response(excerpt.file_name(recording, span), excerpt.wav(recording, channel, span))


ROUTES = [route("/downloads/{key}", _collect), route("/excerpt", _excerpt)]
