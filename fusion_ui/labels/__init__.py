"""Measuring and labelling selections: an add-on of the viewer. docs/labels.md has its protocol."""

from functools import partial
from pathlib import Path
from typing import Any

from fusion_core.annotations.annotation import Annotation
from fusion_core.annotations.files import FORMATS
from fusion_core.annotations.size import MOST_LABELS, MOST_MEGABYTES
from fusion_ui.computing.analysis import Analysis
from fusion_ui.labels.errands import Errands, run_errand
from fusion_ui.labels.measuring import Measurer, drawn_contour, numbers_of
from fusion_ui.labels.mirror import Mirror
from fusion_ui.parts.messages import Waiting
from fusion_ui.state.sound import Sound
from fusion_ui.state.visitor import Visitor
from fusion_ui.viewer.scene import Addon, Scene

_SCRIPT = Path(__file__).with_name("assets") / "labels.js"


def labels_of(sound: Sound) -> list[Annotation]:
    """The labels that the visitor has given this sound, in order of time."""
    return sound.attached(Mirror).annotations()


def open_label_file(sound: Sound, name: str, content: bytes) -> None:
    """Add a file's labels to a sound's when it is next on show, or say there why not."""
    sound.attached(Errands).deliver(name, content)


def addon(visitor: Visitor, waiting: Waiting, analysis: Analysis, scene: Scene) -> Addon:
    """Take the browser's changes and errand, and measure what it shows. For `stage`."""
    sound, state, recording = visitor.sound, visitor.viewer(), analysis.recording
    mirror, errands = sound.attached(Mirror), sound.attached(Errands)
    measurer = sound.attached(Measurer).turned_to(analysis.key)
    # A request may still be about the sound that was on show before.
    request: Any = state.addon_request
    if not isinstance(request, dict) or request.get("recording") != recording.id:
        request = {}
    mirror.take(request.get("changes"))
    measurer.measure_selected(request.get("selection"), analysis, scene, waiting)
    selected = measurer.selected
    run = partial(run_errand, sound, analysis, waiting)
    data = {
        "recording": recording.id,
        "shelf": f"{recording.digest}/{recording.name}",
        "rate": recording.audio.sample_rate,
        "duration": recording.audio.duration,
        "limits": {"labels": MOST_LABELS, "megabytes": MOST_MEGABYTES},
        "formats": {name: file_type.title for name, file_type in FORMATS.items()},
        "mirror": mirror.summary(with_labels=request.get("wantsLabels") is True),
        "selected": selected and numbers_of(selected),
        "contour": selected and drawn_contour(selected.contour),
        "rows": measurer.rows(mirror.find(request.get("rows")), analysis, waiting),
        "reply": errands.reply(request.get("errand"), run),
        "delivery": errands.next_delivery(request.get("delivered")),
    }
    return Addon(_SCRIPT, data)
