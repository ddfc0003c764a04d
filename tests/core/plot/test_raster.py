import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fusion_core as fc
from fusion_core.plot.raster import View, rasterise
from fusion_core.transforms.scales import height_of

FREQS, TIMES = np.arange(400) * 10.0, np.arange(900) * 0.005
WHOLE = View(0, 4.495, 0, 3990)


@settings(derandomize=True, max_examples=80, deadline=None, database=None)
@given(
    st.integers(0, 399),
    st.integers(0, 899),
    st.integers(16, 1200),
    st.integers(16, 700),
    st.sampled_from(["linear", "mel"]),
)
def test_one_bright_cell_survives_any_size_in_its_place(row, frame, width, height, grid):
    power = np.full((400, 900), 1e-8, np.float32)
    power[row, frame] = 1
    picture = fc.Spectrogram(power, FREQS, TIMES)
    pieces = [picture.take(slice(None), slice(first, first + 300)) for first in (0, 300, 600)]
    raster = rasterise(pieces, WHOLE, (width, height), grid)
    assert raster.db.max() == 0
    assert raster.db.shape[0] <= height + 2
    assert raster.db.shape[1] <= width + 2
    rows, columns = np.nonzero(raster.db == 0)
    assert np.abs(raster.times[columns] - TIMES[frame]).min() <= 4.5 / width
    off = height_of(raster.freqs[rows], grid) - height_of(FREQS[row], grid)
    assert np.abs(off).min() <= height_of(4000, grid) / height


@pytest.mark.parametrize("frame", [0, 1, 898, 899])
@pytest.mark.parametrize("slip", [-1e-12, 0, 1e-12])
def test_a_frame_on_the_edge_of_the_view_or_alone_in_its_piece_is_drawn(frame, slip):
    power = np.zeros((400, 900), np.float32)
    power[7, frame] = 1
    picture = fc.Spectrogram(power, FREQS, TIMES + slip)
    pieces = [picture.take(slice(None), slice(*cut)) for cut in [(0, 1), (1, 899), (899, 900)]]
    for width in range(16, 60):
        for cut in ([picture], pieces):
            peaks = rasterise(cut, WHOLE, (width, 20), "linear").db.max(axis=0)
            assert np.flatnonzero(peaks == 0).tolist() == [0 if frame < 2 else width - 1]


def test_zooming_in_gives_the_pictures_own_cells():
    picture = fc.Spectrogram(np.random.default_rng(0).random((400, 900), np.float32), FREQS, TIMES)
    raster = rasterise([picture], View(1, 1.1, 500, 700), (300, 300), "linear")
    assert np.array_equal(raster.db, picture.crop(0.995, 1.105, 490, 710).to_db())
    assert raster.x == pytest.approx((0.9925, 1.1075))
