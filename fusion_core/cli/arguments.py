"""The command's flags."""

import argparse
from dataclasses import fields
from pathlib import Path
from typing import Any, NoReturn

from fusion_core.options import OPTIONS, flag
from fusion_core.plot.display import FIGURE_SIZE, OUTPUT_FORMATS, Display
from fusion_core.plot.sheet import PRINT_DPI
from fusion_core.settings import Settings
from fusion_core.text import printable
from fusion_core.tracks.options import TrackOptions

_INPUT_HELP = "an audio or video file, or - for standard input"
_LABELS_HELP = "a TextGrid, a Raven table, Audacity labels, another table, or a WAV with markers"


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today would break when a later release adds a flag.
        super().__init__(allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        if message.endswith("required: IN"):  # a flag's several values swallow them
            message += ", which goes before the options"
        self.exit(2, f"specfuse: error: {printable(message)}. See '{self.prog} --help'.\n")


def build_parser() -> argparse.ArgumentParser:
    """The parser of ``specfuse`` and its commands."""
    parser = _Parser(prog="specfuse", description="Spectrograms sharp in time and in frequency.")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    fuse = commands.add_parser("fuse", help="fuse one recording into a figure or a data file")
    fuse.add_argument("input", metavar="IN", help=_INPUT_HELP)
    endings = ", ".join(f".{each}" for each in OUTPUT_FORMATS)
    fuse.add_argument("-o", "--output", type=Path, required=True, metavar="OUT", help=endings)
    _add_fusion(fuse, _add_span(fuse))
    figure = _add_figure(fuse)
    figure.add_argument("--labels", type=Path, metavar="FILE", help=f"draw these: {_LABELS_HELP}")
    _add_label_reading(figure)

    batch = commands.add_parser("batch", help="fuse files and folders into a mirrored folder")
    batch.add_argument("inputs", nargs="+", metavar="IN", help="files and folders")
    batch.add_argument("-o", "--output", type=Path, required=True, metavar="FOLDER")
    batch.add_argument("--format", choices=OUTPUT_FORMATS, default="npz", help="(default: npz)")
    batch.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler")
    _add_fusion(batch, _add_span(batch))
    _add_figure(batch)

    _add_measure(commands.add_parser("measure", help="measure labels into one table"))
    _add_track(commands.add_parser("track", help="track the pitch and formants of a recording"))

    app = commands.add_parser("app", help="start the app")
    app.add_argument("--host", default="127.0.0.1", help="where to listen (default: 127.0.0.1)")
    app.add_argument("--port", type=int, help="(default: 8501, or the next free one)")
    app.add_argument("--base-path", metavar="PATH", help="serve under this path, behind a proxy")
    app.add_argument("--no-browser", action="store_true", help="do not open a browser")

    commands.add_parser("compile", help="compile the kernels now instead of at their first use")
    return parser


def _add_measure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="IN", help=f"{_INPUT_HELP}; or a folder of recordings")
    labels = parser.add_argument(
        "labels",
        type=Path,
        metavar="[LABELS]",
        help=f"{_LABELS_HELP}; for a folder, one table that names the files, or a folder of label "
        "files (default: the label files beside the recordings)",
    )
    labels.required = False  # with nargs="?", it could not follow an option
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="OUT", help=".csv")
    parser.add_argument(
        "--contours", type=Path, metavar="OUT", help="also save each peak frequency over time"
    )
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="run a folder on this Dask scheduler"
    )
    _add_label_reading(parser.add_argument_group("labels"))
    voice = parser.add_argument_group("voice", "Either switch also adds the intensity.")
    _add_options(voice, TrackOptions(), without="pitch_axis")
    _add_fusion(parser, parser.add_argument_group("recording"))


def _add_track(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="IN", help=_INPUT_HELP)
    endings = ".csv, or .PitchTier for the pitch in Praat"
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="OUT", help=endings)
    _add_reading(parser, _add_span(parser))
    tracks, found = parser.add_argument_group("tracks"), "(default: found from the sound)"
    tracks.add_argument("--min-pitch", type=float, metavar="HZ", help=found)
    tracks.add_argument("--max-pitch", type=float, metavar="HZ", help=found)
    tracks.add_argument(
        "--ceiling", type=float, metavar="HZ", help="above five formants (default: any person's)"
    )
    tracks.add_argument(
        "--no-formants", action="store_true", help="only the pitch, which is faster"
    )


def _add_span(parser: argparse.ArgumentParser) -> Any:
    recording = parser.add_argument_group("recording")
    recording.add_argument("--start", type=float, metavar="S", help="in seconds")
    recording.add_argument("--end", type=float, metavar="S", help="in seconds")
    return recording


def _add_reading(parser: argparse.ArgumentParser, recording: Any) -> None:
    parser.add_argument("-q", "--quiet", action="store_true", help="show no progress bar")
    recording.add_argument(
        "--channel", type=int, metavar="N", help="from 1 (default: all, averaged)"
    )
    recording.add_argument(
        "--time-expansion",
        type=float,
        metavar="N",
        help="how many times slower than life the file plays (default: as it states, or 1)",
    )


def _add_fusion(parser: argparse.ArgumentParser, recording: Any) -> None:
    _add_reading(parser, recording)
    fusion = parser.add_argument_group("fusion")
    fusion.add_argument(
        "--auto",
        action="store_true",
        help="choose the windows and the frequency range from the sound, and use the adaptive "
        "method; flags that are given win",
    )
    _add_options(fusion, Settings())
    fusion.add_argument(
        "--no-soften-noise",
        dest="soften_noise",
        action="store_const",
        const="0",
        help="keep noise sharp, which --auto softens otherwise",
    )


def _add_figure(parser: argparse.ArgumentParser) -> Any:
    _add_options(parser.add_argument_group("tracks over a figure"), TrackOptions())
    figure = parser.add_argument_group("figure")
    _add_options(figure, Display())
    size = "{}x{}".format(*FIGURE_SIZE)
    figure.add_argument(
        "--size",
        default=size,
        metavar="WxH",
        help=f"in pixels, or as in 8.5x6cm or 7x3in (default: {size})",
    )
    figure.add_argument(
        "--dpi", type=float, metavar="N", help=f"pixels an inch (default: {PRINT_DPI} for cm or in)"
    )
    figure.add_argument("--title", metavar="TEXT", help="'' for none (default: the file's name)")
    figure.add_argument(
        "--hide-settings", action="store_true", help="do not name the method beside the title"
    )
    return figure


def _add_label_reading(group: Any) -> None:
    group.add_argument(
        "--encoding", metavar="NAME", help="of labels that are not Unicode, such as cp1252"
    )
    group.add_argument("--label-column", metavar="HEADING", help="the column with the text")
    group.add_argument(
        "--column",
        action="append",
        metavar="ROLE=HEADING",
        help="the column for start, end, duration, low, high, tier, file or channel; "
        "leave out the heading for none",
    )
    group.add_argument(
        "--time-unit", choices=("s", "ms", "samples"), help="(default: as the headings say, or s)"
    )


def _add_options(
    group: Any, defaults: Settings | Display | TrackOptions, without: str = ""
) -> None:
    for field in (each for each in fields(defaults) if each.name != without):
        option = OPTIONS[field.name]
        if option.kind == "switch":
            group.add_argument(flag(field.name), action="store_const", const="1", help=option.help)
            continue
        group.add_argument(
            flag(field.name),
            nargs="+" if option.kind == "numbers" else None,
            metavar=option.placeholder,
            help=f"{option.help} (default: {option.write(getattr(defaults, field.name))})",
        )
