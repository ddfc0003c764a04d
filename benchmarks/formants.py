"""The formant tracker beside Praat's Burg method: ``python -m benchmarks.formants [RECORDING...]``.

Without recordings it measures the error on made vowels. With them, it lists the vowels on which
the two disagree, and can draw each on a wideband spectrogram.
"""

import argparse
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import scipy.signal
from matplotlib.figure import Figure

import fusion_core as fc
from benchmarks import peers
from benchmarks.report import print_table
from benchmarks.voices import Floats
from benchmarks.vowels import CEILINGS, RATE, SECONDS, Vowel, vowels

_SEEDS = (101, 102, 103)  # others than those that it was tuned on
_MIDDLE = np.arange(0.15, SECONDS - 0.145, 0.01)
_LARGE = 0.15  # a disagreement, as a share of Praat's value
_NUCLEUS = np.arange(-0.02, 0.021, 0.01)  # seconds around a vowel's loudest moment


def _praat(samples: Floats, rate: int, ceiling: float, count: float = 5) -> fc.FormantTrack:
    rows = peers.praat_formants(samples, rate, ceiling, count)
    return fc.FormantTrack(rows[0], rows[1:])


TRACKERS: dict[str, Callable[[Vowel], fc.FormantTrack]] = {
    "ours": lambda vowel: fc.track_formants(vowel.samples, RATE),
    "Praat": lambda vowel: _praat(vowel.samples, RATE, 5500),
    "Praat, told the voice": lambda vowel: _praat(vowel.samples, RATE, CEILINGS[vowel.voice]),
}


def errors(name: str, made: list[Vowel]) -> Floats:
    """``[vowel, formant, frame]``: each value's error as a share of the true one, or NaN."""
    found = np.array([TRACKERS[name](each).at(_MIDDLE) for each in made])
    return found / np.array([each.formants for each in made])[..., None] - 1


def _pull(made: list[Vowel], signed: Floats) -> float:
    """The share of the way from F1 to its nearest harmonic that the estimates go, by regression."""
    first, pitch = np.array([(each.formants[0], each.pitch) for each in made]).T
    toward = (np.round(first / pitch) * pitch / first - 1)[:, None] + 0 * signed
    return float(np.nansum(toward * signed) / np.nansum(toward**2))


def on_made_vowels() -> None:
    """Print the mean errors by voice, and then in conditions that mislead."""
    made = [vowel for seed in _SEEDS for vowel in vowels(seed)]
    voices = np.array([each.voice for each in made])
    high, rows = [each for each in made if each.voice != "men"], []
    for name in TRACKERS:
        signed = errors(name, made)
        sizes = np.abs(signed)
        parts = [sizes[:, :3], *(sizes[voices == each, :3] for each in CEILINGS), sizes[:, 3]]
        means = [np.nanmean(each) for each in (*parts, sizes[voices != "men", 0])]
        pull, missing = _pull(high, signed[voices != "men", 0]), np.isnan(sizes[:, :3]).mean()
        rows.append([name, *(f"{each:.1%}" for each in means), f"{pull:.0%}", f"{missing:.1%}"])
    header = ["", "F1 to F3", *CEILINGS, "F4", "high F1", "pull", "missing"]
    print_table(f"The mean error on {len(made)} made vowels, 30 dB above noise", header, rows)
    rows = []
    for condition, made in _hard_conditions():
        found = (np.abs(errors(name, made)[:, :3]) for name in TRACKERS)
        rows.append(
            [condition, *(f"{np.nanmean(e):.1%} ({np.isnan(e).mean():.0%})" for e in found)]
        )
    print_table("The mean error over F1 to F3 (and the share missing)", ["", *TRACKERS], rows)


def _hard_conditions() -> Iterator[tuple[str, list[Vowel]]]:
    def filtered(sections: Floats) -> list[Vowel]:
        made = vowels(_SEEDS[0])
        return [replace(v, samples=scipy.signal.sosfilt(sections, v.samples)) for v in made]

    def pair(hertz: float) -> list[complex]:
        return [np.exp((2j * sign * hertz - 100) * np.pi / RATE) for sign in (1, -1)]

    yield "twice the pitch", list(vowels(_SEEDS[0], pitch_factor=2))
    yield "15 dB above noise", list(vowels(_SEEDS[0], snr=15))
    yield "telephone", filtered(scipy.signal.butter(6, (300, 3400), "band", fs=RATE, output="sos"))
    yield "nasal", filtered(scipy.signal.zpk2sos(pair(450) + pair(1250), pair(270) + pair(950), 1))


