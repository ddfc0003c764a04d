"""Each picture's distance from the ideal one, on sounds whose parts are known.

    python -m benchmarks.truth [--seeds N]

The peers need ctfr and ssqueezepy, from the ``benchmark`` extra.
"""

import argparse
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import ctfr
import numpy as np
import ssqueezepy

import fusion_core as fc
from benchmarks.report import print_table
from benchmarks.scenes import (
    BASIC_KINDS,
    FIRST_SEED,
    HOP,
    KINDS,
    N_FFT,
    RATE,
    WINDOWS,
    plain,
    scene,
)
from benchmarks.synthesis import Curve
from fusion_core.settings import Method

Painter = Callable[[Curve], fc.Spectrogram]


def _combined(samples: Curve, method: str) -> fc.Spectrogram:
    """One of ctfr's combinations of three windows, at its own defaults."""
    pictures = [plain(samples, window) for window in WINDOWS[::2]]
    # ctfr 0.1 means to bring them to equal energy itself, but drops the result.
    power = ctfr.ctfr_from_specs([each.power / each.power.mean() for each in pictures], method)
    return replace(pictures[0], power=power)


def _synchrosqueezed(samples: Curve, window: float) -> fc.Spectrogram:
    length = round(window * RATE)
    squeezed = ssqueezepy.ssq_stft(
        samples, np.hanning(length), N_FFT, length, HOP, RATE, padtype="zero"
    )[0]
    picture = plain(samples, window).take(slice(None), slice(squeezed.shape[1]))
    return replace(picture, power=np.abs(squeezed) ** 2)


def _reassigned(samples: Curve, window: float) -> fc.Spectrogram:
    return fc.reassigned_spectrogram(samples, RATE, window=window)


def _fused(samples: Curve, method: Method) -> fc.Spectrogram:
    return fc.fuse(samples, RATE, method=method).fused


# A column with several painters takes the one that is best on each kind.
COLUMNS: dict[str, list[Painter]] = {
    "plain, best of 5": [partial(plain, window=window) for window in WINDOWS],
    "ssqueezepy, best of 5": [partial(_synchrosqueezed, window=window) for window in WINDOWS],
    "ctfr swgm": [partial(_combined, method="swgm")],
    "ctfr lt": [partial(_combined, method="lt")],
    "reassigned, 70 ms": [partial(_reassigned, window=0.07)],
    "reassigned, best of 5": [partial(_reassigned, window=window) for window in WINDOWS],
    **{name: [partial(_fused, method=name)] for name in ("paper", "guided", "sharp", "adaptive")},
}


def distances(kind: str, seeds: range) -> list[float]:
    """Each column's mean distance on one kind of sound."""
    scenes = [scene(kind, seed) for seed in seeds]

    def mean(paint: Painter) -> float:
        return float(np.mean([each.distance(paint(each.samples)) for each in scenes]))

    return [min(map(mean, painters)) for painters in COLUMNS.values()]


def main() -> None:
    """Print the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=10, help="sounds of each kind")
    seeds = range(FIRST_SEED, FIRST_SEED + parser.parse_args().seeds)
    table = {kind: distances(kind, seeds) for kind in KINDS}
    for title, kinds in {"mean of the first seven": BASIC_KINDS, "mean of all": KINDS}.items():
        table[title] = np.mean([table[kind] for kind in kinds], axis=0).tolist()
    rows = [[title, *(f"{each:.4f}" for each in row)] for title, row in table.items()]
    print_table("Distance from the ideal picture", ["", *COLUMNS], rows)


if __name__ == "__main__":
    main()
