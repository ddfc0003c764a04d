"""The one tile driver: tiles go to the pool, and come back in order or joined into a whole."""

from collections.abc import Callable, Generator, Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from fusion_core.results import Spectrogram
from fusion_core.runtime import pool
from fusion_core.runtime.memory import release_freed_memory

Progress = Callable[[float], None]

_TILES_BETWEEN_RELEASES = 8  # each of the pool's threads would keep a tile's worth otherwise


@dataclass(frozen=True, eq=False)
class Piece:
    """The pictures of one stretch of time, and its share of the objective if that is known."""

    pictures: tuple[Spectrogram, ...]
    objective: NDArray[np.float64] | None = None


def stream(
    compute: Callable[[range], Piece], tiles: Sequence[range], progress: Progress | None = None
) -> Generator[Piece, None, None]:
    """Yield each tile's piece in order. ``progress`` is called on the caller's thread."""
    with closing(pool.ordered_map(compute, tiles)) as pieces:
        for done, piece in enumerate(pieces, 1):
            if progress:
                progress(done / len(tiles))
            yield piece
            if done % _TILES_BETWEEN_RELEASES == 0:
                release_freed_memory()


def whole(
    compute: Callable[[range], Piece],
    tiles: Sequence[range],
    frame_counts: Sequence[int],
    progress: Progress | None = None,
) -> Piece:
    """All the tiles as one piece, whose pictures have these numbers of frames."""
    with closing(stream(compute, tiles, progress)) as pieces:
        return _joined(pieces, frame_counts)


def _joined(pieces: Iterable[Piece], frame_counts: Sequence[int]) -> Piece:
    """Copy each piece into place as it comes, so that the pieces are never all held."""
    wholes: list[Spectrogram] = []
    filled = [0] * len(frame_counts)
    objectives = []
    for piece in pieces:
        wholes = wholes or [
            replace(part, power=np.empty((n, len(part.freqs)), np.float32).T, times=np.empty(n))
            for part, n in zip(piece.pictures, frame_counts, strict=True)
        ]
        for index, (picture, part) in enumerate(zip(wholes, piece.pictures, strict=True)):
            place = slice(filled[index], filled[index] + len(part.times))
            picture.power[:, place], picture.times[place] = part.power, part.times
            filled[index] = place.stop
        if piece.objective is not None:
            objectives.append(piece.objective)
    return Piece(tuple(wholes), np.sum(objectives, axis=0) if objectives else None)
