"""Sharper must not mean invented: energy placed where the signal has none.

python -m benchmarks.artefacts
"""

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

import numpy as np

from benchmarks.report import print_table
from fusion_core import Spectrogram, experiments
from fusion_core.experiments import MIXTURES, SPEECH
from fusion_core.experiments.parts import Part, build, misplaced
from fusion_core.measures import concentration_error, ratio_db

NAMES = (
    "long",
    "short",
    "geometric",
    "reassigned 100 ms",
    "reassigned 55 ms",
    "paper",
    "guided",
    "sharp",
    "adaptive",
)
RATE = SPEECH.sample_rate
# Tones at several places between two bins and two frames, so that no lucky alignment decides.
OFFSETS = [(0.0, 0.0), (2.0, 0.007), (3.9, 0.013), (5.5, 0.019)]

Measure = Callable[[str], float]


def _picture(name: str, parts: list[Part]) -> Spectrogram:
    return experiments.picture(name, build(parts, 1.0, RATE), SPEECH)


def _energy(picture: Spectrogram, *box: float | None) -> float:
    return float(picture.crop(*box).power.sum(dtype=np.float64))


def before_onset(name: str) -> float:
    """Energy more than 10 ms before a tone starts, against its first 100 ms, in dB."""
    levels = []
    for hertz, late in OFFSETS:
        onset = 0.4 + late
        picture = _picture(name, [Part("tone", onset, 0.9, 1000 + hertz)])
        levels.append(
            ratio_db(_energy(picture, 0, onset - 0.01), _energy(picture, onset, onset + 0.1))
        )
    return max(levels)


def crossed(apart: float) -> Measure:
    """Two 40 ms notes 10 ms apart: each one's pitch at the other's time, against both, in dB."""

    def measure(name: str) -> float:
        levels = []
        for hertz, late in OFFSETS:
            first = Part("tone", 0.4 + late, 0.44 + late, 1000 + hertz)
            second = Part("tone", 0.45 + late, 0.49 + late, first.freq + apart)
            picture = _picture(name, [first, second])
            true, false = (
                sum(_energy(picture, a.start, a.end, b.freq - 12, b.freq + 12) for a, b in pairs)
                for pairs in (
                    [(first, first), (second, second)],
                    [(first, second), (second, first)],
                )
            )
            levels.append(ratio_db(false, true))
        return max(levels)

    return measure


def chirp(slope: float) -> Measure:
    """The percentage of a chirp's energy more than two bins and one frame off its line."""

    def measure(name: str) -> float:
        length = min(0.8, 3000 / slope)
        parts = [Part("chirp", 0.1, 0.1 + length, 500, 500 + slope * length)]
        return 100 * misplaced(_picture(name, parts), parts)

    return measure


def weak_neighbour(apart: float) -> Measure:
    """What a tone 15 dB below a steady neighbour gains or loses, in dB, at worst."""

    def measure(name: str) -> float:
        errors = []
        for hertz, _ in OFFSETS:
            strong = Part("tone", 0, 1, 1000 + hertz)
            weak = replace(strong, freq=strong.freq + apart)
            signal = build([strong], 1, RATE) + 10 ** (-15 / 20) * build([weak], 1, RATE)
            picture = experiments.picture(name, signal, SPEECH)
            levels = (_energy(picture, 0.3, 0.7, p.freq - 8, p.freq + 8) for p in (weak, strong))
            errors.append(ratio_db(*levels) + 15)
        return max(errors, key=abs)

    return measure


def in_noise(snr: float) -> Measure:
    """E at 15.6 Hz on 20 mixtures in white noise."""

    def measure(name: str) -> float:
        errors = []
        for seed in range(20):
            packets = experiments.mixture(seed)
            signal = experiments.render(packets)
            signal += np.random.default_rng(seed).normal(
                0, signal.std() / 10 ** (snr / 20), len(signal)
            )
            errors.append(
                concentration_error(experiments.picture(name, signal, MIXTURES), packets, 15.6)
            )
        return float(np.mean(errors))

    return measure


def noise_as_lines(name: str) -> float:
    """The percentage of white noise's energy in the brightest tenth of the picture."""
    noise = np.random.default_rng(0).normal(size=2 * RATE)
    power = np.sort(experiments.picture(name, noise, SPEECH).crop(0.2, 1.8).power, axis=None)
    return float(100 * power[-len(power) // 10 :].sum() / power.sum())


def click_as_line(name: str) -> float:
    """The percentage of a click's energy within one frame of it, at worst."""
    clicks = (Part("click", 0.5 + late) for _, late in OFFSETS)
    return min(100 * (1 - misplaced(_picture(name, [each]), [each])) for each in clicks)


def trill_as_curve(name: str) -> float:
    """The percentage of a trill's energy within two bins and one frame of its zigzag."""
    corners = [(0.2 + k / 24, 1800 + 400 * (k % 2)) for k in range(15)]
    parts = [Part("chirp", a, b, low, high) for (a, low), (b, high) in pairwise(corners)]
    times = np.arange(RATE) / RATE
    freq = np.interp(times, *np.transpose(corners))
    trill = np.sin(2 * np.pi * np.cumsum(freq) / RATE)
    picture = experiments.picture(name, trill, SPEECH).crop(0.3, 0.7)
    return 100 * (1 - misplaced(picture, [each for each in parts if 0.25 < each.start < 0.72]))


def main() -> None:
    """Print the table."""
    rows: dict[str, tuple[Measure, str]] = {
        "Before an onset (dB)": (before_onset, ".0f"),
        **{f"Crossed notes, {hz} Hz apart (dB)": (crossed(hz), ".0f") for hz in (40, 80)},
        **{f"Chirp of {s} Hz/s, misplaced (%)": (chirp(s), ".1f") for s in (500, 3000, 15000)},
        **{f"Weak tone {hz} Hz away (dB)": (weak_neighbour(hz), "+.0f") for hz in (20, 25, 40)},
        **{f"E at {snr} dB SNR": (in_noise(snr), ".3f") for snr in (20, 10, 0)},
        "Noise in the brightest tenth (%)": (noise_as_lines, ".0f"),
        "A click on its line (%)": (click_as_line, ".0f"),
        "A trill on its curve (%)": (trill_as_curve, ".0f"),
    }
    table = [
        [title, *(format(row(name), form) for name in NAMES)] for title, (row, form) in rows.items()
    ]
    print_table("Artefacts", ["", *NAMES], table)


if __name__ == "__main__":
    main()
