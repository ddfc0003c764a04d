"""The fused picture as CSV: a row per time, a column per frequency, in decibels."""

from collections.abc import Iterable

import numpy as np

from fusion_core.errors import SettingsError
from fusion_core.plot.display import Display
from fusion_core.results import FusionResult, pieces_of
from fusion_core.runtime.files import Destination, writing
from fusion_core.runtime.pool import stop_if_abandoned


def save_csv(
    result: FusionResult | Iterable[FusionResult],
    destination: Destination,
    display: Display | None = None,
) -> None:
    """Write a result, or its consecutive pieces. Of ``display``, only ``show_freqs`` counts."""
    band = (display or Display()).show_freqs or (None, None)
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
