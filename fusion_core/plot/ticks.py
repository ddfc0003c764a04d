"""Round values whose labels have room. Lengths are in ems, that is, in heights of the text."""

import math
from collections.abc import Iterator

import numpy as np

from fusion_core.settings import Grid
from fusion_core.transforms.scales import height_of

Ticks = dict[float, str]

_KILOHERTZ_FROM = 10_000
_DIGIT_EMS = 0.64
_ROW_EMS = 2.2
_GAP_EMS = (0.8, 2.2)  # between labels of time, on the narrowest and on a roomy axis
_OVERHANG_EMS = 1.0  # less than the gap between two panels
_NOTES = ("C", "C♯", "D", "D♯", "E", "F", "F♯", "G", "G♯", "A", "A♯", "B")
_NAMED_HERTZ = (16.0, 20_000.0)
# Sets of notes, in semitones above a C, and the semitones after which each repeats.
_NOTE_SETS = (
    (range(12), 12),
    ((0, 2, 4, 5, 7, 9, 11), 12),
    ((0, 4, 7), 12),
    ((0, 7), 12),
    ((0,), 12),
    ((0,), 24),
    ((0,), 36),
)


def time_ticks(start: float, end: float, ems: float) -> Ticks:
    """Evenly spaced seconds, without one whose label would reach under the next panel."""
    scale, gap = ems / (end - start), float(np.clip(ems / 8, *_GAP_EMS))
    for step in _round_steps(gap / scale):
        ticks = _even_ticks(start, end, step)
        width = _DIGIT_EMS * max(map(len, ticks.values()), default=0)
        if step * scale >= width + gap:
            break
    # The first label may reach into the gap on its left, since the last one keeps out of it.
    return {
        time: label
        for time, label in ticks.items()
        if (end - time) * scale >= width / 2 and (time - start) * scale >= width / 2 - _OVERHANG_EMS
    } or _middle_tick(start, end)


def frequency_ticks(low: float, high: float, ems: float, grid: Grid, per_unit: int) -> Ticks:
    """Round frequencies, or on a log axis notes with their frequencies."""
    bottom, top = height_of([low, high], grid)
    scale = ems / (top - bottom)
    if grid == "linear":
        step = next(_round_steps(_ROW_EMS / scale))
        ticks = _even_ticks(low / per_unit, high / per_unit, step / per_unit)
        if len(ticks) > 1:
            return {value * per_unit: label for value, label in ticks.items()}
    if grid == "log" and _has_notes(low, high) and (notes := _note_ticks(low, high, scale)):
        return notes
    values = _roundest(low, high, grid, scale) or list(_middle_tick(low, high))
    return {value: _plain(value / per_unit) for value in values}


def hertz_per_unit(low: float, high: float, grid: Grid) -> int:
    """1000 for a band that is labelled in kHz, or else 1."""
    is_in_notes = grid == "log" and _has_notes(low, high)
    return 1000 if high >= _KILOHERTZ_FROM and not is_in_notes else 1


def widest_frequency_label(low: float, high: float, grid: Grid) -> float:
    """The width of the widest label that this band has on an axis of any usual height."""
    per_unit = hertz_per_unit(low, high, grid)
    choices = [frequency_ticks(low, high, ems, grid, per_unit) for ems in (5, 12, 40)]
    return _DIGIT_EMS * max((len(label) for each in choices for label in each.values()), default=0)


def _has_notes(low: float, high: float) -> bool:
    """Whether most of a log axis lies where notes are heard."""
    return _NAMED_HERTZ[0] * 4 < math.sqrt(max(low, 1e-9) * high) < _NAMED_HERTZ[1] / 4


def _round_steps(least: float) -> Iterator[float]:
    """1, 2, 5, 10 and so on at any power of ten, from ``least`` upwards."""
    power = math.floor(math.log10(least))
    while True:
        yield from (step for digit in (1, 2, 5) if (step := digit * 10.0**power) >= least)
        power += 1


def _multiples(low: float, high: float, step: float) -> list[float]:
    counts = range(math.ceil(low / step - 1e-6), math.floor(high / step + 1e-6) + 1)
    return [count * step for count in counts]


def _even_ticks(low: float, high: float, step: float) -> Ticks:
    decimals = max(0, -math.floor(math.log10(step) + 1e-9))
    return {value: f"{value:.{decimals}f}" for value in _multiples(low, high, step)}


def _middle_tick(low: float, high: float) -> Ticks:
    """One round value near the middle, for an axis with room for no more."""
    quarter = (high - low) / 4
    step = 10.0 ** math.floor(math.log10(2 * quarter))
    ticks = _even_ticks(low + quarter, high - quarter, step)
    middle = min(ticks, key=lambda value: abs(value - (low + high) / 2))
    return {middle: ticks[middle]}


def _roundest(low: float, high: float, grid: Grid, scale: float) -> list[float]:
    """Frequencies at least a row apart on any axis. The roundest are placed first."""
    powers = range(math.ceil(math.log10(high)), math.floor(math.log10(high - low)) - 6, -1)
    steps = [10.0**power / part for power in powers for part in (1, 2, 5)]
    # The powers of ten lead, or an axis of many octaves would have room for none of the lowest.
    candidates = [10.0**power for power in powers if grid == "log" and low <= 10.0**power <= high]
    for step in steps:
        values = np.array(_multiples(low, min(high, low + 40 * step), step))
        room = (height_of(values + step, grid) - height_of(values, grid)) * scale
        candidates += values[room >= 0.6 * _ROW_EMS].tolist()
    placed: dict[float, float] = {}
    for value, place in zip(candidates, height_of(candidates, grid) * scale, strict=True):
        if all(abs(place - other) >= 0.8 * _ROW_EMS for other in placed.values()):
            placed[value] = place
    return sorted(placed)


def _note_ticks(low: float, high: float, octave_ems: float) -> Ticks:
    """The fullest set of notes that has room, or none if fewer than two of them are in view."""
    first, last = 69 + 12 * height_of([max(low, _NAMED_HERTZ[0]), high], "log")  # as in MIDI
    for steps, period in _NOTE_SETS:
        if np.diff([*steps, period]).min() / 12 * octave_ems >= 0.6 * _ROW_EMS:
            in_view = range(math.ceil(first - 1e-6), math.floor(last + 1e-6) + 1)
            notes = [note for note in in_view if (note - 60) % period in steps]
            return dict(map(_note_tick, notes)) if len(notes) > 1 else {}
    return {}


def _note_tick(note: int) -> tuple[float, str]:
    hertz = 440 * 2 ** ((note - 69) / 12)
    return hertz, f"{_NOTES[note % 12]}{note // 12 - 1} {hertz:.0f}"


def _plain(value: float) -> str:
    return np.format_float_positional(value, 10, fractional=False, trim="-")
