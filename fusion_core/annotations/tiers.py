"""Labels sorted into tiers, as a TextGrid holds them and as strips show them."""

import heapq
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from fusion_core.annotations import size
from fusion_core.annotations.annotation import Annotation
from fusion_core.annotations.columns import unused_name
from fusion_core.annotations.document import LabelDocument, Tier

DEFAULT_TIER = "labels"

_Key = tuple[str, bool, int]  # a tier's name, whether it holds points, and its occurrence


class Strip(NamedTuple):
    """A tier and its labels, in order of time. No two of them overlap, but by rounding."""

    tier: Tier
    marks: list[Annotation]


def strips(annotations: Iterable[Annotation]) -> list[Strip]:
    """A document's own tiers in order, and after them those that its labels still need.

    What one tier cannot hold goes to "name 2", and so on. These come last in a document that has
    tiers, since Praat's scripts address a tier by its number.
    """
    document = LabelDocument(annotations)
    own = dict(zip(_keys(document.tiers), document.tiers, strict=True))
    groups: dict[_Key, list[Annotation]] = {key: [] for key in own}
    for mark in document:
        groups.setdefault(_key_of(mark, own), []).append(mark)
    reserved = {name for name, _, _ in groups}
    given = {tier.name for tier in document.tiers}
    kept, added = list[Strip](), list[Strip]()
    for key, group in groups.items():
        name, holds_points, occurrence = key
        lanes = _lanes(group, own[key].overlap if key in own else 0.0)
        if key in own:
            kept.append(Strip(own[key], lanes.pop(0) if lanes else []))
        for number, lane in enumerate(lanes):
            is_repeat = occurrence > 0 and number == 0 and key not in own
            title = unused_name(name, reserved) if name in given and not is_repeat else name
            added.append(Strip(Tier(title, "point" if holds_points else "interval"), lane))
            given.add(name)
            reserved.add(title)
            count = len(own) + len(added)
            size.check_size(count, size.MOST_TIERS, "tiers, counting those that overlaps need")
    return kept + added


def _keys(tiers: Iterable[Tier]) -> list[_Key]:
    seen, keys = Counter[tuple[str, str]](), []
    for tier in tiers:
        keys.append((tier.name, tier.kind == "point", seen[tier.name, tier.kind]))
        seen[tier.name, tier.kind] += 1
    return keys


def _key_of(mark: Annotation, own: dict[_Key, Tier]) -> _Key:
    key, first = (mark.tier, mark.is_point, mark.tier_occurrence), (mark.tier, mark.is_point, 0)
    if key in own:
        return key
    # A label that was given another tier's name still has its old tier's occurrence.
    return first if first in own else (mark.tier or DEFAULT_TIER, *key[1:])


def _lanes(marks: list[Annotation], overlap: float) -> list[list[Annotation]]:
    """Each label in the first lane that is free at its start."""
    lanes: list[list[Annotation]] = []
    free: list[int] = []
    busy: list[tuple[float, int]] = []  # until when, and which lane
    for mark in sorted(marks, key=lambda mark: (mark.start, mark.end)):
        # Intervals may touch, but two points may not.
        while busy and busy[0][0] - mark.start <= overlap and busy[0][0] < mark.end:
            heapq.heappush(free, heapq.heappop(busy)[1])
        if not free:
            free.append(len(lanes))
            lanes.append([])
        lane = heapq.heappop(free)
        lanes[lane].append(mark)
        heapq.heappush(busy, (mark.end, lane))
    return lanes
