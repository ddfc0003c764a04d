"""The spectral peaks that the readout snaps to, placed more finely than a pixel or a cell."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from fusion_core.plot.colours import ColourScale
from fusion_core.plot.raster import Pieces, View, condense, emphasis
from fusion_core.results import Axis, between, join

_PER_COLUMN = 32
_MOST_COLUMNS = 1000
_APART_PIXELS = 6  # a peak is the highest this far above and below
_LOBE_ROWS = 32  # the most on each side; low on a log grid, a lobe has that many
_RIPPLE = 1.5  # a lobe's top may rise again by this factor
_FOOT = 0.003  # of its peak: where a lobe ends anyway


def peaks(
    pieces: Pieces, view: View, size: tuple[int, int], scale: ColourScale, *, tilted: bool
) -> dict[str, Any]:
    """The strongest peaks that show above the darkest colour, for each column in view.

    ``times`` is float64 seconds. ``freqs`` is float32 hertz, ``[column, peak]``, and 0 for none.
    """
    from scipy.ndimage import maximum_filter1d  # slow to import

    inside = between(pieces[0].freqs, view.low, view.high)
    rows = slice(max(inside.start - _LOBE_ROWS, 0), inside.stop + _LOBE_ROWS)
    width = min(size[0], _MOST_COLUMNS)
    cropped = (
        piece.take(rows, between(piece.times, *_around(piece.times, view))) for piece in pieces
    )
    picture = join([condense(piece, view, width) for piece in cropped])
    db = picture.to_db(floor=scale.floor) + (emphasis(picture.freqs)[:, None] if tilted else 0)
    reach = max(round(_APART_PIXELS * (inside.stop - inside.start) / size[1]), 1)
    is_peak = (db >= maximum_filter1d(db, 2 * reach + 1, axis=0)) & (db > scale.bottom)
    is_peak[(picture.freqs < view.low) | (picture.freqs > view.high)] = False
    strongest = np.argsort(np.where(is_peak, -db, np.inf), axis=0)[:_PER_COLUMN]
    freqs = _lobe_centres(
        picture.power / np.reshape(picture.full_scale, (-1, 1)), picture.freqs, strongest
    )
    freqs[~np.take_along_axis(is_peak, strongest, axis=0)] = 0
    return {
        "times": picture.times.astype("<f8").tobytes(),
        "freqs": freqs.T.astype("<f4").tobytes(),
    }


def _around(times: Axis, view: View) -> tuple[float, float]:
    """The view's span with a frame to spare, since a close view may hold no frame's centre."""
    step = float(times[1] - times[0]) if len(times) > 1 else np.inf
    return view.start - step, view.end + step


def _lobe_centres(level: NDArray[np.floating], freqs: Axis, rows: NDArray[np.intp]) -> Axis:
    """The centre of gravity of the lobe at each of ``rows``, which ends where the level rises."""
    widths = np.gradient(freqs) if len(freqs) > 1 else np.ones(1)
    peak = np.take_along_axis(level, rows, axis=0)
    mass = peak * widths[rows]
    moment = mass * freqs[rows]
    for direction in (-1, 1):
        lowest = peak
        for distance in range(1, _LOBE_ROWS + 1):
            beside = rows + direction * distance
            known = beside.clip(0, len(freqs) - 1)
            height = np.take_along_axis(level, known, axis=0)
            height[(beside != known) | (height > _RIPPLE * lowest) | (height < _FOOT * peak)] = 0
            if not height.any():
                break
            weight = height * widths[known]
            mass, moment = mass + weight, moment + weight * freqs[known]
            lowest = np.minimum(lowest, height)
    return moment / np.maximum(mass, 1e-300)
