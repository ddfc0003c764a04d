"""Reading label files as the command's flags say, and finding those that lie beside recordings."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from fusion_core.annotations.columns import MissingColumnError
from fusion_core.annotations.document import LabelDocument
from fusion_core.annotations.files import LABEL_ENDINGS, load_annotations
from fusion_core.annotations.measured import is_measurement_table
from fusion_core.errors import FusionError


@dataclass(frozen=True)
class LabelReading:
    """The arguments of `load_annotations` that the flags give."""

    encoding: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    time_unit: str | None = None

    def read(self, path: Path) -> LabelDocument:
        """A file's labels. Times in samples stay counts until `at_rate` is given the rate."""
        try:
            return load_annotations(
                path,
                encoding=self.encoding,
                columns=self.columns,
                time_unit=self.time_unit,
                sample_rate=1,
            )
        except FusionError as error:
            if str(path) in str(error):
                raise
            # The command is given several files, so an error names its own.
            hint = " The flag is --column ROLE=HEADING." * isinstance(error, MissingColumnError)
            raise FusionError(f"{path}: {error}{hint}") from error


def label_files_in(folder: Path) -> list[Path]:
    """The files of a folder whose names end as those of labels do, but for earlier results."""
    with suppress(OSError):
        paths = (path for path in sorted(folder.iterdir()) if not path.name.startswith("."))
        return [
            path
            for path in paths
            if path.suffix.lower() in LABEL_ENDINGS and path.is_file() and not _is_result(path)
        ]
    return []


def paired(recordings: Iterable[Path], label_files: Iterable[Path]) -> dict[Path, list[Path]]:
    """Each recording's label files: those named after it, and after no longer name."""
    named = defaultdict[str, list[Path]](list)
    for recording in recordings:
        for name in {recording.name.casefold(), recording.stem.casefold()}:
            named[name].append(recording)
    pairs = defaultdict[Path, list[Path]](list)
    for path in label_files:
        name = next((name for name in _beginnings(path.name.casefold()) if name in named), "")
        for recording in named.get(name, ()):
            pairs[recording].append(path)
    return dict(pairs)


def _is_result(path: Path) -> bool:
    with suppress(OSError), path.open(encoding="utf-8", errors="replace") as file:
        return is_measurement_table(file.readline(1000).split(","))
    return False


def _beginnings(name: str) -> Iterator[str]:
    """For a_phones.TextGrid, a_phones and a. In a_2.txt, the number is part of the name."""
    for at in reversed(range(1, len(name) - 1)):
        if name[at] in "._- " and name[at + 1].isalpha():
            yield name[:at]
