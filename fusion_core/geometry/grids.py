"""From settings and a sample rate to every grid of a fusion. No audio is touched here."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import scipy.fft

from fusion_core import checks
from fusion_core.errors import SettingsError
from fusion_core.geometry.costs import Reach, reaches
from fusion_core.results import Axis, between
from fusion_core.settings import Settings
from fusion_core.solver import tiling
from fusion_core.solver.problem import points_within
from fusion_core.transforms.scales import hz_to_mel, mel_frequencies, mel_to_hz
from fusion_core.transforms.stft import Framing, check_frequencies, step_samples, window_samples

_ZERO_PADDING = 1.28  # the paper's: 1024 points for a window of 800
_FINEST_MEL = 0.003  # the bands' mean spacing, in units of 1 / the longest window
_TILE_CELLS = 1.8e6


@dataclass(frozen=True, eq=False)
class Layout:
    """The inputs' framings and the target grid.

    Attributes:
        framings: One per window, in the settings' order.
        axis: The target's frequencies, continued beyond the range asked for, so that the
            range's edges have a margin like any other cut.
        rows: The part of ``axis`` that was asked for.
        step: The target's time step in samples.
    """

    settings: Settings
    sample_rate: float
    n_samples: int
    framings: tuple[Framing, ...]
    axis: Axis
    rows: slice
    step: int

    @classmethod
    def of(cls, settings: Settings, sample_rate: float, n_samples: int) -> "Layout":
        """The layout, or a `FusionError` if the settings do not suit this sample rate."""
        rate = checks.number("sample_rate", sample_rate)
        long, short = max(settings.windows), min(settings.windows)
        framings = {window: Framing.of(rate, window) for window in settings.windows}
        n_fft, freq_step = _frequency_spacing(settings, rate)
        step = framings[short].hop
        if settings.time_step is not None:
            step = step_samples("time_step", settings.time_step, rate)
        framings[long] = replace(framings[long], n_fft=n_fft)
        if step <= framings[short].length / 2:  # a longer hop would skip audio
            framings[short] = replace(framings[short], hop=step)
        if settings.same_grid:
            hop = framings[short].hop
            framings = {w: replace(each, hop=hop, n_fft=n_fft) for w, each in framings.items()}
        axis, rows = _target_frequencies(settings, framings[long], freq_step)
        return cls(settings, rate, n_samples, tuple(framings.values()), axis, rows, step)

    @property
    def long(self) -> Framing:
        """The framing of the longest window."""
        return max(self.framings, key=lambda framing: framing.window)

    @property
    def short(self) -> Framing:
        """The framing of the shortest window."""
        return min(self.framings, key=lambda framing: framing.window)

    def finest(self, window: float) -> Framing:
        """A window on the canonical grid: the long one's frequencies, the short one's times."""
        return Framing(self.sample_rate, window, self.short.hop, self.long.n_fft)

    def is_sharpened(self, framing: Framing) -> bool:
        """Whether this input is fused in its reassigned form, on the canonical grid."""
        return self.settings.method == "sharp" and framing == self.long

    @cached_property
    def has_long_freqs(self) -> bool:
        """Whether the target's frequencies are the longest input's."""
        return np.array_equal(self.axis, self.long.freqs)

    @cached_property
    def reaches(self) -> tuple[Reach, ...]:
        """How far each source's energy may move."""
        count = len(self.framings)
        own_freqs, own_times = [self.has_long_freqs] * count, [self.step == self.short.hop] * count
        found = list(reaches(self.settings.windows, own_freqs, own_times))
        if self.is_sharpened(self.long):  # reassignment has already gone most of the way
            index = self.framings.index(self.long)
            found[index] = replace(found[index], time=(found[index].time or 0) / 2)
        return tuple(found)

    @property
    def freqs(self) -> Axis:
        """The target's frequencies."""
        return self.axis[self.rows]

    @property
    def n_frames(self) -> int:
        """The number of the target's times."""
        return (self.short.frame_count(self.n_samples) - 1) * self.short.hop // self.step + 1

    def times(self, frames: range) -> Axis:
        """These target frames' times."""
        return np.arange(frames.start, frames.stop) * self.step / self.sample_rate

    def frames_between(self, start: float | None, end: float | None) -> range:
        """The target frames from ``start`` to ``end`` seconds, with a frame of every input."""
        duration, per_second = self.n_samples / self.sample_rate, self.sample_rate / self.step
        start = 0.0 if start is None else checks.number("start", start, allow_zero=True)
        end = math.inf if end is None else checks.number("end", end)
        if start >= min(end, duration):
            raise SettingsError(
                f"The start, {start:g} s, is not before the end, {min(end, duration):g} s. "
                "Choose a span inside the recording."
            )
        first = min(math.ceil(start * per_second - 1e-6), self.n_frames - 1)
        stop = math.floor(min(end * per_second + 1e-6, self.n_frames - 1)) + 1
        frames, grow = range(first, max(stop, first + 1)), max(1, self.long.hop // self.step // 2)
        while not all(self.source_frames(framing, frames) for framing in self.framings):
            frames = range(max(frames.start - grow, 0), min(frames.stop + grow, self.n_frames))
        return frames

    def source_frames(self, framing: Framing, frames: range) -> range:
        """The frames of ``framing`` that belong to these target frames, as in `points_within`."""
        count = framing.frame_count(self.n_samples)

        def first_from(frame: int) -> int:
            if frame >= self.n_frames:
                return count
            return (
                min(max(math.ceil((frame - 0.5) * self.step / framing.hop), 0), count)
                if frame
                else 0
            )

        return range(first_from(frames.start), first_from(frames.stop))

    def source_rows(self, framing: Framing, rows: slice) -> slice:
        """The bins of ``framing`` that belong to these rows of `axis`, and are within reach."""
        freqs = framing.freqs
        own = points_within(freqs, self.axis, rows)
        beyond = max(self.freq_reach, float(self.axis[-1] - self.axis[-2]))
        near = between(freqs, self.axis[0] - beyond, self.axis[-1] + beyond)
        return slice(max(own.start, near.start), min(own.stop, near.stop))

    def shown_rows(self, framing: Framing) -> slice:
        """The bins of ``framing`` in the range asked for, or the two around a narrower range."""
        freqs = framing.freqs
        rows = between(freqs, self.settings.min_freq, self.settings.max_freq)
        if rows.stop - rows.start >= 2:
            return rows
        first = min(max(rows.stop - 1, 0), len(freqs) - 2)
        return slice(first, first + 2)

    @property
    def freq_reach(self) -> float:
        """The longest move in frequency."""
        return tiling.longest([reach.freq for reach in self.reaches])

    @property
    def margin_reaches(self) -> float:
        """The margin around a cut, in reaches."""
        return _margin_reaches(self.settings)

    @property
    def margin_frames(self) -> int:
        """The margin around a cut in time, in target frames."""
        reach = tiling.longest([reach.time for reach in self.reaches]) * self.sample_rate
        return math.ceil(self.margin_reaches * max(reach / self.step, 1))

    def padded_frames(self, frames: range) -> range:
        """These target frames with their margins."""
        margin = self.margin_frames
        return range(max(frames.start - margin, 0), min(frames.stop + margin, self.n_frames))

    def padded_rows(self, rows: slice) -> slice:
        """These rows of `axis` with their margins."""
        return tiling.with_margin(self.axis, rows, self.freq_reach, self.margin_reaches)

    @cached_property
    def cells_per_frame(self) -> float:
        """How many points a target frame takes, on the target or the canonical grid if finer."""
        rows = self.padded_rows(self.rows)
        bins = self.source_rows(self.long, rows)
        return max((bins.stop - bins.start) * self.step / self.short.hop, rows.stop - rows.start)

    @property
    def tile_frames(self) -> int:
        """The length of a tile without its margins, in target frames."""
        padded = min(tiling.TILE_FRAMES, int(_TILE_CELLS / self.cells_per_frame))
        return max(padded - 2 * self.margin_frames, 3 * self.margin_frames)

    def tiles(self, frames: range, cores: int = 1) -> list[range]:
        """These target frames cut into tiles, for ``cores`` cores to share."""
        count = tiling.tile_count(len(frames), self.tile_frames, self.margin_frames, cores)
        return tiling.split(frames, count)


def _margin_reaches(settings: Settings) -> float:
    ridge_finding = 1.0 if settings.method == "sharp" else 0.0
    return tiling.margin_in_reaches(settings.eta, settings.iteration_count) + ridge_finding


def _frequency_spacing(settings: Settings, rate: float) -> tuple[int, float | None]:
    """The long window's FFT size, and the linear target's step where no FFT can give it."""
    length = window_samples(max(settings.windows), rate)
    if settings.freq_step is not None:
        check_frequencies(rate / settings.freq_step / 2)
        if round(rate / settings.freq_step) >= length:
            return round(rate / settings.freq_step), None
    n_fft = 2 * scipy.fft.next_fast_len(math.ceil(length * _ZERO_PADDING / 2 - 1e-9), real=True)
    check_frequencies(n_fft // 2 + 1)
    return n_fft, settings.freq_step


def _target_frequencies(
    settings: Settings, long: Framing, freq_step: float | None
) -> tuple[Axis, slice]:
    nyquist = long.sample_rate / 2
    low, high = settings.min_freq, min(settings.max_freq or nyquist, nyquist)
    if low >= high:
        raise SettingsError(
            f"min_freq is {low:g} Hz, but this recording ends at {nyquist:g} Hz. Lower min_freq."
        )
    if settings.grid == "mel":
        return _mel_axis(settings, low, high, nyquist)
    axis = long.freqs if freq_step is None else np.arange(int(nyquist / freq_step) + 1) * freq_step
    rows = between(axis, low, high)
    if rows.stop - rows.start < 2:
        raise SettingsError(
            f"Fewer than two frequencies lie from {low:g} to {high:g} Hz, at steps of "
            f"{freq_step or long.freq_step:.3g} Hz. Widen the range, or use a longer window "
            "or a smaller frequency step."
        )
    return axis, rows


def _mel_axis(settings: Settings, low: float, high: float, nyquist: float) -> tuple[Axis, slice]:
    if (high - low) / settings.n_mels * max(settings.windows) < _FINEST_MEL:
        raise SettingsError(
            f"{settings.n_mels} mel bands from {low:g} to {high:g} Hz are far finer than these "
            "windows can resolve. Widen the range, or use fewer bands."
        )
    bottom, top = float(hz_to_mel(low)), float(hz_to_mel(high))
    step = (top - bottom) / (settings.n_mels - 1)
    n_reaches = _margin_reaches(settings)
    margin = n_reaches * (2 / min(settings.windows) + 2 / max(settings.windows))

    def continued(edge: float, wanted: float, end: float) -> int:
        steps = max(abs(float(hz_to_mel(wanted)) - edge) / step, n_reaches)
        return min(math.ceil(steps), int(abs(float(hz_to_mel(end)) - edge) / step))

    below, above = (
        continued(bottom, max(low - margin, 0), 0),
        continued(top, high + margin, nyquist),
    )
    check_frequencies(below + settings.n_mels + above)
    axis = np.concatenate(
        [
            mel_to_hz(bottom - step * np.arange(below, 0, -1)),
            mel_frequencies(settings.n_mels, high, low),
            mel_to_hz(top + step * np.arange(1, above + 1)),
        ]
    )
    return axis, slice(below, below + settings.n_mels)
