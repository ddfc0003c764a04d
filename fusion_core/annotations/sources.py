"""Which recording a label belongs to, in a table that names several."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache

from fusion_core.annotations.annotation import Annotation
from fusion_core.annotations.columns import RECORDING


def belongs_to(mark: Annotation, recording: str) -> bool:
    """Whether a label names this recording, or none. Folders, case and the ending do not count."""
    return not mark.file or bool(_stems(mark.file) & _stems(recording))


def by_recording(
    marks: Iterable[Annotation], recordings: Iterable[str]
) -> dict[str | None, list[Annotation]]:
    """The labels under the recording that each names. Under None are those that name no one."""
    finder, groups = Finder(recordings), defaultdict[str | None, list[Annotation]](list)
    for mark in marks:
        found = finder.closest(mark.file)
        groups[found[0] if len(found) == 1 else None].append(mark)
    return dict(groups)


class Finder:
    """Finds recordings by paths that may come from another computer."""

    def __init__(self, recordings: Iterable[str]) -> None:
        self._by_stem = defaultdict[str, list[str]](list)
        self._known: dict[str, list[str]] = {"": []}
        for recording in recordings:
            for stem in _stems(recording):
                self._by_stem[stem].append(recording)

    def closest(self, path: str) -> list[str]:
        """The recordings of that name which share most of its folders, and then its ending."""
        if path not in self._known:
            named = {each for stem in _stems(path) for each in self._by_stem.get(stem, ())}
            scores = {each: _likeness(path, each) for each in sorted(named)}
            best = max(scores.values(), default=None)
            self._known[path] = [each for each, score in scores.items() if score == best]
        return self._known[path]


def paths_of(recording: str, marks: Iterable[Annotation]) -> set[str]:
    """Of the files that these labels name, those that mean this recording.

    Where its name stands under several folders, the recording's own folders must single one out.
    """
    paths = Finder({mark.file for mark in marks if mark.file}).closest(recording)
    folders = {_parts(path)[-2] for path in paths if len(_parts(path)) > 1}
    return set(paths) if len(folders) < 2 else set()


@lru_cache(maxsize=4096)
def _parts(path: str) -> tuple[str, ...]:
    # macOS decomposes accents in names, and Windows ignores case.
    parts = re.split(r"[/\\]+", unicodedata.normalize("NFC", path).casefold().strip())
    return tuple(part for part in parts if part not in ("", ".")) or ("",)


def _stems(path: str) -> set[str]:
    """A name without its ending. One that is not known as audio's may be part of the name."""
    name = _parts(path)[-1]
    stem = RECORDING.sub("", name)
    has_other_ending = stem == name and re.search(r"\.[a-z][a-z\d]{1,3}$", name)
    return {stem, name.rpartition(".")[0]} if has_other_ending else {stem}


def _likeness(path: str, other: str) -> tuple[int, bool, bool]:
    one, two = _parts(path), _parts(other)
    folders = zip(reversed(one[:-1]), reversed(two[:-1]), strict=False)
    shared = [*(mine == theirs for mine, theirs in folders), False].index(False)
    return (
        shared,
        one[-1] == two[-1],
        shared == min(len(one), len(two)) - 1 and len(one) >= len(two),
    )
