"""How far measurements lie from the truth, on sounds whose answers are known.

python -m benchmarks.measuring [--trials N]

Each sound is measured in a loose box on the long window's picture, the short one's and the fusions.
The truth is the same measurement of the ideal picture, which has the sound's power at each instant
at its instantaneous frequency. The plain pictures are computed on the fusion's own grid, so that
none of them loses by having fewer points.
"""

import argparse
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

import fusion_core as fc
from benchmarks.report import print_table
from fusion_core import Annotation, Measurement, measure_selection
from fusion_core.settings import Method

Values = NDArray[np.float64]

RATE = 8000
TIMES = np.arange(RATE) / RATE
LOOSE_SECONDS, LOOSE_HERTZ = 0.06, 100.0  # how far the box is drawn from the sound
FADE = 0.002
METHODS: tuple[Method, ...] = ("guided", "adaptive")
QUANTITIES = ("onset (ms)", "duration (ms)", "frequency (Hz)", "bandwidth (Hz)", "contour (Hz)")


@dataclass(frozen=True)
class Sound:
    """One component: its amplitude and frequency at each of `TIMES`.

    Attributes:
        neighbour: How many hertz above it another one, twice as strong, sounds with it.
    """

    amplitude: Values
    freq: Values
    neighbour: float | None = None

    @classmethod
    def of(
        cls, rng: np.random.Generator, seconds: float, glide: Callable[[Values], Values]
    ) -> "Sound":
        """A flat note at a random time and pitch. ``glide`` gives hertz for seconds since onset."""
        elapsed = TIMES - rng.uniform(0.25, 0.35)
        amplitude = np.clip(np.minimum(elapsed, seconds - elapsed) / FADE, 0, 1)
        return cls(amplitude, rng.uniform(1000, 2000) + glide(elapsed))

    def samples(self, rng: np.random.Generator, snr: float) -> Values:
        """With white noise, ``snr`` decibels below the sound while it lasts."""
        phase = 2 * np.pi * (np.cumsum(self.freq) / RATE + rng.uniform())
        noise = rng.normal(0, np.sqrt(0.5) * 10 ** (-snr / 20), len(TIMES))
        wave = np.sin(phase)
        if self.neighbour:
            wave += 2 * np.sin(phase + 2 * np.pi * self.neighbour * TIMES)
        return 0.1 * (self.amplitude * wave + noise)

    def box(self) -> Annotation:
        """A selection around it, which stops halfway to a neighbour."""
        times, freqs = TIMES[self.amplitude > 0], self.freq[self.amplitude > 0]
        span = times[0] - LOOSE_SECONDS, times[-1] + LOOSE_SECONDS
        above = self.neighbour / 2 if self.neighbour else LOOSE_HERTZ
        return Annotation(*span, freqs.min() - LOOSE_HERTZ, freqs.max() + above)

    def errors(self, found: Measurement) -> list[float]:
        """The absolute error of each of `QUANTITIES`."""

        def shares(values: Values) -> Values:
            weights = self.amplitude**2
            return np.quantile(values, [0.05, 0.5, 0.95], weights=weights, method="inverted_cdf")

        (onset, _, offset), (low, centre, high) = shares(TIMES), shares(self.freq)
        contour = found.contour
        sounding = np.interp(contour.times, TIMES, self.amplitude) == 1
        astray = (contour.freqs - np.interp(contour.times, TIMES, self.freq))[sounding]
        measured = [found.time_5, found.duration_90, found.centre_freq, found.bandwidth_90]
        off = np.abs(np.array(measured) - [onset, offset - onset, centre, high - low])
        return [*(off * [1000, 1000, 1, 1]), float(np.abs(astray).mean())]


KINDS: dict[str, Callable[[np.random.Generator], Sound]] = {
    "pip, 10–30 ms": lambda rng: Sound.of(rng, rng.uniform(0.01, 0.03), np.zeros_like),
    "note, 40–100 ms": lambda rng: Sound.of(rng, rng.uniform(0.04, 0.1), np.zeros_like),
    "note, 200–400 ms": lambda rng: Sound.of(rng, rng.uniform(0.2, 0.4), np.zeros_like),
    "note 80 Hz below a louder one": lambda rng: replace(
        Sound.of(rng, rng.uniform(0.2, 0.4), np.zeros_like), neighbour=80
    ),
    "glide, 1 kHz/s": lambda rng: Sound.of(rng, rng.uniform(0.1, 0.3), lambda t: 1000 * t),
    "sweep, 10 kHz/s": lambda rng: Sound.of(rng, rng.uniform(0.04, 0.08), lambda t: -10_000 * t),
    "trill, 20 a second": lambda rng: Sound.of(
        rng, rng.uniform(0.2, 0.4), lambda t: 80 * np.sin(2 * np.pi * 20 * t)
    ),
}


def pictures(samples: Values) -> dict[str, fc.Spectrogram]:
    """The pictures to compare, with the default windows."""
    long, short = fc.fuse(samples, RATE, same_grid=True, iterations=1).inputs
    found = {"long": long, "short": short}
    for method in METHODS:
        found[method] = fc.fuse(samples, RATE, method=method).fused
    return found


def mean_errors(kind: str, snr: float, trials: int) -> dict[str, Values]:
    """Each picture's mean absolute error of each of `QUANTITIES`."""
    errors = defaultdict(list)
    for seed in range(trials):
        rng = np.random.default_rng([seed, list(KINDS).index(kind)])
        sound = KINDS[kind](rng)
        for name, picture in pictures(sound.samples(rng, snr)).items():
            errors[name].append(sound.errors(measure_selection(picture, sound.box())))
    return {name: np.mean(rows, axis=0) for name, rows in errors.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=20, help="sounds of each kind")
    trials = parser.parse_args().trials
    for snr in (40, 10):
        by_kind = {kind: mean_errors(kind, snr, trials) for kind in KINDS}
        names = list(next(iter(by_kind.values())))
        by_kind["mean"] = {
            name: np.mean([errors[name] for errors in by_kind.values()], axis=0) for name in names
        }
        rows = [
            [
                kind,
                *(
                    " / ".join(f"{e:.1f}" for e in each)
                    for each in zip(*errors.values(), strict=True)
                ),
            ]
            for kind, errors in by_kind.items()
        ]
        title = f"Mean absolute error at {snr} dB SNR: {' / '.join(names)}"
        print_table(title, ["sound", *QUANTITIES], rows)


if __name__ == "__main__":
    main()
