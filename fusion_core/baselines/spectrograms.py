"""Other ways to sharpen or rescale a spectrogram, to set beside a fusion."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from fusion_core import checks
from fusion_core.audio.arguments import takes_audio
from fusion_core.errors import SettingsError
from fusion_core.fusion import calibration
from fusion_core.fusion.fuser import Fuser
from fusion_core.fusion.tile import Tile, weighted_product
from fusion_core.results import Power, Spectrogram
from fusion_core.runtime import pool
from fusion_core.runtime.limits import check_cells
from fusion_core.runtime.memory import room_for
from fusion_core.settings import Settings, band_top
from fusion_core.solver import tiling
from fusion_core.transforms.scales import mel_frequencies
from fusion_core.transforms.stft import spectrogram, window_samples

_SMALLER = "Use a shorter span, a narrower frequency range or coarser steps."


@takes_audio
def geometric_mean(
    samples: ArrayLike,
    sample_rate: float,
    settings: Settings | None = None,
    *,
    start: float | None = None,
    end: float | None = None,
) -> Spectrogram:
    """The weighted geometric mean of the settings' windows, on the grid that `fuse` would use.

    Args:
        samples: 1-D or ``[channel, sample]``; or an `Audio`, in place of this and the rate.
        sample_rate: In hertz.
        settings: The windows, weights and grid. None is the defaults.
        start: Compute only from this second on.
        end: Compute only up to this second.

    Returns:
        The picture, with calibrated levels.
    """
    fuser = Fuser(samples, sample_rate, settings)

    def paint(tile: Tile, rows: slice, frames: range) -> Power:
        powers = (tile.canonical(window) for window in fuser.settings.windows)
        return tile.on_target(weighted_product(powers, tile.weights))[tile.place_of(rows, frames)]

    return _on_fusion_grid(fuser, paint, start, end)


@takes_audio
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

    Args:
        samples: 1-D or ``[channel, sample]``; or an `Audio`, in place of this and the rate.
        sample_rate: In hertz.
        settings: The grid. None is the defaults.
        window: In seconds, and at most the settings' longest, which is the default.
        start: Compute only from this second on.
        end: Compute only up to this second.

    Returns:
        The picture, with calibrated levels.
    """
    fuser = Fuser(samples, sample_rate, settings)
    longest = fuser.grids.long.window
    length = longest if window is None else checks.number("window", window)
    if length > longest:
        raise SettingsError(
            f"window is {length:g} s, longer than the settings' longest, {longest:g} s. "
            "Shorten it, or put it among the settings' windows."
        )
    window_samples(length, fuser.grids.sample_rate)

    def paint(tile: Tile, rows: slice, frames: range) -> Power:
        return tile.on_target(tile.reassigned(length, smooth=False).power)[
            tile.place_of(rows, frames)
        ]

    return replace(_on_fusion_grid(fuser, paint, start, end), window=length)


@takes_audio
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

    Args:
        samples: 1-D or ``[channel, sample]``; or an `Audio`, in place of this and the rate.
        sample_rate: In hertz.
        window: The window's length in seconds.
        hop: The frames' distance in seconds. None is a quarter of the window.
        n_fft: The transform's size in samples. None is the window's.
        n_mels: The number of filters.
        max_freq: The last filter's centre in hertz. None is half the sample rate.

    Returns:
        The picture, with calibrated levels.
    """
    plain = spectrogram(samples, sample_rate, window, hop, n_fft)
    top = band_top(checks.number("max_freq", max_freq) if max_freq else None, sample_rate)
    centres = mel_frequencies(n_mels, top)
    cells = len(centres) * (len(plain.times) + len(plain.freqs))
    check_cells(cells, _SMALLER)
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
    grids, wanted = fuser.grids, fuser.frames_between(start, end)
    cells = fuser.cost(start, end).cells
    check_cells(cells, _SMALLER)
    scale, rows = calibration.full_scale_on(grids, paint), grids.padded_rows(grids.rows)

    def piece(frames: range) -> tiling.Piece:
        padded = range(max(frames.start - 1, 0), min(frames.stop + 1, grids.n_frames))
        power = grids.on_freqs(paint(Tile(grids, fuser.signal, padded, rows), grids.rows, frames))
        return tiling.Piece((Spectrogram(power, grids.freqs, grids.times(frames), None, scale),))

    with room_for(4 * cells, _SMALLER):
        tiles = grids.tiles(wanted, pool.worker_count())
        return tiling.whole(piece, tiles, [len(wanted)]).pictures[0]
