"""How good the suggested settings are, how steady, and how quick.

python -m benchmarks.suggest [--only search|nuisances|speed] [--seeds 100 101]
"""

import argparse
import tempfile
import time
import timeit
from collections.abc import Callable, Sequence
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
import scipy.fft
import soxr
from numpy.typing import NDArray

import fusion_core as fc
from benchmarks import scenes
from benchmarks.report import print_machine, print_table, speech
from fusion_core.fusion.suggest import suggest_opening, suggest_settings
from fusion_core.measures import distance, ideal_picture

Samples = NDArray[np.floating]
Pair = tuple[float, float]

# How many times as fast a scene is played, and the sample rate that it is recorded at.
CONDITIONS = {
    "infrasound": (1 / 100, 100),
    "low": (1 / 7, 4000),
    "as made": (1, 8000),
    "audible": (1.7, 44_100),
    "ultrasound": (23, 384_000),
}
# The search, in the scene's own seconds: half octaves, at ratios of 4, 8 and 16.
_LENGTHS = 0.005 * 2 ** (np.arange(13) / 2)
PAIRS = [(_LENGTHS[a], _LENGTHS[b]) for a in range(6, 13) for b in range(9) if a - b in (4, 6, 8)]
_TIME_BLUR, _FREQ_BLUR = 0.005, 8.0
_DURATION = len(scenes.TIMES) / scenes.RATE


class Trial:
    """A scene played ``speed`` times as fast, and recorded at ``rate``."""

    def __init__(self, kind: str, seed: int, speed: float, rate: int) -> None:
        scene = scenes.scene(kind, seed)
        self.speed, self.rate = speed, rate
        self.samples = soxr.resample(scene.samples, scenes.RATE * speed, rate, "VHQ")
        freqs, times = np.arange(0, scenes.RATE / 2, 2.0), np.arange(0, _DURATION, 0.001)
        self._ideal = _blurred(ideal_picture(scene.parts, scenes.RATE, freqs, times), 1)

    def distance(self, windows: Sequence[float]) -> float:
        """Of the adaptive picture of the scene's whole band, with these windows in seconds."""
        top = scenes.RATE / 2 * self.speed
        result = fc.fuse(self.samples, self.rate, windows=windows, max_freq=top, method="adaptive")
        return distance(_blurred(result.fused, self.speed), self._ideal, time_blur=0, freq_blur=0)

    def search(self) -> dict[Pair, float]:
        """The distance of every pair of the search."""
        return {pair: self.distance(np.divide(pair, self.speed).tolist()) for pair in PAIRS}


def _blurred(picture: fc.Spectrogram, speed: float) -> fc.Spectrogram:
    """The blurred picture on one grid for all windows, in the scene's own seconds and hertz.

    On its own grid a coarse picture would be flattered, since its ideal is made as coarse.
    """

    def spread(source: Samples, target: Samples, blur: float) -> NDArray[np.float32]:
        weights = np.exp(-0.5 * np.minimum(((target[:, None] - source) / blur) ** 2, 60))
        return np.asarray(weights, np.float32)

    freqs, times = np.arange(0, 0.95 * scenes.RATE / 2, _FREQ_BLUR), np.arange(0, 2, _TIME_BLUR)
    power = spread(picture.freqs / speed, freqs, _FREQ_BLUR) @ picture.power
    power = power @ spread(picture.times * speed, times, _TIME_BLUR).T
    return fc.Spectrogram(power.astype(np.float32), freqs, times)


def _trials(seeds: Sequence[int], kind: str) -> list[tuple[str, Trial]]:
    """A trial for each seed. Kinds and seeds take the recording conditions in turn."""
    names = list(CONDITIONS)
    chosen = [names[(list(scenes.KINDS).index(kind) + seed) % len(names)] for seed in seeds]
    return [
        (name, Trial(kind, seed, *CONDITIONS[name]))
        for name, seed in zip(chosen, seeds, strict=True)
    ]


def search(seeds: Sequence[int]) -> None:
    """The suggested windows' distance beside that of each scene's best pair."""
    found = []
    for kind in scenes.KINDS:
        for condition, trial in _trials(seeds, kind):
            ours = trial.distance(suggest_settings(trial.samples, trial.rate).windows)
            found.append((kind, condition, ours, min(ours, *trial.search().values())))
    kinds, conditions, ours_all, best_all = map(np.array, zip(*found, strict=True))
    groups = {kind: kinds == kind for kind in scenes.KINDS}
    groups |= {name: conditions == name for name in CONDITIONS} | {"all": kinds == kinds}
    rows = []
    for name, inside in groups.items():
        suggested, best = ours_all[inside], best_all[inside]
        ratios = suggested / best
        means = f"{suggested.mean():.4f}", f"{best.mean():.4f}"
        within = f"{(ratios <= 1.25).sum()} of {len(ratios)}"
        rows.append([name, *means, f"{ratios.mean():.2f}", f"{ratios.max():.2f}", within])
    header = ["Scenes", "Suggested", "Best", "Mean ratio", "Worst", "Within 1.25"]
    print_table(f"Distance from the ideal, against the best of {len(PAIRS)} pairs", header, rows)


