"""``specfuse measure``: one recording, or a folder of them, into one table."""

from argparse import Namespace
from collections import Counter
from contextlib import closing
from pathlib import Path

from fusion_core.annotations.cues import read_cues
from fusion_core.annotations.document import LabelDocument
from fusion_core.annotations.measurements import Measurement
from fusion_core.annotations.recording import OTHER_FILE
from fusion_core.annotations.report import Failure, save_contours, save_measurements
from fusion_core.audio.audio_file import open_audio_file
from fusion_core.cli import console
from fusion_core.cli.labels import label_reading, read_labels
from fusion_core.cli.recipes import fusion_recipe
from fusion_core.errors import SettingsError
from fusion_core.jobs import batch, study
from fusion_core.jobs.cluster import run_on_cluster
from fusion_core.jobs.fusing import check_output
from fusion_core.jobs.label_files import label_files_in, paired
from fusion_core.jobs.measuring import measure_file

Rows = list[Measurement | Failure]


def measure(arguments: Namespace) -> int:
    """Write the table, and return the exit status."""
    console.prepare()
    table, contours = arguments.output, arguments.contours
    outputs = list(filter(None, (table, contours)))
    for output in outputs:
        check_output(output, Path(arguments.input), "recording")
        if arguments.labels:
            check_output(output, arguments.labels, "labels")
        if output.suffix.lower() != ".csv":
            raise SettingsError(f"The output {output.name} will be CSV. End its name in .csv.")
    if contours and contours.resolve() == table.resolve():
        raise SettingsError("The contours would replace the table. Give them another name.")
    is_study = arguments.input != console.STANDARD_INPUT and Path(arguments.input).is_dir()
    rows = _of_study(arguments, outputs) if is_study else _of_recording(arguments, outputs)
    save_measurements(rows, table)
    if contours:
        save_contours(rows, contours)
    found = [row for row in rows if isinstance(row, Measurement)]
    failures = [row for row in rows if isinstance(row, Failure)]
    for note, count in Counter(row.note for row in found if row.note).items():
        remedy = " To measure them all the same, give --column file=" * (note == OTHER_FILE)
        console.say(f"warning: {count:,} of {len(found):,} labels: {note}.{remedy}")
    for failure in failures:
        console.say(f"failed: {failure.file}: {failure.note}")
    if is_study:
        files = len({row.file for row in found if row.settings})
        print(f"{len(found):,} labels of {files:,} recordings, {len(failures):,} failed")
    return 1 if failures else 0


def _of_recording(arguments: Namespace, outputs: list[Path]) -> Rows:
    if arguments.scheduler:
        raise SettingsError("--scheduler shares out a folder's recordings. Give a folder.")
    recipe, source = fusion_recipe(arguments), console.source(arguments.input)
    name, path = (source.name, str(source.absolute())) if isinstance(source, Path) else ("", "")
    if arguments.labels:
        documents = [read_labels(arguments.labels, arguments)]
    elif isinstance(source, Path):
        documents = _labels_beside(source, arguments, outputs)
    else:
        raise SettingsError("Standard input has no label file beside it. Give one as LABELS.")
    with (
        console.reporter(arguments, "Measuring") as reporter,
        open_audio_file(source, recipe.time_expansion) as file,
    ):
        rows = measure_file(file, documents, recipe, reporter, name, path)
    if not rows:
        console.say(f"warning: {arguments.labels or name} holds no labels, so the table is empty.")
    return [*rows]


def _labels_beside(source: Path, arguments: Namespace, outputs: list[Path]) -> list[LabelDocument]:
    markers = read_cues(source, 1, arguments.encoding)  # which also refuses a missing recording
    neighbours = study.recordings_beside(source)
    paths = paired(neighbours, label_files_in(source.parent)).get(source, [])
    for path in paths:
        study.check_not_replaced(path, outputs)
    if not paths and not markers:
        raise SettingsError(
            f"{source.name} has no markers, and no label file of its name lies beside it. "
            "Give one as LABELS."
        )
    console.say(f"labels: {', '.join(path.name for path in paths) or 'the markers in the file'}")
    return [read_labels(path, arguments) for path in paths] or [markers]


def _of_study(arguments: Namespace, outputs: list[Path]) -> Rows:
    folder, keeps_contours = Path(arguments.input), bool(arguments.contours)
    reading = label_reading(arguments)
    model = study.StudyJob(
        folder, "", fusion_recipe(arguments), reading, keeps_contours=keeps_contours
    )
    plan = study.plan(folder, arguments.labels, model, outputs)
    if arguments.scheduler:
        run = run_on_cluster(
            plan.jobs, study.run_job, study.failed, arguments.scheduler, console.say
        )
    else:
        run = batch.run_locally(plan.jobs, study.run_job)
    with closing(run):
        bar = console.bar(arguments, iterable=run, total=len(plan.jobs), unit="file")
        by_source = {outcome.source: outcome for outcome in bar}
    outcomes = {job.name: by_source[job.source] for job in plan.jobs}
    columns = [*plan.columns, *(line for each in outcomes.values() for line in each.columns)]
    for line in dict.fromkeys(columns):
        console.say(f"columns: {line}")
    for warning in plan.warnings:
        console.say(f"warning: {warning}")
    for name, outcome in outcomes.items():
        for kind, lines in (("auto", outcome.choices), ("warning", outcome.warnings)):
            for line in lines:
                console.say(f"{kind}: {name}: {line}")
    return [*(row for outcome in outcomes.values() for row in outcome.rows), *plan.failures]
