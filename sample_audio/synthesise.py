"""Makes the clips in this folder. All are synthetic: none is a recording of anything.

Run ``python sample_audio/synthesise.py`` to write them again.
"""

from collections.abc import Callable
from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import NDArray
from scipy.signal import butter, lfilter, sosfilt

from fusion_core import experiments

Signal = NDArray[np.float64]


def _seconds(duration: float, rate: int) -> Signal:
    return np.arange(round(duration * rate)) / rate


def _gate(times: Signal, start: float, end: float, ramp: float) -> Signal:
    return np.sin(np.pi / 2 * np.clip(np.minimum(times - start, end - times) / ramp, 0, 1)) ** 2


def _phase(freqs: Signal, rate: int) -> Signal:
    return 2 * np.pi * np.cumsum(freqs) / rate


def _noise(size: int, band: tuple[float, float], rate: int, seed: int) -> Signal:
    white = np.random.default_rng(seed).normal(size=size)
    return np.asarray(sosfilt(butter(2, band, "bandpass", fs=rate, output="sos"), white))


def beats(_: int) -> Signal:
    """The paper's first figure."""
    return experiments.beats()


def bass(rate: int) -> Signal:
    """Plucked low notes, each damped just before the next."""
    times = _seconds(2.0, rate)
    signal = np.zeros(len(times))
    for index, pitch in enumerate([41.2, 55.0, 49.0, 61.7, 41.2]):
        start = 0.1 + 0.37 * index
        age = np.maximum(times - start, 0)
        for k in range(1, 14):
            partial = np.sin(2 * np.pi * k * pitch * age + k * k) * np.exp(-age * (1 + 0.8 * k)) / k
            signal += partial * _gate(times, start, start + 0.32, 0.006)
    return signal


def speech(rate: int) -> Signal:
    """A formant voice that says "pa ti ku sa de", with its bursts and closures."""
    times = _seconds(2.0, rate)
    pitch = np.interp(times, [0, 0.35, 0.7, 1.05, 1.5, 2], [150, 185, 205, 160, 180, 125])
    phase = _phase(pitch, rate)
    source = np.sum([np.cos(k * phase) / k for k in range(1, 30)], axis=0)
    syllables = [  # consonant's start, length and band; vowel's start, end and formants
        (0.08, 0.008, (300, 1800), 0.13, 0.36, (750, 1200, 2600)),
        (0.43, 0.012, (2500, 6000), 0.48, 0.68, (320, 2250, 3000)),
        (0.75, 0.012, (1000, 2500), 0.80, 1.02, (350, 850, 2400)),
        (1.08, 0.130, (3200, 7000), 1.22, 1.48, (750, 1250, 2650)),
        (1.54, 0.008, (1800, 5000), 1.56, 1.88, (480, 1900, 2600)),
    ]
    signal = np.zeros(len(times))
    for seed, (burst, length, band, start, end, formants) in enumerate(syllables):
        vowel = source * _gate(times, start, end, 0.015)
        for formant in formants:
            radius = np.exp(-np.pi * (70 + formant / 25) / rate)
            poles = [1, -2 * radius * np.cos(2 * np.pi * formant / rate), radius**2]
            vowel = lfilter([sum(poles)], poles, vowel)
        vowel = np.diff(vowel, prepend=0)
        hiss = _noise(len(times), band, rate, seed) * _gate(
            times, burst, burst + length, length / 4
        )
        signal += vowel / np.abs(vowel).max() + hiss * (0.08 if length > 0.1 else 0.5)
    return signal


def trill(rate: int) -> Signal:
    """Two whistles, then a fast trill of two close notes."""
    times = _seconds(0.9, rate)
    signal = np.zeros(len(times))
    for start, first, last in [(0.04, 3300, 3700), (0.20, 4900, 4500)]:
        freqs = np.interp(times, [start, start + 0.12], [first, last])
        signal += np.sin(_phase(freqs, rate)) * _gate(times, start, start + 0.12, 0.004)
    for start in np.arange(0.38, 0.84, 0.036):
        for freq in (3900, 4150):
            freqs = freq + 150 * np.clip((times - start) / 0.026, 0, 1)
            signal += 0.5 * np.sin(_phase(freqs, rate)) * _gate(times, start, start + 0.026, 0.003)
    return signal


def drums(rate: int) -> Signal:
    """Two close-voiced chords with short drum hits on top."""
    times = _seconds(2.0, rate)
    signal = np.zeros(len(times))
    for start, notes in [(0.1, (262, 330, 392, 440)), (1.05, (294, 349, 392, 494))]:
        for pitch in notes:
            for k in (1, 2, 3):
                partial = np.sin(2 * np.pi * k * pitch * times + pitch) * 0.1 / k**1.5
                signal += partial * _gate(times, start, start + 0.85, 0.008)
    for seed, start in enumerate([0.1, 0.4, 0.7, 0.76, 1.05, 1.35, 1.65, 1.71, 1.77]):
        age = np.maximum(times - start, 0)
        hit = _noise(len(times), (80, 3500), rate, seed) * np.exp(-age / 0.003) * 1.3
        signal += hit * (times >= start)
    return signal


def bats(rate: int) -> Signal:
    """Ultrasonic calls that level off and come faster, over another's steady calls."""
    times = _seconds(0.12, rate)
    signal = np.zeros(len(times))
    for start, length in [
        (0.005, 0.012),
        (0.032, 0.01),
        (0.054, 0.008),
        (0.071, 0.006),
        (0.084, 0.004),
        (0.093, 0.003),
        (0.1, 0.003),
        (0.106, 0.003),
    ]:
        freqs = 45_000 + 25_000 * np.exp(-np.maximum(times - start, 0) / 0.0012)
        signal += np.sin(_phase(freqs, rate)) * _gate(times, start, start + length, 0.0004)
    for start in (0.012, 0.066):
        for freq in (81_000, 82_500):
            signal += (
                0.25 * np.sin(2 * np.pi * freq * times) * _gate(times, start, start + 0.04, 0.0005)
            )
    return signal


CLIPS: dict[Callable[[int], Signal], int] = {
    beats: experiments.SAMPLE_RATE,
    bass: 4000,
    speech: 16_000,
    trill: 22_050,
    drums: 16_000,
    bats: 250_000,
}


def main() -> None:
    """Write each clip beside this script."""
    for make, rate in CLIPS.items():
        signal = make(rate)
        path = Path(__file__).with_name(f"{make.__name__}.flac")
        with soundfile.SoundFile(path, "w", rate, 1, "PCM_16") as file:
            file.comment = "Synthetic, made by Spectrogram Fusion's synthesise.py"
            file.write(0.7 * signal / np.abs(signal).max())


if __name__ == "__main__":
    main()
