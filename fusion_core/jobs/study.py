"""A folder of recordings and their labels, measured into the rows of one table."""

import threading
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from concurrent.futures import CancelledError
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from fusion_core.annotations.annotation import Annotation
from fusion_core.annotations.columns import RECORDING
from fusion_core.annotations.cues import read_cues
from fusion_core.annotations.document import LabelDocument
from fusion_core.annotations.measurements import Contour, Measurement
from fusion_core.annotations.report import Failure
from fusion_core.annotations.sources import Finder
from fusion_core.audio.audio_file import open_audio_file
from fusion_core.errors import FusionError, SettingsError
from fusion_core.jobs import batch
from fusion_core.jobs.fusing import check_output
from fusion_core.jobs.label_files import LabelReading, label_files_in, paired
from fusion_core.jobs.measuring import measure_file
from fusion_core.jobs.reading import Reporter
from fusion_core.jobs.recipe import Recipe

NO_LABELS = "No label file lies beside it. Give one the recording's name, such as a.txt for a.wav."


@dataclass(frozen=True)
class StudyJob:
    """One recording, with its label files or else its share of the study's one table."""

    source: Path
    name: str  # its path within the study's folder
    recipe: Recipe
    reading: LabelReading
    label_files: tuple[Path, ...] = ()
    share: LabelDocument | None = None
    keeps_contours: bool = False


@dataclass(frozen=True)
class StudyOutcome:
    """A recording's rows, and what there is to say of them."""

    source: Path
    rows: list[Measurement | Failure]
    warnings: tuple[str, ...] = ()
    choices: tuple[str, ...] = ()  # the settings, if they were chosen from the sound
    columns: tuple[str, ...] = ()  # which were used, in each label file that has any


@dataclass
class Study:
    """The jobs, and what is known to be wrong or worth saying before any of them has run."""

    jobs: list[StudyJob] = field(default_factory=list)
    failures: list[Failure] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    columns: list[str] = field(default_factory=list)


def plan(folder: Path, labels: Path | None, model: StudyJob, outputs: Collection[Path]) -> Study:
    """A job like ``model`` for each recording. ``labels`` is one table, or a folder of files."""
    folder, study = folder.resolve(), Study()
    jobs = {}
    for source, problem in batch.recordings(folder):
        name = source.relative_to(folder).as_posix()
        if problem:
            study.failures.append(Failure(name, problem))
        else:
            jobs[source] = replace(model, source=source, name=name)
    if not jobs:
        raise SettingsError(f"No recordings were found in {folder}. Give a folder that holds some.")
    if labels is None or labels.is_dir():
        root = (labels or folder).resolve()
        _pair(study, jobs, folder, root, {output.resolve() for output in outputs})
    else:
        _share(study, jobs.values(), model.reading.read(labels), labels.name)
    return study


def run_job(job: StudyJob, stopping: threading.Event | None = None) -> StudyOutcome:
    """Measure one recording. A failure is a row, not an exception."""

    def check_stopping(_: float) -> None:
        if stopping and stopping.is_set():
            raise CancelledError

    warnings, choices = list[str](), list[str]()
    reporter = Reporter(progress=check_stopping, warn=warnings.append, tell=choices.append)
    failures, documents = list[Measurement | Failure](), list[LabelDocument]()
    try:
        documents = _labels_of(job, lambda note: failures.append(Failure(job.name, note)))
        rows = _measured(job, documents, reporter) if documents else []
    except FusionError as error:
        return failed(job, str(error))
    except Exception as error:  # whatever one file does, the others go on
        return failed(job, f"{type(error).__name__}: {error}")
    columns = (each.layout.describe() for each in documents if job.share is None)
    return StudyOutcome(
        job.source,
        [*rows, *failures],
        tuple(dict.fromkeys(warnings)),
        tuple(choices),
        tuple(filter(None, columns)),
    )


def failed(job: StudyJob, reason: str) -> StudyOutcome:
    """The outcome of a recording that could not be measured."""
    return StudyOutcome(job.source, [Failure(job.name, reason)])


def recordings_beside(source: Path) -> list[Path]:
    """A recording and the others in its folder, whose label files are not its own."""
    with suppress(OSError):
        return [*{source, *filter(_is_named_as_audio, source.parent.iterdir())}]
    return [source]


def check_not_replaced(label_file: Path, outputs: Collection[Path]) -> None:
    """Refuse to write over a recording's label file."""
    for output in outputs:
        check_output(output, label_file, "labels")


