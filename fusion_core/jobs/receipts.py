"""The hidden file beside a batch's result that says what it was made from.

Its first line is JSON: the recipe, and the size and time of the source and of the result. Each
further line is a warning.
"""

import json
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from fusion_core.jobs.recipe import Recipe
from fusion_core.runtime.files import hidden_name, remove_partials, writing

Signature = list[int] | None


class Receipt:
    """The receipt for making ``output`` from ``source`` as that is now."""

    def __init__(self, source: Path, output: Path, recipe: Recipe) -> None:
        self._path = output.with_name(f"{hidden_name(output)}.done")
        self._source, self._output, self._recipe = _signature(source), output, recipe

    def warnings_if_done(self) -> tuple[str, ...] | None:
        """The warnings of the run that made the result, or None if it has to be made."""
        try:
            stated, *warnings = self._path.read_bytes().decode().split("\n")
            recipe, *files = json.loads(stated)
        except (FileNotFoundError, ValueError, TypeError):
            return None
        # An earlier release knew fewer fields, and behaved as their defaults do.
        facts = [_filled(recipe, _as_json(asdict(Recipe()))), *files]
        return tuple(warnings) if facts == _as_json(self._facts()) else None

    def write(self, warnings: Sequence[str]) -> None:
        """Record that the result is done."""
        remove_partials(self._path)
        with writing(self._path) as file:
            file.write("\n".join([json.dumps(self._facts()), *warnings]).encode())

    def _facts(self) -> list[Any]:
        return [asdict(self._recipe), self._source, _signature(self._output)]


def _signature(path: Path) -> Signature:
    try:
        status = path.stat()
    except OSError:
        return None
    return [status.st_size, status.st_mtime_ns]


def _as_json(value: Any) -> Any:
    return json.loads(json.dumps(value))


def _filled(stated: Any, defaults: Any) -> Any:
    if not (isinstance(stated, dict) and isinstance(defaults, dict)):
        return stated
    return defaults | {name: _filled(value, defaults.get(name)) for name, value in stated.items()}
