"""What ``soften_noise`` gains in noise and echo, what it costs, and what the transport adds.

    python -m benchmarks.noise [--seeds N] [--speech FOLDER] [--audio FILE]

The folder is that of `benchmarks.experiments`. The file is the one that is timed.
"""

import argparse
import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

import fusion_core as fc
from benchmarks import field_scenes, scenes
from benchmarks.report import print_machine, print_table, speech
from benchmarks.scenes import FIRST_SEED, RATE, WINDOWS, plain
from benchmarks.sentences import read_sentences
from benchmarks.synthesis import Curve, Scene
from fusion_core.fusion import methods
from fusion_core.fusion.tile import Tile

Painter = Callable[[Curve], fc.Spectrogram]

_ADAPTIVE = fc.Settings(method="adaptive")
_SOFTENED = replace(_ADAPTIVE, soften_noise=True)
_FAINT_DB = -18  # a tone's power over the whole noise's


def fused(samples: Curve, settings: fc.Settings) -> fc.Spectrogram:
    """The barycenter."""
    return fc.fuse(samples, RATE, settings=settings).fused


def mix_alone(samples: Curve, settings: fc.Settings) -> fc.Spectrogram:
    """Adaptive's long input, before any transport."""
    fuser = fc.Fuser(samples, RATE, settings)
    grids = fuser.grids
    tile = Tile.around(grids, fuser.signal, range(grids.n_frames), grids.rows)
    return methods.problem_of(tile).inputs[grids.framings.index(grids.long)]


def faint_tone(paint: Painter, seed: int) -> float:
    """By how many dB a steady tone in loud white noise stands above the rows around it."""
    rng = np.random.default_rng([seed, 4])
    hertz, times = rng.uniform(500, 3500), np.arange(4 * RATE) / RATE
    tone = np.sqrt(2 * 10 ** (_FAINT_DB / 10)) * np.sin(2 * np.pi * hertz * times)
    picture = paint(tone + rng.standard_normal(len(times)))
    spectrum, away = picture.power.mean(axis=1), np.abs(picture.freqs - hertz)
    return fc.measures.ratio_db(
        spectrum[away.argmin()], spectrum[(away > 40) & (away < 300)].mean()
    )


# A column with several painters takes the one that is best on each kind.
COLUMNS: dict[str, list[Painter]] = {
    "plain, best of 5": [partial(plain, window=window) for window in WINDOWS],
    "adaptive": [partial(fused, settings=_ADAPTIVE)],
    "its mix alone": [partial(mix_alone, settings=_ADAPTIVE)],
    "softened": [partial(fused, settings=_SOFTENED)],
    "its softened mix alone": [partial(mix_alone, settings=_SOFTENED)],
}


def _lowest_means(error: Callable[[Painter], Iterable[float]]) -> list[float]:
    return [min(float(np.mean([*error(paint)])) for paint in each) for each in COLUMNS.values()]


def _distances(sounds: list[Scene]) -> list[float]:
    return _lowest_means(lambda paint: (each.distance(paint(each.samples)) for each in sounds))


def _envelope_errors(folder: Path) -> list[float]:
    sounds = [each.samples[0] for each in read_sentences(folder, RATE)]
    short = partial(fc.spectrogram, sample_rate=RATE, window=min(WINDOWS))
    return [
        float(np.mean([fc.measures.envelope_error(paint(each), short(each)) for each in sounds]))
        for paint, *_ in list(COLUMNS.values())[1:]
    ]


def _time_ratio(audio: fc.Audio, settings: fc.Settings) -> float:
    """The processor time with ``soften_noise`` over that without: the best of seven turns each."""

    def seconds(is_softened: bool) -> float:
        started = time.process_time()
        fc.fuse(audio, settings=settings, soften_noise=is_softened, end=10)
        return time.process_time() - started

    without, with_it = np.min([[seconds(False), seconds(True)] for _ in range(7)], axis=0)
    return float(with_it / without)


def main() -> None:
    """Print the tables."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=10, help="sounds of each kind")
    parser.add_argument("--speech", type=Path, help="a folder of sentences, for their loudness")
    parser.add_argument("--audio", type=Path, help="(default: synthetic speech at 44.1 kHz)")
    arguments = parser.parse_args()
    seeds = range(FIRST_SEED, FIRST_SEED + arguments.seeds)
    print_machine()

    for title, module in {"Noise and echo": field_scenes, "Clean sounds": scenes}.items():
        table = {k: _distances([module.scene(k, seed) for seed in seeds]) for k in module.KINDS}
        table["mean"] = np.mean(list(table.values()), axis=0).tolist()
        rows = [[kind, *(f"{each:.4f}" for each in row)] for kind, row in table.items()]
        print_table(f"{title}: distance from the ideal picture", ["", *COLUMNS], rows)

    heights = ([faint_tone(paint, seed) for seed in seeds] for paint, *_ in COLUMNS.values())
    rows = [
        ["faint tone (dB), mean and least", *(f"{np.mean(h):.1f}, {min(h):.1f}" for h in heights)]
    ]
    if arguments.speech:
        errors = _envelope_errors(arguments.speech)
        rows.append(["envelope error (dB)", "", *(f"{each:.2f}" for each in errors)])
    print_table("Other measures", ["", "plain, 100 ms", *list(COLUMNS)[1:]], rows)

    audio = (
        fc.load_audio(arguments.audio)
        if arguments.audio
        else fc.Audio(speech(10, 44_100)[None], 44_100)
    )
    audio = replace(audio, samples=audio.samples[:1])
    cases = {"defaults": _ADAPTIVE, "as suggested": fc.suggest_settings(audio)}
    rows = [[name, f"{_time_ratio(audio, settings):.2f}"] for name, settings in cases.items()]
    print_table("Time with soften_noise over time without", ["settings", "ratio"], rows)


if __name__ == "__main__":
    main()
