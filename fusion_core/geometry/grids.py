"""From settings and a sample rate to every grid of a fusion. No audio is touched here."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fusion_core import checks
from fusion_core.errors import SettingsError
from fusion_core.geometry import cuts
from fusion_core.geometry.costs import Reach, farthest, reaches
from fusion_core.geometry.frequencies import Frequencies, long_fft_size, target_frequencies
from fusion_core.results import Axis, Power, between
from fusion_core.settings import Settings
from fusion_core.transforms.stft import Framing, step_samples

_TILE_CELLS = 1.8e6


@dataclass(frozen=True)
class Footprint:
    """All that the grids need to know of a method.

    Attributes:
        replaces_long: The method makes its own long input, on the canonical grid.
        long_reach: The share of its usual reach in time that the long input keeps.
        longest_hop: The shortest window's, as a share of it. Above a half it would skip audio.
        extra_margin: How much farther than the solver the method looks, in reaches.
        arrays: How many arrays of a tile's size are alive at once while it prepares one.
        per_transform: What that preparation costs for each point of a frame's FFT, in plan entries.
        per_cell: And for each point of the tile.
    """

    replaces_long: bool = False
    long_reach: float = 1.0
    longest_hop: float = 0.5
    extra_margin: float = 0.0
    arrays: int = 5
    per_transform: int = 40
    per_cell: int = 0


@dataclass(frozen=True, eq=False)
class Grids:
    """The inputs' framings and the target grid.

    Attributes:
        framings: One per window, in the settings' order.
        frequencies: Those that are solved on, and those of the result.
        step: The target's time step in samples.
    """

    settings: Settings
    footprint: Footprint
    sample_rate: float
    n_samples: int
    framings: tuple[Framing, ...]
    frequencies: Frequencies
    step: int

    @classmethod
    def of(
        cls, settings: Settings, footprint: Footprint, sample_rate: float, n_samples: int
    ) -> "Grids":
        """The grids, or a `FusionError` if the settings do not suit this sample rate."""
        rate = checks.number("sample_rate", sample_rate)
        long, short = max(settings.windows), min(settings.windows)
        framings = {window: Framing.of(rate, window) for window in settings.windows}
        n_fft = long_fft_size(settings, rate)
        step = framings[short].hop
        if settings.time_step is not None:
            step = step_samples("time_step", settings.time_step, rate)
        framings[long] = replace(framings[long], n_fft=n_fft)
        if step <= framings[short].length * footprint.longest_hop:
            framings[short] = replace(framings[short], hop=step)
        if settings.same_grid:
            hop = framings[short].hop
            framings = {w: replace(each, hop=hop, n_fft=n_fft) for w, each in framings.items()}
        frequencies = target_frequencies(
            settings, framings[long], _margin_reaches(settings, footprint)
        )
        return cls(
            settings, footprint, rate, n_samples, tuple(framings.values()), frequencies, step
        )

    @property
    def axis(self) -> Axis:
        """The frequencies that are solved on, with a margin around the band."""
        return self.frequencies.axis

    @property
    def rows(self) -> slice:
        """The band's part of `axis`."""
        return self.frequencies.rows

    @property
    def long(self) -> Framing:
        """The framing of the longest window."""
        return max(self.framings, key=lambda framing: framing.window)

    @property
    def short(self) -> Framing:
        """The framing of the shortest window."""
        return min(self.framings, key=lambda framing: framing.window)

    def canonical(self, window: float) -> Framing:
        """A window on the canonical grid: the long one's frequencies, the short one's times."""
        return Framing(self.sample_rate, window, self.short.hop, self.long.n_fft)

    def is_replaced(self, framing: Framing) -> bool:
        """Whether the method fuses a picture of its own, on the canonical grid, for this input."""
        return self.footprint.replaces_long and framing == self.long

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
        index = self.framings.index(self.long)
        seconds = (found[index].time or 0) * self.footprint.long_reach
        found[index] = replace(found[index], time=seconds)
        return tuple(found)

    @property
    def freqs(self) -> Axis:
        """The result's frequencies, in an array of the caller's own."""
        return self.frequencies.freqs.copy()

    def narrowed(self, rows: slice) -> "Grids":
        """The same grids for only these rows of `freqs`."""
        axis, band, freqs = self.frequencies
        own = cuts.points_within(axis[band], freqs, rows)
        solved = slice(band.start + own.start, band.start + own.stop)
        return replace(self, frequencies=Frequencies(axis, solved, freqs[rows]))

    def on_freqs(self, power: Power) -> Power:
        """A picture on `rows`, on `freqs`. Each takes its nearest rows' peak: no tone is split."""
        solved, freqs = self.axis[self.rows], self.frequencies.freqs
        if np.array_equal(solved, freqs):
            return power
        firsts = np.searchsorted(solved, (freqs[:-1] + freqs[1:]) / 2 - 1e-9)
        return np.maximum.reduceat(power, np.r_[0, np.minimum(firsts, len(solved) - 1)])

    @property
    def n_frames(self) -> int:
        """The number of the target's times."""
        return (self.short.frame_count(self.n_samples) - 1) * self.short.hop // self.step + 1

    def times(self, frames: range) -> Axis:
        """These target frames' times."""
        return np.arange(frames.start, frames.stop) * self.step / self.sample_rate

    def frames_between(
        self, start: float | None, end: float | None, earliest: float = 0.0
    ) -> range:
        """The target frames from ``start`` to ``end`` seconds, with a frame of every input."""
        duration, per_second = self.n_samples / self.sample_rate, self.sample_rate / self.step
        start = 0.0 if start is None else checks.number("start", start, allow_zero=True)
        start = max(start, earliest)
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
        own = cuts.points_within(freqs, self.axis, rows)
        beyond = max(self.freq_reach, float(self.axis[-1] - self.axis[-2]))
        near = between(freqs, self.axis[0] - beyond, self.axis[-1] + beyond)
        return slice(max(own.start, near.start), min(own.stop, near.stop))

    def shown_rows(self, framing: Framing) -> slice:
        """The bins of ``framing`` in the range asked for, or the two around a narrower range."""
        freqs = framing.freqs
        rows = between(freqs, *self.settings.band(self.sample_rate))
        if rows.stop - rows.start >= 2:
            return rows
        first = min(max(rows.stop - 1, 0), len(freqs) - 2)
        return slice(first, first + 2)

    @property
    def freq_reach(self) -> float:
        """The longest move in frequency."""
        return farthest(self.reaches)[0]

    @property
    def margin_reaches(self) -> float:
        """The margin around a cut, in reaches."""
        return _margin_reaches(self.settings, self.footprint)

    @property
    def margin_frames(self) -> int:
        """The margin around a cut in time, in target frames."""
        reach = farthest(self.reaches)[1] * self.sample_rate
        return math.ceil(self.margin_reaches * max(reach / self.step, 1))

    def padded_frames(self, frames: range) -> range:
        """These target frames with their margins."""
        margin = self.margin_frames
        return range(max(frames.start - margin, 0), min(frames.stop + margin, self.n_frames))

    def padded_rows(self, rows: slice) -> slice:
        """These rows of `axis` with their margins."""
        return cuts.with_margin(self.axis, rows, self.freq_reach, self.margin_reaches)

    @cached_property
    def cells_per_frame(self) -> float:
        """How many points a target frame takes, on the target or the canonical grid if finer."""
        rows = self.padded_rows(self.rows)
        bins = self.source_rows(self.long, rows)
        return max((bins.stop - bins.start) * self.step / self.short.hop, rows.stop - rows.start)

    @property
    def tile_frames(self) -> int:
        """The length of a tile without its margins, in target frames."""
        return cuts.tile_length(self.margin_frames, _TILE_CELLS / self.cells_per_frame)

    def tiles(self, frames: range, cores: int = 1) -> list[range]:
        """These target frames cut into tiles, for ``cores`` cores to share."""
        return cuts.tiles(frames, self.tile_frames, self.margin_frames, cores)


def _margin_reaches(settings: Settings, footprint: Footprint) -> float:
    return cuts.margin_in_reaches(settings.eta, settings.iteration_count) + footprint.extra_margin
