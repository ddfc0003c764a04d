"""Where a picture is cut into parts, and how wide their margins are.

The iteration is local: a cut disturbs the result only a few reaches away. So a part that is solved
with a margin, and then cropped, equals the whole.
"""

import math
from itertools import pairwise

from fusion_core.results import Axis, between

TILE_FRAMES = 816  # with margins; longer rows fall out of the cache


def margin_in_reaches(eta: float, iterations: int) -> float:
    """How many reaches away a cut has faded to about 1e-5 of the picture.

    It spreads like diffusion, until the costs hold it back after some 15·η iterations. The
    constants are fitted to cuts through speech, music and noise.
    """
    spreading = 1 / (1 / iterations + 1 / (15 * eta))
    return max(3.0, 1 + 1.1 * math.sqrt(spreading))


def with_margin(axis: Axis, core: slice, reach: float, n_reaches: float) -> slice:
    """``core`` widened on both sides. On a coarse axis a reach is at least one step."""
    margin, steps = reach * n_reaches, math.ceil(n_reaches)
    near = between(axis, axis[core.start] - margin, axis[core.stop - 1] + margin)
    first, stop = min(near.start, core.start - steps), max(near.stop, core.stop + steps)
    return slice(max(first, 0), min(stop, len(axis)))


def within(core: slice | range, padded: slice | range) -> slice:
    """Where ``core`` lies in an array that holds ``padded``."""
    return slice(core.start - padded.start, core.stop - padded.start)


def split(span: range, parts: int) -> list[range]:
    """``span`` in at most ``parts`` nearly equal pieces."""
    parts = max(1, min(parts, len(span)))
    cuts = [span.start + len(span) * part // parts for part in range(parts + 1)]
    return [range(first, stop) for first, stop in pairwise(cuts)]


def tile_length(margin: int, most_frames: float = math.inf) -> int:
    """A tile's frames without its margins, where ``most_frames`` with them would fit in memory."""
    return max(int(min(TILE_FRAMES, most_frames)) - 2 * margin, 3 * margin)


def tiles(frames: range, length: int, margin: int, cores: int) -> list[range]:
    """Enough tiles to fit, and more to keep every core busy while the margins stay cheap."""
    needed = math.ceil(len(frames) / length)
    shared = min(math.ceil(needed / cores) * cores, len(frames) // (2 * margin))
    return split(frames, max(needed, shared))


def points_within(source: Axis, target: Axis, span: slice) -> slice:
    """The source points that belong to a span of the target.

    Neighbouring spans share out the source without overlap, and the outermost ones take what
    lies beyond the target's ends.
    """
    first, stop, _ = span.indices(len(target))
    return slice(_first_from(source, target, first), _first_from(source, target, stop))


def _first_from(source: Axis, target: Axis, index: int) -> int:
    if index in (0, len(target)):
        return len(source) if index else 0
    return int(between(source, float(target[index - 1] + target[index]) / 2, None).start)
