"""The pitch tracker beside Praat, pYIN and SwiftF0: ``python -m benchmarks.pitch [FOLDER]``.

The score is the F-measure of the frames that are voiced in both tracks and within 50 cents.
"""

import argparse
import time
import tracemalloc
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
import scipy.signal

import fusion_core as fc
from benchmarks import peers
from benchmarks.report import print_machine, print_table, speech
from benchmarks.sentences import read_sentences
from benchmarks.voices import Floats, noise, pitched_sounds, with_noise
from fusion_core.audio.arrays import Signal
from fusion_core.results import Power
from fusion_core.tracks.pitch import BLOCK_FRAMES, block_pitch, by_blocks
from fusion_core.tracks.reading import scaled_for_pitch
from fusion_core.tracks.results import interpolated
from fusion_core.tracks.scaled import FRAME_RATE, ROW_HERTZ, Scaled

# Samples, their rate and the range that the peers are told, to rows of seconds and hertz.
Tracker = Callable[[Floats, int, float, float], Floats]

_TUNED_ON = ("F01", "F07", "M02", "M07", "M09")  # speakers of PTDB-TUG
_SPEECH_RANGE = (60.0, 500.0)
_FASTER = 24


@dataclass(frozen=True, eq=False)
class Case:
    """A sound, and its true pitch at some times: 0 where it has none."""

    samples: Floats
    rate: int
    times: Floats
    pitch: Floats
    told: tuple[float, float] = _SPEECH_RANGE
    is_tuned_on: bool = False


@dataclass(frozen=True, eq=False)
class Plain(Scaled):
    """A scaled recording whose pictures are plain spectrograms."""

    window: float

    def picture(self, samples: Power, frames: range) -> Power:
        n_fft = round(self.rate / ROW_HERTZ)
        plain = fc.spectrogram(samples, self.rate, self.window, 1 / FRAME_RATE, n_fft)
        unit = 3 / 16 * n_fft * self.window * self.rate
        return plain.power[:, frames.start : frames.stop] / np.float32(unit)


def ours(samples: Floats, rate: int, *_: float) -> Floats:
    """It is told no range."""
    track = fc.track_pitch(samples, rate)
    return np.array([track.times, track.freqs])


def ours_on_plain(window: float, samples: Floats, rate: int, *_: float) -> Floats:
    """The same tracker, with a plain spectrogram in the fused picture's place."""
    found = fc.find_pitch_range(samples, rate)
    plain = Plain(**vars(scaled_for_pitch(Signal.of(samples), rate, found)), window=window)
    frames = plain.frames_between(None, None)
    freqs, _ = by_blocks(partial(block_pitch, plain, found), frames, BLOCK_FRAMES, None)
    return np.array([plain.times(frames), freqs])


TRACKERS: dict[str, Tracker] = {
    "ours": ours,
    **{f"plain {ms} ms": partial(ours_on_plain, ms / 1000) for ms in (40, 60, 90)},
    "Praat": peers.praat_pitch,
    "pYIN": peers.pyin_pitch,
    "SwiftF0": peers.swift_pitch,
}


def tracked(tracker: Tracker, case: Case) -> Floats:
    """Rows of the pitch that is found, NaN for none, and the true one."""
    times, freqs = tracker(case.samples, case.rate, *case.told)
    return np.array([interpolated(times, freqs, case.times), case.pitch])


def score(results: list[Floats]) -> tuple[float, float]:
    """The F-measure, and the mean error in cents of the frames that count as right."""
    found, truth = np.concatenate(results, axis=1)
    cents = np.abs(1200 * np.log2(found[truth > 0] / truth[truth > 0]))
    right = cents[cents < 50]
    measure = 2 * len(right) / (np.isfinite(found).sum() + (truth > 0).sum())
    return measure, right.mean() if len(right) else np.nan


def _conditions(clean: list[Case], seeds: int) -> Iterator[tuple[str, list[Case]]]:
    yield "clean", clean
    for snr in (10, 0):
        seeded = enumerate(clean * seeds, 1000)
        noisy = [replace(c, samples=with_noise(c.samples, c.rate, snr, seed)) for seed, c in seeded]
        yield f"{snr} dB", noisy
    band = scipy.signal.butter(4, (300, 3400), "band", fs=clean[0].rate, output="sos")
    yield "telephone", [replace(c, samples=scipy.signal.sosfilt(band, c.samples)) for c in clean]


def on_speech(clean: list[Case], trackers: dict[str, Tracker], seeds: int) -> None:
    """Print each tracker's score on all the sentences, and on those that ours was not tuned on."""
    scores, names = {name: [name] for name in trackers}, []
    for condition, cases in _conditions(clean, seeds):
        names.append(condition)
        for name, tracker in trackers.items():
            results = [tracked(tracker, case) for case in cases]
            scores[name].append(_both_scores(cases, results))
            if condition == "clean":
                scores[name].append(f"{score(results)[1]:.1f}")
    title = "Speech: the F-measure on all speakers (and on those that were not tuned on)"
    print_table(title, ["", names[0], "cents", *names[1:]], list(scores.values()))
    if "ours" not in trackers:
        return
    fast = [
        replace(c, rate=c.rate * _FASTER, times=c.times / _FASTER, pitch=c.pitch * _FASTER)
        for c in clean
    ]
    results = [tracked(ours, case) for case in fast]
    print(f"\nOurs at {_FASTER} times the rate: {_both_scores(fast, results)}")


