"""The strips under the pictures: the view's waveform, and the overview of the whole recording."""

import math
from itertools import pairwise
from typing import Any

import numpy as np
import scipy.fft
from numpy.typing import NDArray

from fusion_core import Spectrogram
from fusion_core.plot.raster import View, rasterise
from fusion_core.settings import Grid
from fusion_core.transforms.scales import height_of, hertz_at
from fusion_ui.state.recording import Recording

_OVERVIEW_SIZE = (600, 40)  # columns and rows
_OVERVIEW_SAMPLES = 2**21  # the most that are read for it, however long the recording is
_OVERVIEW_DB = 60
_WINDOW_SAMPLES = (16, 2**15)


def waveform(recording: Recording, channel: int | None, view: View, width: int) -> dict[str, Any]:
    """The lowest and highest sample under each pixel, or each sample where there are fewer."""
    samples, rate = recording.samples(channel), recording.audio.sample_rate
    first = min(math.floor(view.start * rate), samples.shape[1] - 1)
    stop = min(math.ceil(view.end * rate) + 1, samples.shape[1])
    if stop - first == samples.shape[1] > 100 * width:
        extremes = recording.waveform(channel)
    else:
        cuts = np.linspace(first, stop, min(stop - first, width) + 1).round().astype(int)
        columns = (samples[:, left:right] for left, right in pairwise(cuts))
        extremes = np.array([(column.min(), column.max()) for column in columns]).T
    return _outline(extremes, (first - 0.5) / rate, (stop - 0.5) / rate)


def overview(recording: Recording, channel: int | None, bounds: View, grid: Grid) -> dict[str, Any]:
    """The whole recording's waveform, and its spectrogram as shades from 0 to 255."""
    low, high = height_of([bounds.low, bounds.high], grid)
    row, middle = (high - low) / _OVERVIEW_SIZE[1], (low + high) / 2
    row_hertz = float(hertz_at(middle + row, grid) - hertz_at(middle, grid))
    samples, rate = recording.samples(channel), recording.audio.sample_rate
    picture = _sampled_spectrogram(samples, rate, row_hertz)
    db = rasterise([picture], bounds, _OVERVIEW_SIZE, grid, fill=True).db
    # The background is dark and a few loud cells are clipped, so that quieter sounds show.
    background, top = np.percentile(db, [20, 99.9])
    floor = min(max(background, top - _OVERVIEW_DB), top - _OVERVIEW_DB / 2)
    shades = ((db - floor) / (top - floor)).clip(0, 1) * (255 if picture.power.any() else 0)
    return {
        "waveform": _outline(recording.waveform(channel), 0.0, recording.audio.duration),
        "shape": db.shape,
        "shades": shades.astype(np.uint8).tobytes(),
    }


def _outline(extremes: NDArray[np.floating], start: float, end: float) -> dict[str, Any]:
    """``[2, column]`` extremes, stretched to fill 0 to 255."""
    lowest, highest = float(extremes.min()), float(extremes.max())
    middle, size = (lowest + highest) / 2, max(highest - lowest, 1e-30)
    lows, highs = np.rint(127.5 + (extremes - middle) / size * 254).astype(np.uint8)
    return {"x": (start, end), "lows": lows.tobytes(), "highs": highs.tobytes()}


def _sampled_spectrogram(samples: NDArray[np.float32], rate: int, row_hertz: float) -> Spectrogram:
    """Evenly spread frames: all of a short recording's, and a bounded sample of a long one's."""
    channels, length = samples.shape
    resolving = 2 ** math.ceil(math.log2(2 * rate / row_hertz))
    shortest, longest = _WINDOW_SAMPLES
    size = min(max(min(resolving, longest, length // 16), shortest), length)
    count = max(min(_OVERVIEW_SAMPLES // (size * channels), 4 * length // size), 1)
    firsts = np.linspace(0, length - size, count).round().astype(int)
    frames = np.lib.stride_tricks.sliding_window_view(samples, size, axis=1)[:, firsts]
    window = np.hanning(size + 2)[1:-1].astype(np.float32)
    frames = frames - (frames @ window / window.sum())[..., None]  # without a DC offset
    frames *= window / max(np.abs(frames).max(), 1e-30)
    power = (np.abs(scipy.fft.rfft(frames)) ** 2).mean(axis=0, dtype=np.float32)
    return Spectrogram(power.T, np.fft.rfftfreq(size, 1 / rate), (firsts + size / 2) / rate)
