"""A selection as a WAV file, with the recording's own rate and samples."""

import io
import re

import numpy as np
import soundfile
from numpy.typing import NDArray

from fusion_core.errors import LimitError
from fusion_ui.state.recording import Recording
from fusion_ui.viewer.state import Selection

_MOST_SAMPLES = 16_000_000  # at most 64 MB, which is held in memory


def wav(recording: Recording, channel: int | None, selection: Selection) -> bytes:
    """The selected span of the channels on show, in the smallest format that loses nothing."""
    samples, rate = recording.samples(channel), recording.audio.sample_rate
    first = min(round(selection.start * rate), samples.shape[1] - 1)
    frames = samples[:, first : max(round(selection.end * rate), first + 1)].T
    if frames.size > _MOST_SAMPLES:
        longest = _MOST_SAMPLES // len(samples) // rate
        raise LimitError(f"This selection is too long to save. Select {longest} s or less.")
    file = io.BytesIO()
    if _fits(frames, 24):
        subtype = "PCM_16" if _fits(frames, 16) else "PCM_24"
        # As integers, which libsndfile only shifts.
        soundfile.write(file, (frames * 2**31).astype(np.int32), rate, subtype, format="WAV")
    else:
        soundfile.write(file, frames, rate, "FLOAT", format="WAV")
    return file.getvalue()


def file_name(recording: Recording, selection: Selection) -> str:
    """After the recording and the span, without what a file system would refuse."""
    stem = recording.name.rpartition(".")[0] or recording.name
    stem = re.sub(r'[<>:"/\\|?*]', "_", stem).strip(". ")[:80] or "sound"
    return f"{stem}_{selection.start:.7g}-{selection.end:.7g}s.wav"


def _fits(frames: NDArray[np.float32], bits: int) -> bool:
    """Whether integers of this many bits hold every sample exactly."""
    steps = frames * 2 ** (bits - 1)
    return bool(frames.min() >= -1 and frames.max() < 1 and (steps == np.rint(steps)).all())
