"""The socket that takes a microphone's sound, and answers with its pictures.

The page sends a block only when the last one is answered, and leaves out sound that has waited too
long. So nothing queues here, however slow the server or the network is.
"""

import asyncio
import json
import logging
import struct
import time
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.websockets import WebSocket, WebSocketDisconnect, WebSocketState

from fusion_core import AudioError, FusionError, current_limits
from fusion_core.plot.display import COLORS
from fusion_core.runtime import pool
from fusion_ui.live.choices import SPAN_SECONDS, Choices
from fusion_ui.live.stream import Answer, Stream
from fusion_ui.live.turns import Turns
from fusion_ui.server.access import visitor_of
from fusion_ui.server.routes import socket_route
from fusion_ui.state.visitor import Visitor
from fusion_ui.viewer.drawing import palette

_IDLE_SECONDS = 15  # after which a silent page gives up its place
_SHARE = 0.75  # of the cores, for all live pictures together
_FULL = "Too many people have a live picture on this server just now."
_MALFORMED = "The server could not read the sound that the page sent. Reload the page."
_UNEXPECTED = "Something unexpected went wrong with the live picture. Try other settings."

_log = logging.getLogger(__name__)
_places: dict[str, WebSocket] = {}  # by visitor; only the event loop uses it


class Block(NamedTuple):
    """Samples, the index of their first, and the page's choices if those are new."""

    first: int
    samples: NDArray[np.int16]
    choices: Any


def packed(header: dict[str, Any], payload: bytes) -> bytes:
    """A message in either direction: the header's length, the header as JSON, and the rest."""
    text = json.dumps(header).encode()
    return struct.pack("<I", len(text)) + text + payload


def unpacked(message: bytes) -> tuple[Any, bytes]:
    """The header and the rest of a message."""
    end = 4 + struct.unpack_from("<I", message)[0]
    return json.loads(message[4:end]), message[end:]


async def _serve(visitor: Visitor, socket: WebSocket) -> None:
    if visitor.id not in _places and len(_places) >= current_limits().max_live:
        await _end(socket, _FULL)
        return
    _places[visitor.id] = socket  # a page that reconnects takes over its own place
    try:
        await _answer_blocks(visitor, socket)
    except WebSocketDisconnect:
        pass
    except (TimeoutError, HTTPException):  # the page is silent, or its visitor was erased
        await _end(socket)
    except FusionError as error:
        await _end(socket, str(error))
    except Exception:
        _log.exception("A live picture failed.")
        await _end(socket, _UNEXPECTED)
    finally:
        if _places.get(visitor.id) is socket:
            del _places[visitor.id]


async def _answer_blocks(visitor: Visitor, socket: WebSocket) -> None:
    loop = asyncio.get_running_loop()
    stream, due, took_before = None, 0.0, 0.0
    while True:
        block = await _next_block(socket)
        await asyncio.sleep(due - loop.time())  # only a page that ignores `wait` is held here
        if visitor_of(socket) is not visitor or _places.get(visitor.id) is not socket:
            await _end(socket)
            return
        if block.choices is not None or stream is None:
            # New settings are calibrated, and fill the screen. That must not hold up the others.
            stream, answer = await run_in_threadpool(pool.run, partial(_open, visitor, block))
            due = loop.time()
        else:
            answer, took = await loop.run_in_executor(_threads(), _timed, stream, block)
            # One slow block is a stall of the machine, and two are the settings' cost.
            due = _turns().book(loop.time(), min(took, took_before), len(_places))
            took_before = took
        wait = max(due - loop.time(), 0)
        async with asyncio.timeout(_IDLE_SECONDS):
            await socket.send_bytes(packed({**answer.header, "wait": wait}, answer.codes))


async def _next_block(socket: WebSocket) -> Block:
    async with asyncio.timeout(_IDLE_SECONDS):
        message = await socket.receive()
    if message["type"] == "websocket.disconnect":
        raise WebSocketDisconnect
    try:
        header, payload = unpacked(message["bytes"])
        return Block(int(header["first"]), np.frombuffer(payload, "<i2"), header.get("choices"))
    except (KeyError, TypeError, ValueError, OverflowError, struct.error):
        raise AudioError(_MALFORMED) from None


def _open(visitor: Visitor, block: Block) -> tuple[Stream, Answer]:
    stream = Stream(Choices.of(block.choices))
    (header, codes), _ = _timed(stream, block)
    layout = stream.layout() | {"colors": list(palette(COLORS[visitor.choices["colors"]]))}
    return stream, Answer({**header, "layout": layout}, codes)


def _timed(stream: Stream, block: Block) -> tuple[Answer, float]:
    """The answer to a block, and the seconds that it took."""
    if len(block.samples) > (SPAN_SECONDS + 1) * stream.rate or not 0 <= block.first < 2**53:
        raise AudioError(_MALFORMED)
    pool.note_other_work()
    began = time.monotonic()
    return stream.take(block.first, block.samples), time.monotonic() - began


async def _end(socket: WebSocket, problem: str = "") -> None:
    if socket.application_state == socket.client_state == WebSocketState.CONNECTED:
        if problem:
            await socket.send_bytes(packed({"problem": problem}, b""))
        await socket.close()


@cache
def _turns() -> Turns:
    return Turns(_SHARE * pool.worker_count())


@cache
def _threads() -> ThreadPoolExecutor:
    """Not the shared pool, where a turn would wait behind other visitors' tiles."""
    return ThreadPoolExecutor(pool.worker_count(), thread_name_prefix="live")


ROUTES = [socket_route("live", _serve)]