def _labels_of(job: StudyJob, fail: Callable[[str], None]) -> list[LabelDocument]:
    if job.share is not None:
        return [job.share]
    if not job.label_files:
        if markers := read_cues(job.source, 1, job.reading.encoding):
            return [_from_file(markers, job.source.name)]
        raise FusionError(NO_LABELS)
    documents = []
    for path in job.label_files:
        try:
            documents.append(_from_file(job.reading.read(path), path.name))
        except FusionError as error:
            fail(str(error))
    return documents


def _from_file(document: LabelDocument, name: str) -> LabelDocument:
    marks = (replace(mark, extra={**mark.extra, "label_file": name}) for mark in document)
    return LabelDocument(marks, document.layout)


def _measured(job: StudyJob, labels: list[LabelDocument], reporter: Reporter) -> list[Measurement]:
    if not any(labels):
        reporter.warn("Its label file holds no labels, so it has no rows.")
        return []
    with open_audio_file(job.source, job.recipe.time_expansion) as file:
        rows = measure_file(file, labels, job.recipe, reporter, job.name, str(job.source))
    return rows if job.keeps_contours else [replace(row, contour=Contour()) for row in rows]


def _pair(
    study: Study, jobs: dict[Path, StudyJob], folder: Path, root: Path, outputs: set[Path]
) -> None:
    """Give each recording the label files of its name, which lie under ``root`` as it does."""
    by_folder = defaultdict[Path, list[Path]](list, {root: []})
    for source in jobs:
        by_folder[root / source.parent.relative_to(folder)].append(source)
    pairs, strays = dict[Path, list[Path]](), list[Path]()
    for place, sources in by_folder.items():
        found = label_files_in(place)
        # A file of another kind, such as a.eaf or a.Pitch, is no recording if a.wav is there.
        pairs |= (own := paired(filter(_is_named_as_audio, sources), found))
        used = {path for paths in own.values() for path in paths}
        pairs |= (rest := paired(sources, (path for path in found if path not in used)))
        used |= {path for paths in rest.values() for path in paths}
        strays += [path for path in found if path not in used]
    reading = next(iter(jobs.values())).reading
    tables = {path: table for path in strays if (table := _labels_if_any(reading, path))}
    for path in {*tables, *(path for paths in pairs.values() for path in paths)}:
        check_not_replaced(path, outputs)
    strays = [path for path in strays if path not in outputs]
    if not pairs and len(tables) == 1 and all(mark.file for mark in next(iter(tables.values()))):
        ((path, table),) = tables.items()
        _share(study, jobs.values(), table, path.name)
        strays.remove(path)
    else:
        study.jobs = [
            replace(job, label_files=tuple(pairs.get(source, ())))
            for source, job in jobs.items()
            if source in pairs or _is_named_as_audio(source)
        ]
    for path in strays:
        name = path.relative_to(root).as_posix()
        if path in tables and not any(mark.file for mark in tables[path]):
            study.failures.append(Failure(name, "No recording has this label file's name."))
        else:
            study.warnings.append(f"{name} was not used, since no recording has its name.")


def _is_named_as_audio(path: Path) -> bool:
    return bool(RECORDING.search(path.name))


def _labels_if_any(reading: LabelReading, path: Path) -> LabelDocument | None:
    """The labels in a file, unless it is something else, such as notes."""
    with suppress(FusionError):
        return reading.read(path)
    return None


def _share(study: Study, jobs: Iterable[StudyJob], table: LabelDocument, table_name: str) -> None:
    """Give each recording the rows of the table that name it."""
    if table and not any(mark.file for mark in table):
        raise SettingsError(
            f"{table_name} has no column that names the recordings, such as “file”. Choose one "
            "with --column file=HEADING, or give one recording."
        )
    by_name = {job.name: job for job in jobs}
    finder, shares = Finder(by_name), defaultdict[str, list[Annotation]](list)
    lost = defaultdict[tuple[str, str], int](int)
    for mark in table:
        if len(found := finder.closest(mark.file)) == 1:
            shares[found[0]].append(mark)
        elif found:
            lost[mark.file, f"It could be {found[0]} or {found[1]}. Name its folder too"] += 1
        else:
            lost[mark.file, "No recording of this name is in the folder"] += 1
    study.jobs = [
        replace(job, share=LabelDocument(shares[name], table.layout))
        for name, job in by_name.items()
        if name in shares
    ]
    study.failures += [
        Failure(file, f"{reason}. Labels not measured: {count:,}.")
        for (file, reason), count in lost.items()
    ]
    study.columns += filter(None, [table.layout.describe()])
    if unnamed := sum(
        _is_named_as_audio(job.source) for job in by_name.values() if job.name not in shares
    ):
        study.warnings.append(f"Recordings that {table_name} does not name: {unnamed:,}.")