def _noise(size: int, gain: Callable[[Samples], NDArray[np.generic]]) -> Samples:
    """Noise of unit power, shaped by a gain at each share of the sample rate."""
    white = scipy.fft.rfft(np.random.default_rng(0).standard_normal(size))
    noise = scipy.fft.irfft(white * gain(np.fft.rfftfreq(size)), size)
    return np.asarray(noise / noise.std())


def _hum(sound: Samples, rate: float) -> Samples:
    turns = 50 * np.arange(len(sound)) / rate
    hum = np.sum([np.sin(2 * np.pi * k * turns + k) / k for k in range(1, 8)], axis=0)
    return np.asarray(sound + 10 ** (10 / 20) * sound.std() * hum / hum.std())


def _rumble(sound: Samples, rate: float) -> Samples:
    rumble = _noise(len(sound), lambda share: 1 / (1 + (share * rate / 30) ** 2))
    return np.asarray(sound + 10 * sound.std() * rumble)


def _hiss(sound: Samples, rate: float) -> Samples:
    return np.asarray(sound + 10 ** (-10 / 20) * sound.std() * _noise(len(sound), np.ones_like))


def _cut_off(sound: Samples, rate: float) -> Samples:
    spectrum = scipy.fft.rfft(sound) * (np.fft.rfftfreq(len(sound)) < 0.36)
    return np.asarray(scipy.fft.irfft(spectrum, len(sound)))


def _in_silence(sound: Samples, rate: float) -> Samples:
    return np.pad(sound, (round(97.3 * rate), round(80 * rate)))


NUISANCES: dict[str, Callable[[Samples, float], Samples]] = {
    "50 Hz hum with 6 overtones, 10 dB above the sound": _hum,
    "Rumble below 30 Hz, 20 dB above the sound": _rumble,
    "A DC offset of 10 times the peak": lambda sound, rate: sound + 10 * abs(sound).max(),
    "White noise, 10 dB below the sound": _hiss,
    "A cut-off at 72% of the band": _cut_off,
    "3 minutes of silence around it": _in_silence,
}


def nuisances(seeds: Sequence[int]) -> None:
    """How far each nuisance moves the suggested windows."""
    sounds = [scenes.scene(kind, seed).samples for kind, seed in product(scenes.KINDS, seeds)]
    clean = np.array([suggest_settings(sound, scenes.RATE).windows for sound in sounds])
    rows = []
    for name, spoil in NUISANCES.items():
        spoilt = [suggest_settings(spoil(sound, scenes.RATE), scenes.RATE) for sound in sounds]
        ratios = np.array([settings.windows for settings in spoilt]) / clean
        moved = np.maximum(ratios, 1 / ratios).max(axis=1)
        near = f"{(moved < 1.34).sum()} of {len(moved)}"
        rows.append([name, (moved == 1).sum(), near, f"{moved.max():.2f}"])
    header = ["Added", "Unchanged", "Within a third", "Largest factor"]
    print_table("The suggested windows with a nuisance", header, rows)


def _processor_time(task: Callable[[], object]) -> float:
    return min(timeit.repeat(task, timer=time.process_time, number=1, repeat=3))


def speed(seeds: Sequence[int]) -> None:
    """The time taken, on a stereo recording that is mapped from a file as a long upload is."""
    rate, rows = 44_100, []
    minute = np.stack([speech(60, rate, seed) for seed in (seeds[0], seeds[0] + 1)], axis=1)
    for minutes in (1, 60):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "samples")
            with path.open("wb") as file:
                for _ in range(minutes):
                    minute.tofile(file)
            samples = np.memmap(path, np.float32, "r").reshape(-1, 2).T
            settings = suggest_settings(samples, rate)
            tasks = partial(suggest_settings), partial(suggest_opening, settings=settings)
            times = [_processor_time(partial(task, samples, rate)) for task in tasks]
            rows.append([f"{minutes} min", *(f"{seconds:.2f} s" for seconds in times)])
    print_table(
        "Processor time at 44.1 kHz", ["Length", "suggest_settings", "suggest_opening"], rows
    )


def main() -> None:
    """Run the parts that the command line names, or all."""
    parts = {part.__name__: part for part in (search, nuisances, speed)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=list(parts))
    parser.add_argument("--seeds", type=int, nargs="+", default=[100])
    arguments = parser.parse_args()
    print_machine()
    for name in [arguments.only] if arguments.only else parts:
        parts[name](arguments.seeds)


if __name__ == "__main__":
    main()
