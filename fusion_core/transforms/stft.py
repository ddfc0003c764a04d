"""Short-time Fourier transforms, a stretch of frames at a time.

The window is a symmetric Hann, frame n is centred on sample n·hop, the signal is padded with
zeros, and every frame from 0 whose window touches the signal exists. That is SciPy's
``ShortTimeFFT(...).stft(y, p0=0)``.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fusion_core import checks
from fusion_core.audio.arguments import takes_audio
from fusion_core.audio.arrays import Signal
from fusion_core.errors import SettingsError
from fusion_core.results import Axis, Spectrogram
from fusion_core.runtime.limits import check_cells, check_limit
from fusion_core.runtime.memory import room_for
from fusion_core.runtime.pool import stop_if_abandoned
from fusion_core.settings import Settings, checked_window
from fusion_core.transforms.fft import library_fft

_SHORTEST_WINDOW = 4  # samples
_BATCH_POINTS = 1 << 18  # small enough for the cache, large enough to seldom need the GIL


@dataclass(frozen=True)
class Framing:
    """The grid of one STFT. ``window`` is in seconds, ``hop`` and ``n_fft`` in samples."""

    sample_rate: float
    window: float
    hop: int
    n_fft: int

    @classmethod
    def of(
        cls, sample_rate: float, window: float, hop: float | None = None, n_fft: int | None = None
    ) -> "Framing":
        """Checked, from seconds. The defaults are a hop of a quarter window and no zero padding."""
        sample_rate, window = checks.number("sample_rate", sample_rate), checked_window(window)
        length = window_samples(window, sample_rate)
        step = max(1, round(length / 4)) if hop is None else step_samples("hop", hop, sample_rate)
        n_fft = length if n_fft is None else checks.count("n_fft", n_fft, least=length)
        check_frequencies(n_fft // 2 + 1)
        return cls(sample_rate, window, step, n_fft)

    @property
    def length(self) -> int:
        """The window in samples."""
        return round(self.window * self.sample_rate)

    @property
    def freq_step(self) -> float:
        """The bins' distance in hertz."""
        return self.sample_rate / self.n_fft

    @property
    def freqs(self) -> Axis:
        """Every bin's frequency."""
        return np.arange(self.n_fft // 2 + 1) * self.sample_rate / self.n_fft

    @property
    def full_scale(self) -> float:
        """The power of a sine of amplitude 1 that lies on a bin."""
        return ((self.length - 1) / 4) ** 2

    def frame_count(self, n_samples: int) -> int:
        """How many frames touch a signal. The window's first sample is 0 and does not count."""
        return max(1, (n_samples - 2 + self.length // 2) // self.hop + 1)

    def times(self, frames: range) -> Axis:
        """These frames' centres in seconds."""
        return np.arange(frames.start, frames.stop) * self.hop / self.sample_rate

    def transform(
        self, signal: Signal, frames: range, tapers: NDArray[Any], rows: slice, guard: float = 12
    ) -> Iterator[tuple[slice, NDArray[Any]]]:
        """Yield contiguous spectra ``[taper, frame, bin]`` in batches, for channel after channel.

        Each comes with its place among ``frames``, and starts at the first of ``rows``. It may go
        on beyond them. The tapers' type sets the precision of a wide band. ``guard`` is how
        far their sidelobes matter, in units of 1 / window.
        """
        low, high, _ = rows.indices(self.n_fft // 2 + 1)
        narrow = None
        if 4 * (high - low) < self.n_fft:
            from fusion_core.transforms.narrow_band import narrow_band  # loads the compiler

            narrow = narrow_band(self.n_fft, self.length, low, high, guard)
        points = len(tapers) * max(self.n_fft * 2 // (narrow.factor if narrow else 2), self.hop)
        batch, length = max(4, _BATCH_POINTS // points // 4 * 4), self.length
        shape = len(tapers), 0 if narrow else min(batch, len(frames)), self.n_fft
        padded = np.zeros(shape, tapers.dtype)
        for channel in range(len(signal.channels)):
            for done in range(0, len(frames), batch):
                stop_if_abandoned()
                count = min(batch, len(frames) - done)
                first, place = (
                    (frames.start + done) * self.hop - length // 2,
                    slice(done, done + count),
                )
                if narrow:
                    firsts = first + self.hop * np.arange(count)
                    yield place, narrow.spectra(signal, channel, firsts, tapers)
                    continue
                samples = signal.excerpt(
                    channel, first, (count - 1) * self.hop + length, tapers.dtype
                )
                strides = self.hop * samples.itemsize, samples.itemsize
                pieces = np.ndarray((count, length), samples.dtype, samples, strides=strides)
                np.multiply(pieces, tapers[:, None], out=padded[:, :count, :length])
                spectra = library_fft(tapers.dtype).rfft(padded[:, :count])
                yield place, np.ascontiguousarray(spectra[..., low:high]) if low else spectra

    def spectrogram(
        self, signal: Signal, frames: range, rows: slice, precision: type = np.float64
    ) -> Spectrogram:
        """These frames and rows of the power spectrogram, averaged over the channels."""
        freqs = self.freqs[rows]
        taper = np.hanning(self.length) / math.sqrt(len(signal.channels))
        if precision is np.float32:
            from fusion_core.transforms import lane_stft  # loads the compiler

            power = lane_stft.power(self, signal, frames, taper.astype(np.float32), rows)
            return Spectrogram(power.T, freqs, self.times(frames), self.window, self.full_scale)
        power = np.zeros((len(frames), len(freqs)), np.float32)
        for place, spectra in self.transform(signal, frames, taper[None].astype(precision), rows):
            magnitudes = np.abs(spectra[0, :, : len(freqs)])
            power[place] += np.square(magnitudes, out=magnitudes)
        return Spectrogram(power.T, freqs, self.times(frames), self.window, self.full_scale)


@takes_audio
def spectrogram(
    samples: ArrayLike | Signal,
    sample_rate: float,
    window: float = Settings.windows[0],
    hop: float | None = None,
    n_fft: int | None = None,
) -> Spectrogram:
    """The power spectrogram ``|STFT|²`` with a Hann window, averaged over the channels.

    Args:
        samples: 1-D or ``[channel, sample]``; or an `Audio`, in place of this and the rate.
        sample_rate: In hertz.
        window: The window's length in seconds.
        hop: The frames' distance in seconds. None is a quarter of the window.
        n_fft: The transform's size in samples, at least the window's. None is the window's.

    Returns:
        The picture, from 0 Hz to half the sample rate.

    Examples:
        >>> import numpy as np, fusion_core as fc
        >>> tone = np.sin(2 * np.pi * 1000 * np.arange(8000) / 8000)
        >>> picture = fc.spectrogram(tone, 8000, window=0.02)
        >>> float(picture.freqs[picture.power[:, 50].argmax()])
        1000.0
    """
    signal, framing = Signal.of(samples), Framing.of(sample_rate, window, hop, n_fft)
    frames = range(signal.first // framing.hop, framing.frame_count(signal.stop))
    cells, remedy = len(frames) * len(framing.freqs), "Use a longer hop or a smaller n_fft."
    check_cells(cells, remedy)
    with room_for(4 * cells, remedy):
        return framing.spectrogram(signal, frames, slice(None))


def window_samples(window: float, sample_rate: float) -> int:
    """A window's length in samples, if it is long enough to use."""
    check_frequencies(window * sample_rate / 2)
    length = round(window * sample_rate)
    if length < _SHORTEST_WINDOW:
        raise SettingsError(
            f"A window of {window * 1000:g} ms holds fewer than {_SHORTEST_WINDOW} samples at "
            f"{sample_rate:g} Hz. Make it at least {_SHORTEST_WINDOW / sample_rate * 1000:.3g} ms."
        )
    return length


def step_samples(name: str, seconds: float, sample_rate: float) -> int:
    """A step in time as a whole number of samples."""
    seconds = checks.number(name, seconds)
    check_limit("max_window_seconds", seconds, f"{name} in seconds", "Use a smaller step.")
    step = round(seconds * sample_rate)
    if step < 1:
        raise SettingsError(
            f"{name} is {seconds * 1000:g} ms, less than one sample at {sample_rate:g} Hz. "
            f"Make it at least {1000 / sample_rate:.3g} ms."
        )
    return step


def check_frequencies(count: float) -> None:
    """Refuse a frequency axis of ``count`` points if it is past the host's limit."""
    remedy = "Use a shorter window, a larger frequency step, or fewer mel bands for the range."
    check_limit("max_frequencies", count, "The number of frequencies", remedy)
