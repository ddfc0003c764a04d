from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fusion_core.plot.ticks import frequency_ticks, hertz_per_unit, time_ticks
from fusion_core.transforms.scales import height_of

seeded = settings(derandomize=True, max_examples=150, deadline=None, database=None)


@seeded
@given(st.floats(0, 40_000), st.floats(-4, 5), st.floats(3, 120))
def test_times_are_true_and_apart(start, power, ems):
    ticks = time_ticks(start, start + 10**power, ems)
    assert ticks
    assert [float(label) for label in ticks.values()] == pytest.approx(list(ticks), abs=1e-9)
    for (first, left), (second, right) in pairwise(ticks.items()):
        assert (second - first) / 10**power * ems > 0.64 * (len(left) + len(right)) / 2 + 0.5


@seeded
@given(
    st.floats(-2, 5),
    st.floats(-2.5, 3.5),
    st.floats(3, 80),
    st.sampled_from(["linear", "mel", "log"]),
)
def test_frequencies_are_true_and_apart(power, spread, ems, grid):
    low, high = 10**power, 10**power * (1 + 10**spread)
    per_unit = hertz_per_unit(low, high, grid)
    ticks = frequency_ticks(low, high, ems, grid, per_unit)
    assert len(ticks) >= (2 if ems > 10 else 1)
    for hertz, label in ticks.items():
        is_note = " " in label
        assert float(label.split()[-1]) * per_unit == pytest.approx(hertz, abs=0.5 * is_note + 1e-6)
    bottom, top = height_of([low, high], grid)
    for first, second in pairwise(height_of(list(ticks), grid)):
        assert (second - first) / (top - bottom) * ems > 1.2


def test_a_log_axis_names_its_notes():
    assert list(frequency_ticks(100, 1100, 6, "log", 1).values()) == [
        "C3 131",
        "C4 262",
        "C5 523",
        "C6 1047",
    ]
    assert frequency_ticks(400, 480, 20, "log", 1)[440] == "A4 440"