@dataclass(frozen=True, eq=False)
class Nucleus:
    """The loudest moment of a real vowel, with both trackers' tracks of its recording."""

    name: str
    audio: fc.Audio
    time: float
    tracks: tuple[fc.FormantTrack, fc.FormantTrack]

    @property
    def formants(self) -> Floats:
        """``[tracker, formant]``: ours and then Praat's F1 to F3."""
        values = np.ma.masked_invalid([each.at(self.time + _NUCLEUS)[:3] for each in self.tracks])
        return np.ma.median(values, axis=2).filled(np.nan)

    @property
    def differences(self) -> Floats:
        """For each formant, as a share of Praat's value."""
        return np.abs(self.formants[0] / self.formants[1] - 1)


def nuclei(path: Path) -> Iterator[Nucleus]:
    """The voiced peaks of loudness within 20 dB of the highest. Praat is told the voice."""
    audio = fc.load_audio(path)
    samples, rate = audio.samples[0].astype(np.float64), audio.sample_rate
    pitch = fc.track_pitch(samples, rate)
    usual = CEILINGS["men" if np.nanmedian(pitch.freqs) < 160 else "women"]
    ceiling = min(usual, rate / 2)
    theirs = _praat(samples, rate, ceiling, round(10 * ceiling / usual) / 2)
    tracks = fc.track_formants(samples, rate), theirs
    picture = fc.spectrogram(samples, rate, 0.06, 0.01).crop(min_freq=300, max_freq=2500)
    level = 10 * np.log10(picture.power.sum(axis=0) + 1e-20)
    peaks, _ = scipy.signal.find_peaks(level, level.max() - 20, distance=10, prominence=3)
    for time in picture.times[peaks]:
        if np.isfinite(pitch.at(time + _NUCLEUS)).all():
            yield Nucleus(path.stem, audio, float(time), tracks)


def on_recordings(paths: list[Path], figure: Path | None) -> None:
    """Print how far the two trackers differ on real vowels, and list the large differences."""
    found = [each for path in paths for each in nuclei(path)]
    medians = np.nanmedian([each.differences for each in found], axis=0)
    print(f"{len(found)} vowels. Median differences:", *(f"{each:.1%}" for each in medians))
    large = [each for each in found if not (each.differences < _LARGE).all()]
    rows = [
        [
            each.name,
            f"{each.time:.2f}",
            *(", ".join(f"{f:.0f}" for f in row) for row in each.formants),
        ]
        for each in large
    ]
    print_table(f"Over {_LARGE:.0%} apart", ["recording", "seconds", "ours", "Praat"], rows)
    if figure and large:
        _draw(large).savefig(figure)


def _draw(found: list[Nucleus]) -> Figure:
    figure = Figure((18, 4 * math.ceil(len(found) / 6)), layout="constrained")
    figure.suptitle("Ours in red, and Praat's in blue")
    for number, each in enumerate(found, 1):
        axes = figure.add_subplot(math.ceil(len(found) / 6), 6, number)
        rate, lifted = each.audio.sample_rate, np.diff(each.audio.samples[0], prepend=0)
        wideband = fc.spectrogram(lifted, rate, 0.008, 0.001, rate // 20)
        shown = wideband.crop(each.time - 0.1, each.time + 0.1, 0, 4000)
        title = f"{each.name}, {each.time:.2f} s"
        shown.plot(axes, fc.Display(colors="grey", dynamic_range=50), title=title, colorbar=False)
        for track, colour in zip(each.tracks, ("red", "deepskyblue"), strict=True):
            track.plot(axes, color=colour, markersize=4)
    return figure


def main() -> None:
    """Run the part that is asked for."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("recordings", nargs="*", type=Path, help="of one speaker each")
    parser.add_argument("--figure", type=Path, help="draw the large disagreements into this file")
    arguments = parser.parse_args()
    if arguments.recordings:
        on_recordings(arguments.recordings, arguments.figure)
    else:
        on_made_vowels()


if __name__ == "__main__":
    main()
