"""A message that stays on the page for more than one run."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Notice:
    """Something to tell the visitor, or why the file with this name was not opened."""

    text: str
    file_name: str | None = None
