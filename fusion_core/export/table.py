"""The fused picture as CSV: a row per time, a column per frequency, in decibels."""

import warnings
from collections.abc import Callable, Iterable
from functools import partial

import numpy as np

from fusion_core.errors import SettingsError
from fusion_core.plot.display import Display, checked_display
from fusion_core.results import FusionResult, pieces_of
from fusion_core.runtime.files import Destination, writing
from fusion_core.runtime.pool import stop_if_abandoned

SPREADSHEET_COLUMNS = 16_384


def save_csv(
    result: FusionResult | Iterable[FusionResult],
    destination: Destination,
    display: Display | None = None,
    *,
    warn: Callable[[str], None] | None = None,
) -> None:
    """Save the fused levels in dB, with a row per frame and a column per frequency.

    Args:
        result: What `fuse` returns, or the consecutive pieces from `fuse_tiles`.
        destination: A path or a binary file. A path keeps its old content if saving fails.
        display: Only its ``show_freqs`` counts. None saves the whole band.
        warn: Called with a notice if the table is too wide for a spreadsheet. None makes that a
            Python warning. The file is whole either way.

    Raises:
        FusionError: For a band without a frequency, or a file that cannot be written.

    Examples:
        >>> import io, numpy as np, fusion_core as fc
        >>> file = io.BytesIO()
        >>> fc.save_csv(fc.fuse(np.zeros(800), 8000), file, fc.Display(show_freqs=(0, 10)))
        >>> file.getvalue().decode().splitlines()[:2]
        ['time_s,0,7.8125', '0,-200.00,-200.00']
    """
    band = checked_display(display).show_freqs or (None, None)
    with writing(destination) as file:
        for index, piece in enumerate(pieces_of(result)):
            stop_if_abandoned()
            picture = piece.fused.crop(None, None, *band)
            if not len(picture.freqs):
                raise SettingsError("No fused frequency lies in the band shown. Widen it.")
            if index == 0:
                names = ["time_s", *(f"{freq:.9g}" for freq in picture.freqs)]
                file.write(",".join(names).encode() + b"\n")
            rows = np.column_stack([picture.times, picture.to_db().T])
            np.savetxt(file, rows, ["%.10g"] + ["%.2f"] * len(picture.freqs), ",")
    if notice := width_notice(len(picture.freqs)):
        (warn or partial(warnings.warn, stacklevel=2))(notice)


def width_notice(n_freqs: int) -> str | None:
    """What to say of a table with this many frequencies, if a spreadsheet would cut it off."""
    if n_freqs + 1 <= SPREADSHEET_COLUMNS:
        return None
    return (
        f"The CSV has {n_freqs + 1:,} columns, and Excel opens only the first "
        f"{SPREADSHEET_COLUMNS:,}. For a spreadsheet, narrow the band or use the mel grid."
    )
