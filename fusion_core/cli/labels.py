"""From the command's flags to labels."""

from argparse import Namespace
from pathlib import Path
from typing import BinaryIO

from fusion_core.annotations.columns import Choice
from fusion_core.annotations.document import UNITS, LabelDocument
from fusion_core.annotations.recording import OTHER_FILE, own_test
from fusion_core.annotations.units import at_rate
from fusion_core.audio.audio_file import open_audio_file
from fusion_core.cli import console
from fusion_core.errors import SettingsError
from fusion_core.jobs.label_files import LabelReading
from fusion_core.jobs.measuring import likely_unit_in
from fusion_core.jobs.recipe import Recipe


def label_reading(arguments: Namespace) -> LabelReading:
    """How the flags say that label files are to be read."""
    columns = {}
    for given in arguments.column or ():
        role, is_paired, heading = given.partition("=")
        if not is_paired:
            raise SettingsError(f"--column is {given!r:.60}. Give ROLE=HEADING, as in end=Stop.")
        columns[role] = heading
    if arguments.label_column is not None:
        columns["label"] = arguments.label_column
    Choice(columns)  # refuses an unknown role once, and not for each file
    return LabelReading(arguments.encoding, columns, arguments.time_unit)


def read_labels(path: Path, arguments: Namespace) -> LabelDocument:
    """A file's labels, after a line on the columns that they were read from."""
    document = label_reading(arguments).read(path)
    if line := document.layout.describe():
        console.say(f"columns: {line}")
    return document


def labels_to_draw(arguments: Namespace, source: Path | BinaryIO, recipe: Recipe) -> LabelDocument:
    """Those of the labels that belong to this recording."""
    document = read_labels(arguments.labels, arguments)
    is_own = own_test(document, str(source.absolute()) if isinstance(source, Path) else "")
    own = LabelDocument(filter(is_own, document), document.layout)
    if others := len(document) - len(own):
        console.say(f"warning: {others:,} of {len(document):,} labels: {OTHER_FILE}.")
    if not isinstance(source, Path):  # a pipe can be read only once
        if own.layout.sample_rate:
            raise SettingsError("Times in samples need the recording's rate first. Name its file.")
        return own
    with open_audio_file(source, recipe.time_expansion) as file:
        own = at_rate(own, file.opening_shape().rate)
        if unit := likely_unit_in(file, own):
            console.say(f"warning: The times seem to be {UNITS[unit]}. Give --time-unit {unit}.")
    return own
