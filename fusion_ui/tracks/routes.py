"""The routes under ``api/tracks/``. The panels never wait for a track, nor a track for them."""

import json
from typing import Any

from starlette.responses import Response

from fusion_core import FusionError, checks
from fusion_core.runtime import pool
from fusion_core.tracks.options import TrackOptions
from fusion_core.tracks.tracker import Tracker
from fusion_ui.parts.messages import in_our_words
from fusion_ui.server.routes import Call, route
from fusion_ui.state.visitor import Visitor
from fusion_ui.tracks import MOST_BLOCKS, tracker_of


def _range(visitor: Visitor, call: Call) -> dict[str, Any]:
    """Where the pitch is looked for, and each track's seconds in a block and number of blocks."""
    try:
        tracker, _ = _asked(visitor, call)
        found = pool.run(lambda: tracker.pitch_range)
    except FusionError as error:
        raise FusionError(in_our_words(error)) from None
    cuts: dict[str, Any] = {
        kind: {
            "seconds": tracker.block_seconds(kind),
            "count": len(tracker.blocks_between(kind, 0, tracker.end)),
        }
        for kind in MOST_BLOCKS
    }
    return {"low": found.min_freq, "high": found.max_freq} | cuts


def _block(visitor: Visitor, call: Call) -> Response:
    """`Tracker.block`, row after row, as little-endian doubles."""
    tracker, request = _asked(visitor, call)
    kind, index = request.get("kind", ""), checks.count("index", request.get("index"), least=0)
    checks.choice("kind", kind, MOST_BLOCKS)
    if index not in tracker.blocks_between(kind, 0, tracker.end):
        raise FusionError("This part of the track lies outside the recording.")
    rows = pool.run(lambda: tracker.block(kind, index))
    return Response(rows.astype("<f8").tobytes(), media_type="application/octet-stream")


def _asked(visitor: Visitor, call: Call) -> tuple[Tracker, dict[str, Any]]:
    try:
        request = json.loads(call.body)
        options, channel = TrackOptions(**request["limits"]), request["channel"]
        (sound,) = (each for each in visitor.sounds if each.recording.id == request["recording"])
    except FusionError:
        raise
    except (ValueError, TypeError, KeyError, RecursionError):
        raise FusionError("This recording is no longer on show.") from None
    channel = None if channel is None else checks.count("channel", channel)
    return tracker_of(visitor.owner_of(sound), sound.recording, channel, options), request


ROUTES = [route("/tracks/range", _range), route("/tracks/block", _block)]
