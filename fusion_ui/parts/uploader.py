"""The Upload and Record buttons.

The browser sends files to the route in ``server/uploads.py``, in numbered batches. When a batch is
through, it reports that number and the files that failed. That reruns the page, which reads them.
"""

from pathlib import Path

import streamlit as st

from fusion_core import current_limits
from fusion_core.text import printable
from fusion_ui.live import choices
from fusion_ui.parts.components import mount
from fusion_ui.server.uploads import size_limit
from fusion_ui.state.notice import Notice
from fusion_ui.state.visitor import Visitor

_SCRIPT = Path(__file__).with_name("assets") / "uploader.js"
_KEY = "uploader"


def uploader(visitor: Visitor, *, takes_files: bool = True) -> None:
    """Draw the buttons. Without ``takes_files`` there is only Record."""
    most_bytes, too_large = size_limit()
    data = {
        "visit": visitor.id,
        "lastBatch": visitor.upload_queue.last_batch,
        "mostBytes": most_bytes,
        "tooLarge": too_large,
        "names": [sound.recording.name for sound in visitor.own_sounds],
        "isFull": len(visitor.own_sounds) >= current_limits().max_files,
        "takesFiles": takes_files,
        "live": choices.offer(),
    }
    mount(_SCRIPT, _KEY, data, state=("report",), width="content")


def take_report(visitor: Visitor) -> None:
    """Make the files of a finished batch ready to be read."""
    report = st.session_state.get(_KEY, {}).get("report")
    try:
        # After the server has restarted, the browser still sends the last visit's report.
        if report["visit"] != visitor.id:
            return
        batch = int(report["batch"])
        failures = [
            (int(each["batch"]), Notice(str(each["reason"]), printable(str(each["name"]))))
            for each in report["failures"]
        ]
    except (KeyError, TypeError, ValueError, OverflowError):
        return
    visitor.upload_queue.finish_batches(batch, failures)
