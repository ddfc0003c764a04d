"""Visitors who upload, without a browser."""

import io

from fusion_ui.computing.reading import read_uploads
from fusion_ui.parts.messages import Waiting
from fusion_ui.state import links
from fusion_ui.state.uploads import Upload
from fusion_ui.state.visitor import Visitor
from tests.sounds import RATE, busy, wav


def arriving_by(**parameters):
    visitor = Visitor()
    assert links.apply(visitor, parameters) == []
    return visitor


def queue(visitor, files):
    """Upload these contents, by name, and leave them unread."""
    batch = visitor.upload_queue.last_batch + 1
    for name, content in files.items():
        visitor.upload_queue.receive(batch, Upload(name, io.BytesIO(content)))
    visitor.upload_queue.finish_batches(batch)


def send(visitor, files):
    """Upload these contents, by name."""
    queue(visitor, files)
    read_uploads(visitor, Waiting())


def upload(visitor, signal=None, rate=RATE, name="mine.wav"):
    send(visitor, {name: wav(busy() if signal is None else signal, rate)})
    return visitor.sound
