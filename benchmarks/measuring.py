"""How far measurements lie from the truth, on sounds whose answers are known.

python -m benchmarks.measuring [--trials N]

Each sound is measured in a loose box on the long window's picture, the short one's and the fusions.
The truth is the same measurement of the ideal picture, which has the sound's power at each instant
at its instantaneous frequency. The plain pictures are computed on the fusion's own grid, so that
none of them loses by having fewer points.

The last table measures steady sines that lie anywhere between two rows of the grid.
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
from fusion_core.settings import GRIDS, Grid, Method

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


def sine_errors(method: Method, grid: Grid) -> list[float]:
    """The worst errors over 24 sines at 40 dB SNR: in rows and in dB, on the grid and finer."""
    rng, half = np.random.default_rng(0), TIMES[: RATE // 2]
    hertz = rng.uniform(100, 3800, 24)
    tones = np.concatenate([0.5 * np.sin(2 * np.pi * each * half) for each in hertz])
    samples = tones + rng.normal(0, 0.5 * np.sqrt(0.5) / 100, len(tones))
    marks = [Annotation(at / 2 + 0.15, at / 2 + 0.35) for at in range(len(hertz))]
    settings = fc.Settings(method=method, grid=grid)
    rows = fc.measure_annotations(samples, RATE, marks, settings=settings)
    freqs = fc.Fuser(samples, RATE, settings).grids.freqs
    spacing, level = np.interp(hertz, freqs, np.gradient(freqs)), 20 * np.log10(0.5)
    read = np.array([[r.peak_freq, r.fine_peak_freq, r.peak_level, r.fine_level] for r in rows]).T
    return list(np.abs([*((read[:2] - hertz) / spacing), *(read[2:] - level)]).max(axis=1))


def print_sines() -> None:
    """How much finer than the grid the fine peak is."""
    rows = [
        [method, grid, *(f"{error:.3f}" for error in sine_errors(method, grid))]
        for method in METHODS
        for grid in GRIDS
    ]
    headings = ["peak (rows)", "fine peak (rows)", "level (dB)", "fine level (dB)"]
    print_table("Worst error for a steady sine", ["method", "grid", *headings], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=20, help="sounds of each kind")
    trials = parser.parse_args().trials
    clean, noisy = ({kind: mean_errors(kind, snr, trials) for kind in KINDS} for snr in (40, 10))
    names = list(next(iter(clean.values())))

    def mean_of(by_kind: dict[str, dict[str, Values]]) -> dict[str, Values]:
        return {name: np.mean([each[name] for each in by_kind.values()], axis=0) for name in names}

    errors = clean | {"mean": mean_of(clean), "mean at 10 dB SNR": mean_of(noisy)}
    for at, quantity in enumerate(QUANTITIES):
        rows = [[kind, *(f"{each[n][at]:.1f}" for n in names)] for kind, each in errors.items()]
        print_table(f"Mean absolute error of the {quantity}", ["sound", *names], rows)
    print_sines()


if __name__ == "__main__":
    main()
