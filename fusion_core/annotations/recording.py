"""Measuring, out of a table's labels, those that belong to one named recording."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from fusion_core.annotations.annotation import Annotation
from fusion_core.annotations.measurements import Measurement
from fusion_core.annotations.measuring import measure_annotations, on_missing_channel
from fusion_core.annotations.sources import paths_of
from fusion_core.audio.clip import Audio
from fusion_core.settings import Settings
from fusion_core.solver.tiling import Progress

OTHER_FILE = "belongs to another file"


def measure_recording(
    audio: Audio,
    name: str,
    marks: Sequence[Annotation],
    *,
    settings: Settings,
    channel: int | None = None,
    progress: Progress | None = None,
) -> list[Measurement]:
    """A row for each label, as `specfuse measure` gives it. ``channel`` overrides the labels'."""
    count = len(audio.samples)
    if channel is not None:
        audio = replace(audio, samples=audio.channel(channel - 1))

    def measure(own: list[Annotation]) -> list[Measurement]:
        return measure_annotations(audio, own, settings=settings, progress=progress)

    return rows_for(marks, measure, name=name, path=name, channels=count, channel=channel)


def rows_for(
    marks: Sequence[Annotation],
    measure: Callable[[list[Annotation]], list[Measurement]],
    *,
    name: str,
    path: str,
    channels: int,
    channel: int | None,
) -> list[Measurement]:
    """``measure`` the labels of this recording and its channels, and give the others a note."""
    is_own = own_test(marks, path)
    rows: dict[int, Measurement] = {}
    for index, mark in enumerate(marks):
        if not is_own(mark):
            rows[index] = Measurement(mark, note=OTHER_FILE, file=mark.file)
        elif channel is None and (mark.channel or 1) > channels:
            rows[index] = replace(on_missing_channel(mark), file=name)
    own = [index for index in range(len(marks)) if index not in rows]
    for index, row in zip(own, measure([marks[index] for index in own]), strict=True):
        rows[index] = replace(row, file=name, channel=channel or row.channel)
    return [rows[index] for index in range(len(marks))]


def own_test(marks: Sequence[Annotation], path: str) -> Callable[[Annotation], bool]:
    """A test of whether one of these labels belongs to the recording at ``path``."""
    # A recording without a name, as from a pipe, can be the one file that a table names.
    named = {mark.file for mark in marks if mark.file}
    paths = named if not path and len(named) == 1 else paths_of(path, marks)
    return lambda mark: not mark.file or mark.file in paths
