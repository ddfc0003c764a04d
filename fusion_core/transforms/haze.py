"""Parting a mix of reassigned windows into thin lines and a smooth haze.

Reassignment sharpens noise and echo as it does tones, into a web of lines that are not there. So
the energy of each small cell is shared out. Some stays where it is, some is drawn out along time
as a faint tone, and the rest is spread by nine blurs, which follow a burst along frequency and an
echo along time. A small network chooses the shares, so it can neither add energy nor erase any.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from fusion_core.results import Spectrogram
from fusion_core.transforms.cells import Cells, Floats
from fusion_core.transforms.haze_features import Evidence
from fusion_core.transforms.haze_network import shares_of
from fusion_core.transforms.neighbourhoods import smooth

# Standard deviations, in cells. Each blur in time is paired with each in frequency.
TIME_BLURS = (0.0, 1.0, 3.0)
FREQ_BLURS = (0.0, 1.2, 4.0)
TONE_BLUR = 4.0  # along time, with every bin apart
CONTEXT = 16  # cells; what lies farther away hardly bears on a cell

_CELL_WINDOWS = 0.33  # a cell's length, in middle windows. Its height is 1 / that window
_LEAST_CELL = 2  # points
_HANN_SECONDS, _HANN_HERTZ = 0.14, 0.58  # how a window blurs, in windows and in 1 / window
_TINY = np.float32(1e-30)


@dataclass(frozen=True, eq=False)
class Parted:
    """A mix whose noise has been softened.

    Attributes:
        picture: Its lines on their haze.
        lines, haze: The mean of either in each of the ``cells``.
    """

    picture: Spectrogram
    cells: Cells
    lines: Floats
    haze: Floats

    def softened(self, plain: Spectrogram) -> Spectrogram:
        """A shorter window's picture, with the haze in place of its grainy view of the noise."""
        cells, mix, window = self.cells, self.picture, plain.window or 0.0
        if min(mix.power.shape) < 2:
            return plain
        hertz, seconds = mix.freqs[1] - mix.freqs[0], mix.times[1] - mix.times[0]
        places = (plain.freqs - mix.freqs[0]) / hertz, (plain.times - mix.times[0]) / seconds
        in_time = _HANN_SECONDS * window / seconds / cells.frames
        in_freq = _HANN_HERTZ / window / hertz / cells.bins
        lines, haze = (
            cells.at(smooth(each, in_time, in_freq), *places) for each in (self.lines, self.haze)
        )
        gain = np.float32(math.sqrt(np.max(plain.full_scale / mix.full_scale)))
        return replace(plain, power=lines / (lines + haze + _TINY) * plain.power + gain * haze)


def cell_size(bins_per_unit: float, frames_per_window: float) -> tuple[int, int]:
    """A cell's bins and frames, where 1 / the middle window and that window span so many."""
    frames = _CELL_WINDOWS * frames_per_window
    return max(round(bins_per_unit), _LEAST_CELL), max(round(frames), _LEAST_CELL)


def part(mix: Spectrogram, evidence: Evidence) -> Parted:
    """The lines and the haze of ``mix``, whose power is overwritten."""
    cells, power = evidence.cells, mix.power
    bins, frames = (np.arange(size) for size in cells.shape)
    # Tones are held on strips, which are as long as a cell but one bin high.
    strips = Cells(1, cells.frames, cells.shape)
    strips_in_cells = Cells(cells.bins, 1, strips.map_shape[::-1])

    def by_cell(by_strip: Floats) -> Floats:
        return strips_in_cells.means(by_strip.T)

    before = strips.means(power)
    sharp, steady, *by_blur = shares_of(evidence.features(by_cell(before)))
    power *= cells.at_points(sharp)
    lines, tones = strips.means(power), before * cells.at_bins(steady, bins)
    # Those two shares were interpolated, so the rest is counted from what they really left.
    rest = np.maximum(by_cell(before - lines - tones), 0)
    haze = cells.at_bins(_spread(rest, by_blur), bins) + smooth(tones, TONE_BLUR, 0)
    power += cells.at_frames(haze, frames).T
    return Parted(mix, cells, by_cell(lines), by_cell(haze))


def _spread(rest: Floats, shares: list[Floats]) -> Floats:
    """``rest`` under every blur, in proportion to their ``shares``."""
    per_share, following = rest / (sum(shares) + _TINY), iter(shares)
    haze = np.zeros_like(rest)
    for in_time in TIME_BLURS:
        across = np.zeros_like(rest)
        for in_freq in FREQ_BLURS:
            across += smooth(per_share * next(following), 0, in_freq)
        haze += smooth(across, in_time, 0)
    return haze
