"""The command's flags."""

import argparse
from dataclasses import fields
from pathlib import Path
from typing import Any, NoReturn

from fusion_core.options import OPTIONS, flag
from fusion_core.plot.display import FIGURE_SIZE, OUTPUT_FORMATS, Display
from fusion_core.settings import Settings
from fusion_core.text import printable


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today would break when a later release adds a flag.
        super().__init__(allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        if message.endswith("required: IN"):  # a flag with several values swallows what follows
            message += ", which goes before the options"
        self.exit(2, f"specfuse: error: {printable(message)}. See '{self.prog} --help'.\n")


def build_parser() -> argparse.ArgumentParser:
    """The parser of ``specfuse`` and its commands."""
    parser = _Parser(prog="specfuse", description="Spectrograms sharp in time and in frequency.")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    fuse = commands.add_parser("fuse", help="fuse one recording into a figure or a data file")
    fuse.add_argument("input", type=Path, metavar="IN", help="an audio or video file")
    endings = ", ".join(f".{each}" for each in OUTPUT_FORMATS)
    fuse.add_argument("-o", "--output", type=Path, required=True, metavar="OUT", help=endings)
    _add_recipe(fuse)

    batch = commands.add_parser("batch", help="fuse files and folders into a mirrored folder")
    batch.add_argument("inputs", type=Path, nargs="+", metavar="IN", help="files and folders")
    batch.add_argument("-o", "--output", type=Path, required=True, metavar="FOLDER")
    batch.add_argument("--format", choices=OUTPUT_FORMATS, default="npz", help="(default: npz)")
    batch.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler")
    _add_recipe(batch)

    app = commands.add_parser("app", help="start the app")
    app.add_argument("--host", default="127.0.0.1", help="where to listen (default: 127.0.0.1)")
    app.add_argument("--port", type=int, help="(default: 8501, or the next free one)")
    app.add_argument("--base-path", metavar="PATH", help="serve under this path, behind a proxy")
    app.add_argument("--no-browser", action="store_true", help="do not open a browser")

    commands.add_parser("compile", help="compile the kernels now instead of at their first use")
    return parser


def _add_recipe(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-q", "--quiet", action="store_true", help="show no progress bar")
    part = parser.add_argument_group("part of the recording")
    part.add_argument("--start", type=float, metavar="S", help="in seconds")
    part.add_argument("--end", type=float, metavar="S", help="in seconds")
    part.add_argument("--channel", type=int, metavar="N", help="from 1 (default: all, averaged)")
    _add_options(parser.add_argument_group("fusion"), Settings())
    figure = parser.add_argument_group("figure")
    _add_options(figure, Display())
    size = "{}x{}".format(*FIGURE_SIZE)
    figure.add_argument("--size", default=size, metavar="WxH", help=f"pixels (default: {size})")


def _add_options(group: Any, defaults: Settings | Display) -> None:
    for field in fields(defaults):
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
