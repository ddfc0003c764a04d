"""A recording as a notebook shows it: a player of bounded size that any browser can play."""

import base64
import html
import io
import wave
from collections.abc import Sequence

import numpy as np
import soxr
from numpy.typing import ArrayLike, NDArray

from fusion_core.audio.arrays import Signal

_LONGEST_SECONDS = 30  # of listening
_MOST_SAMPLES = 1_500_000  # over both sides; 4 MB in the notebook's file
_BROWSER_RATES = (8000, 48_000)
_ULTRASONIC_RATE = 200_000  # no one records audible sound faster
_INFRASONIC_RATE = 1000
_QUIETEST_PEAK = 0.01


def player_html(samples: ArrayLike, rate: float, title: str, warnings: Sequence[str]) -> str:
    """The opening of a recording in an ``<audio>`` element, with a word on each thing changed."""
    signal, speed = Signal.of(samples), _audible_speed(rate)
    played_rate = round(min(max(rate * speed, _BROWSER_RATES[0]), _BROWSER_RATES[1]))
    seconds = min(_LONGEST_SECONDS, _MOST_SAMPLES // (played_rate * min(len(signal.channels), 2)))
    size = min(signal.stop, round(seconds * rate * speed))
    sides = soxr.resample(_mixed(signal, size), rate * speed, played_rate)

    remarks = []
    if size < signal.stop:
        remarks.append(f"The player holds the first {size / rate:.4g} s.")
    if speed != 1:
        pace = f"{speed:g} times faster" if speed > 1 else f"{1 / speed:g} times slower"
        remarks.append(f"It plays {pace}, to be heard.")
    peak = float(np.abs(sides).max(initial=0))
    if peak > 1 or 0 < peak < _QUIETEST_PEAK:
        sides /= peak
        remarks.append(f"Its level is changed by {-20 * np.log10(peak):+.1f} dB.")

    data = base64.b64encode(_wav(sides, played_rate)).decode()
    lines = "".join(f"<div>{html.escape(line)}</div>" for line in (" ".join(remarks), *warnings))
    return (
        f"<div><code>{html.escape(title)}</code></div>"
        f'<audio controls src="data:audio/wav;base64,{data}"></audio>{lines}'
    )


def _audible_speed(rate: float) -> float:
    speed = 1.0
    while rate * speed > _ULTRASONIC_RATE:
        speed /= 10
    while 0 < rate * speed < _INFRASONIC_RATE:
        speed *= 10
    return speed


def _mixed(signal: Signal, size: int) -> NDArray[np.float32]:
    """``[sample, side]``. Two channels stay apart, and more go to left and right in turn."""
    count = len(signal.channels)
    sides = np.zeros((size, min(count, 2)), np.float32)
    for channel in range(count):
        sides[:, channel % 2] += signal.excerpt(channel, 0, size, np.float32)
    return sides / np.float32((count + 1) // 2)


def _wav(sides: NDArray[np.float32], rate: int) -> bytes:
    file = io.BytesIO()
    with wave.open(file, "wb") as writer:
        writer.setnchannels(sides.shape[1])
        writer.setsampwidth(2)
        writer.setframerate(rate)
        writer.writeframes(np.rint(sides * 32767).astype(np.int16).tobytes())
    return file.getvalue()
