"""The paper's experiments, beside its published figures, and our methods against it.

    python -m benchmarks.experiments [--speech FOLDER] [--curves FILE.png] [--signals N]

The speech folder holds NAME.flac or NAME.wav, each with NAME.f0.csv: the columns time_s and
f0_hz, with 0 for unvoiced.
"""

import argparse
import math
import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import fusion_core as fc
from benchmarks.report import print_table
from benchmarks.sentences import Sentence, read_sentences
from fusion_core import experiments, measures
from fusion_core.experiments import MIXTURES, PICTURES, SINGLE, SPEECH, Curve
from fusion_core.runtime import pool

Curves = dict[tuple[str, str], dict[str, Curve]]


def speech_curves(sentences: list[Sentence]) -> Curves:
    """E_H by the formula and as published, and the envelope error."""
    hertz = np.arange(7) * SPEECH.sample_rate / 1024

    def errors(sentence: Sentence) -> list[list[list[float]]]:
        pictures = {name: experiments.picture(name, sentence.samples, SPEECH) for name in PICTURES}
        times, pitch = sentence.pitch
        return [
            [
                [measures.harmonic_error(each, times, pitch, t) for t in hertz],
                [measures.harmonic_error(each, times, pitch, t, as_published=True) for t in hertz],
                [measures.envelope_error(each, pictures["short"])] * len(hertz),
            ]
            for each in pictures.values()
        ]

    table = np.array(list(pool.ordered_map(errors, sentences)))
    return {
        ("speech", key): {name: Curve(hertz, table[:, p, k]) for p, name in enumerate(PICTURES)}
        for k, key in enumerate(["E_H", "E_H as published", "envelope"])
    }


def print_reproduction(curves: Curves) -> None:
    """Our means beside the published ones, and how many combined standard errors part them."""
    rows = []
    for (name, measure, tolerance), published in experiments.PUBLISHED.items():
        for picture, (mean, error) in published.items():
            if (name, measure) in curves:
                ours, our_error = curves[name, measure][picture].at(tolerance)
                distance = (ours - mean) / math.hypot(error, our_error)
                rows.append(
                    [
                        f"{name}, {measure} at {tolerance:g}",
                        picture,
                        f"{ours:.4f} ± {our_error:.4f}",
                        f"{mean:.4f} ± {error:.4f}",
                        f"{distance:+.1f}",
                    ]
                )
    print_table("Reproduction", ["experiment", "picture", "ours", "published", "distance"], rows)


def print_methods(curves: Curves) -> None:
    """Every picture on every measure, and E and E_H as shares of the paper's."""
    columns = {
        "E at 7.8 Hz": ("mixtures", "E", 7.8),
        "E at 15.6 Hz": ("mixtures", "E", 15.6),
        "E_H at 15.6 Hz": ("speech", "E_H", 15.6),
        "envelope error (dB)": ("speech", "envelope", 0),
    }
    columns = {title: key for title, key in columns.items() if key[:2] in curves}
    rows = []
    for name in PICTURES:
        row = [name]
        for title, (experiment, measure, tolerance) in columns.items():
            ours, papers = (
                curves[experiment, measure][n].at(tolerance)[0] for n in (name, "paper")
            )
            row.append(f"{ours:.3f}" + (f" ({ours / papers:.2f})" if "15.6" in title else ""))
        beats = experiments.picture(name, experiments.beats(), MIXTURES)
        rows.append([*row, f"{measures.dip(beats):.1f}", f"{measures.pause(beats):.0f}"])
    print_table(
        "Methods (share of the paper's)", ["picture", *columns, "dip (dB)", "pause (dB)"], rows
    )


def draw(curves: Curves, path: Path) -> None:
    """The error curves, with the published values as diamonds."""
    shown = [key for key in curves if key[1] not in ("envelope", "E_H")]
    figure = Figure((3.4 * len(shown) + 1.6, 3.6), 100, layout="constrained")
    for axes, key in zip(figure.subplots(1, len(shown)), shown, strict=True):
        per_unit, unit = (1000, "ms") if key[1] == "E_t" else (1, "Hz")
        for name, curve in curves[key].items():
            style = {"color": experiments.COLORS[name], "ls": "--" if "reassigned" in name else "-"}
            axes.plot(curve.tolerances * per_unit, curve.means, label=name, **style)
        for (*published_key, tolerance), row in experiments.PUBLISHED.items():
            for name, (mean, _) in row.items() if tuple(published_key) == key else ():
                axes.plot(tolerance * per_unit, mean, "D", mfc="none", mec=experiments.COLORS[name])
        axes.set(title=", ".join(key), xlabel=f"Tolerance ({unit})", ylim=(0, None))
    figure.axes[0].set_ylabel("Share of energy outside")
    figure.legend(*axes.get_legend_handles_labels(), loc="outside right center", frameon=False)
    figure.savefig(path)


def main() -> None:
    """Run and print everything."""
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--speech", type=Path)
    parser.add_argument("--curves", type=Path, default=Path("curves.png"))
    parser.add_argument("--signals", type=int, default=100)
    arguments = parser.parse_args()
    sentences = read_sentences(arguments.speech, SPEECH.sample_rate) if arguments.speech else []
    curves: Curves = {}
    for protocol in (SINGLE, MIXTURES):
        found = experiments.packet_curves(protocol, PICTURES, range(arguments.signals))
        curves |= {(protocol.name, measure): each for measure, each in found.items()}
    if sentences:
        curves |= speech_curves(sentences)
    print_reproduction(curves)
    print_methods(curves)
    draw(curves, arguments.curves)


if __name__ == "__main__":
    try:
        main()
    except fc.FusionError as error:
        sys.exit(str(error))
