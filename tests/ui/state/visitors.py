"""Visitors who upload, without a browser."""

import io

from fusion_ui.computing.reading import read_uploads
from fusion_ui.parts.messages import Waiting
from fusion_ui.server.uploads import Upload
from fusion_ui.state import links
from fusion_ui.state.visitor import UploadQueue, Visitor
from tests.sounds import RATE, busy, wav


def arriving_by(**parameters):
    visitor = Visitor()
    assert links.apply(visitor, parameters) == []
    return visitor


def send(visitor, files):
    """Upload these contents, by name."""
    uploads = [Upload(name, io.BytesIO(content)) for name, content in files.items()]
    visitor.upload_queue = UploadQueue(uploads)
    read_uploads(visitor, visitor.upload_queue, Waiting())


def upload(visitor, signal=None, rate=RATE, name="mine.wav"):
    send(visitor, {name: wav(busy() if signal is None else signal, rate)})
    return visitor.sound