def _both_scores(cases: list[Case], results: list[Floats]) -> str:
    held_out = [each for case, each in zip(cases, results, strict=True) if not case.is_tuned_on]
    return f"{score(results)[0]:.3f}" + (f" ({score(held_out)[0]:.3f})" if held_out else "")


def on_made_sounds(trackers: dict[str, Tracker]) -> None:
    """Print the scores on sounds with an exact pitch, and how much noise is taken for voiced."""
    rows = []
    for name, made in pitched_sounds().items():
        rate, pitches = made.sample_rate, made.pitch[made.pitch > 0]
        samples = made.samples + 0.1 * made.samples[made.pitch > 0].std() * noise(len(made.pitch))
        told = float(pitches.min() / 1.5), float(min(pitches.max() * 2, rate / 2))
        picked = slice(None, None, len(samples) // 300)
        case = Case(samples, rate, made.times[picked], made.pitch[picked], told)
        scores = (score([tracked(each, case)]) for each in trackers.values())
        rows.append([name, *(f"{f:.2f}, {cents:.1f}" if f else "0" for f, cents in scores)])
    times = np.arange(0, 5, 0.01)
    noises = [Case(0.1 * noise(80000, slope, 7), 16000, times, 0 * times) for slope in (0, 1, 2)]
    found = ([tracked(each, case)[0] for case in noises] for each in trackers.values())
    rows.append(["noise, share voiced", *(f"{np.isfinite(each).mean():.1%}" for each in found)])
    title = "Made sounds, 20 dB above white noise: the F-measure, and the mean error in cents"
    print_table(title, ["", *trackers], rows)


def speed(long_seconds: float) -> None:
    """Print the speed on speech, and the memory for a short and a long recording."""
    rows = []
    for rate in (16000, 44100):
        samples = speech(30, rate)
        for name, track in (("pitch", fc.track_pitch), ("formants", fc.track_formants)):
            track(samples[:rate], rate)  # loads the kernels
            clock, processor = time.perf_counter(), time.process_time()
            track(samples, rate)
            taken = time.perf_counter() - clock, time.process_time() - processor
            rows.append([f"{name}, {rate} Hz", *(f"{30 / each:.0f}×" for each in taken)])
    header = ["", "by the clock", "by the processor time of all cores"]
    print_table("Times real time, on 30 s of speech", header, rows)
    rows = []
    for seconds in (60, long_seconds):
        samples = speech(seconds, 16000)
        tracemalloc.start()
        pitch = fc.track_pitch(samples, 16000)
        peak, returned = tracemalloc.get_traced_memory()[1], 3 * pitch.times.nbytes
        tracemalloc.stop()
        rows.append([f"{seconds:g}", f"{returned / 1e6:.1f}", f"{peak / 1e6:.0f}"])
    print_table("The pitch's memory", ["seconds", "returned (MB)", "peak (MB)"], rows)


def _read_cases(folder: Path, rate: int, row_times: list[float] | None) -> list[Case]:
    cases, names = [], sorted(path.name for path in folder.glob("*.f0.csv"))
    for name, sentence in zip(names, read_sentences(folder, rate), strict=True):
        times, pitch = sentence.pitch
        if row_times:
            times = row_times[0] + row_times[1] * np.arange(len(times))
        samples = sentence.samples.mean(axis=0, dtype=np.float64)
        cases.append(Case(samples, rate, times, pitch, is_tuned_on=name.startswith(_TUNED_ON)))
    return cases


def main() -> None:
    """Run the parts that are asked for."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, help="of sentences with NAME.f0.csv")
    parser.add_argument("--rate", type=int, default=8000, help="to resample them to")
    parser.add_argument(
        "--row-times", nargs=2, type=float, metavar=("FIRST", "STEP"), help="in place of time_s"
    )
    parser.add_argument("--seeds", type=int, default=3, help="noises for each sentence and level")
    parser.add_argument("--only", nargs="+", choices=TRACKERS, default=list(TRACKERS))
    parser.add_argument("--speed", type=float, metavar="SECONDS", help="time it instead, this long")
    arguments = parser.parse_args()
    trackers = {name: TRACKERS[name] for name in arguments.only}
    print_machine()
    if arguments.speed:
        speed(arguments.speed)
    elif arguments.folder:
        cases = _read_cases(arguments.folder, arguments.rate, arguments.row_times)
        on_speech(cases, trackers, arguments.seeds)
    else:
        on_made_sounds(trackers)


if __name__ == "__main__":
    main()
