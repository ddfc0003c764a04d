"""Other ways to sharpen or rescale a spectrogram, to set beside a fusion."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from fusion_core import checks
from fusion_core.errors import SettingsError
from fusion_core.fusion import calibration
from fusion_core.fusion import tile as methods
from fusion_core.fusion.estimate import check_grid
from fusion_core.fusion.from_audio import spectrogram
from fusion_core.fusion.fuser import Fuser
from fusion_core.fusion.tile import Tile
from fusion_core.results import Power, Spectrogram, join
from fusion_core.runtime import pool
from fusion_core.runtime.memory import room_for
from fusion_core.settings import Settings
from fusion_core.solver import tiling
from fusion_core.transforms.scales import mel_frequencies
from fusion_core.transforms.stft import window_samples

_SMALLER = "Use a shorter span, a narrower frequency range or coarser steps."


def geometric_mean(
    samples: ArrayLike,
    sample_rate: float,
    settings: Settings | None = None,
    *,
    start: float | None = None,
    end: float | None = None,
) -> Spectrogram:
    """The weighted geometric mean of the settings' windows, on the grid that `fuse` would use."""
    fuser = Fuser(samples, sample_rate, settings)
    weights = checks.shares(fuser.settings.weights, len(fuser.settings.windows))

    def paint(tile: Tile, rows: slice, frames: slice) -> Power:
        powers = (tile.finest(window) for window in fuser.settings.windows)
        return tile.on_target(methods.geometric_mean(powers, weights))[rows, frames]

    return _on_fusion_grid(fuser, paint, start, end)


def reassigned_spectrogram(
    samples: ArrayLike,
    sample_rate: float,
    settings: Settings | None = None,
    *,
    window: float | None = None,
    start: float | None = None,
    end: float | None = None,
) -> Spectrogram:
    """The classic reassigned spectrogram, on the grid that `fuse` would use.

    ``window`` is in seconds, and at most the settings' longest, which is the default.
    """
    fuser = Fuser(samples, sample_rate, settings)
    longest = fuser.layout.long.window
    length = longest if window is None else checks.number("window", window)
    if length > longest:
        raise SettingsError(
            f"window is {length:g} s, longer than the settings' longest, {longest:g} s. "
            "Shorten it, or put it among the settings' windows."
        )
    window_samples(length, fuser.layout.sample_rate)

    def paint(tile: Tile, rows: slice, frames: slice) -> Power:
        return tile.on_target(tile.reassigned(length, smooth=False).power)[rows, frames]

    return replace(_on_fusion_grid(fuser, paint, start, end), window=length)


def mel_spectrogram(
    samples: ArrayLike,
    sample_rate: float,
    window: float = 0.04,
    hop: float | None = None,
    n_fft: int | None = None,
    *,
    n_mels: int = Settings.n_mels,
    max_freq: float | None = None,
) -> Spectrogram:
    """The usual mel spectrogram: triangular filters of height 1 over one `spectrogram`.

    The filters are centred on the frequencies of a mel fusion. One that is narrower than the
    bins' spacing may catch no bin, and its band is then empty.
    """
    plain = spectrogram(samples, sample_rate, window, hop, n_fft)
    top = min(sample_rate / 2, checks.number("max_freq", max_freq or sample_rate))
    centres = mel_frequencies(n_mels, top)
    cells = len(centres) * (len(plain.times) + len(plain.freqs))
    check_grid(cells, _SMALLER)
    with room_for(8 * cells, _SMALLER):
        corners = np.r_[-centres[1], centres, 2 * centres[-1] - centres[-2]]
        filters = np.array(
            [np.interp(plain.freqs, corners[m : m + 3], [0, 1, 0]) for m in range(len(centres))],
            np.float32,
        )
        # A wide filter catches a tone's whole main lobe: 1.5 bins of the unpadded transform.
        lobe = 1.5 / window / plain.freqs[1]
        scale = plain.full_scale * np.clip(filters.sum(axis=1, dtype=np.float64), 1, lobe)
        return Spectrogram(filters @ plain.power, centres, plain.times, window, scale)


def _on_fusion_grid(
    fuser: Fuser, paint: calibration.Painter, start: float | None, end: float | None
) -> Spectrogram:
    layout = fuser.layout
    cells = fuser.cost(start, end).cells
    check_grid(cells, _SMALLER)
    scale, rows = calibration.full_scale(layout, paint), layout.padded_rows(layout.rows)

    def piece(frames: range) -> Spectrogram:
        padded = range(max(frames.start - 1, 0), min(frames.stop + 1, layout.n_frames))
        tile = Tile(layout, fuser.samples, padded, rows)
        power = paint(tile, tiling.within(layout.rows, rows), tiling.within(frames, padded))
        return Spectrogram(power, layout.freqs, layout.times(frames), None, scale)

    tiles = layout.tiles(layout.frames_between(start, end), pool.worker_count())
    with room_for(8 * cells, _SMALLER):
        return join(list(pool.ordered_map(piece, tiles)))
