"""Another commit of this project, to measure in the same run."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_ROOT = Path(__file__).parents[1]


@contextmanager
def unpacked(revision: str) -> Iterator[Path]:
    """A folder with that commit's files, for as long as the block lasts."""
    archive = subprocess.check_output(["git", "archive", revision], cwd=_ROOT)
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
        yield Path(folder)


def column(report: str, heading: str) -> list[float]:
    """The numbers under a heading of the one table in a benchmark's output."""
    lines = (line for line in report.splitlines() if line.startswith("|"))
    header, _, *rows = ([cell.strip() for cell in line.split("|")] for line in lines)
    return [float(row[header.index(heading)]) for row in rows]


def output_of(folder: Path, *arguments: str) -> str:
    """What Python prints when it runs on the project in ``folder``."""
    variables = {**os.environ, "PYTHONPATH": str(folder)}
    command = [sys.executable, *arguments]
    return subprocess.check_output(command, cwd=folder, env=variables, text=True)
