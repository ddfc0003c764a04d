"""Measuring and labelling selections, as an add-on. See docs/development/label-editor.md."""

from pathlib import Path
from typing import Any

from fusion_core.annotations.document import LabelDocument
from fusion_core.annotations.files import FORMATS
from fusion_core.annotations.recording import own_test
from fusion_core.annotations.size import MOST_LABELS, MOST_MEGABYTES, MOST_TIERS
from fusion_ui.computing.analysis import Analysis
from fusion_ui.labels.inbox import Inbox
from fusion_ui.labels.measuring import measurer_of, numbers_of
from fusion_ui.labels.mirror import Mirror
from fusion_ui.labels.selection import drawn_contour, measure_selected
from fusion_ui.parts.messages import Waiting
from fusion_ui.state.sound import Sound
from fusion_ui.state.visitor import Visitor
from fusion_ui.viewer.scene import Addon, Scene

_SCRIPT = Path(__file__).with_name("assets") / "labels.js"


def labels_of(sound: Sound) -> LabelDocument:
    """The labels that the visitor has given this sound, without rows that name other recordings."""
    document = sound.attached(Mirror).document()
    is_own = own_test(document, sound.recording.name)
    return LabelDocument(filter(is_own, document), document.layout)


def addon(visitor: Visitor, waiting: Waiting, shown: tuple[Analysis, Scene] | None) -> Addon:
    """List the visitor's sounds, and measure the selection if there is a picture. For `stage`."""
    sound, selected = visitor.sound, None
    request: Any = visitor.viewer().addon_request
    # A request may still be about the sound that was on show before.
    if not isinstance(request, dict) or request.get("sound") != sound.recording.id:
        request = {}
    if shown:
        measurer = measurer_of(visitor, sound)
        selected = measure_selected(measurer, request, *shown, waiting)
    contour = None
    if selected and request.get("contour") is True:
        contour = drawn_contour(selected.contour, selected.annotation.low)
    data = {
        "onShow": sound.recording.id,
        "sounds": [_described(each) for each in visitor.sounds],
        "analysis": repr((shown[0].key, measurer.tracks)) if shown else "",
        "channel": visitor.choices["channel"],
        "limits": {"labels": MOST_LABELS, "megabytes": MOST_MEGABYTES, "tiers": MOST_TIERS},
        "formats": {name: file_type.title for name, file_type in FORMATS.items()},
        "selected": selected and numbers_of(selected),
        "contour": contour,
        "tracks": {"pitch": visitor.tracks.wants_any, "formants": visitor.tracks.formants},
    }
    return Addon(_SCRIPT, data)


def _described(sound: Sound) -> dict[str, Any]:
    recording, mirror, files = sound.recording, sound.attached(Mirror), sound.attached(Inbox).files
    return {
        "id": recording.id,
        "number": sound.number,
        "name": recording.name,
        "shelf": f"{recording.digest}/{recording.name}",
        "rate": recording.audio.sample_rate,
        "duration": recording.audio.duration,
        "mirror": {"id": mirror.id, "isEmpty": mirror.is_empty, "unsaved": mirror.unsaved},
        "inbox": [{"id": id, "name": name} for id, (name, _) in files.copy().items()],
    }
