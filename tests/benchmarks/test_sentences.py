import pytest

import fusion_core as fc
from benchmarks.sentences import read_pitch


@pytest.mark.parametrize(
    "content",
    [
        b"time_s,f0_hz\n0.1,0\n0.2,118.5\n",
        b"\xef\xbb\xbfF0_Hz; time_s;note\r\n0;0.1;x\r\n\r\n118.5;0.2;\r\n",
        "time_s\tf0_hz\n0.1\t0\n0.2\t118.5".encode("utf-16"),
    ],
)
def test_a_pitch_track_reads_as_spreadsheets_save_it(content, tmp_path):
    (tmp_path / "a.f0.csv").write_bytes(content)
    assert read_pitch(tmp_path / "a.f0.csv").tolist() == [[0.1, 0.2], [0, 118.5]]


@pytest.mark.parametrize("row", ["0.2,n/a", "0.05,100", "0.2,118,5", "0.2"])
def test_a_doubtful_row_is_refused_with_its_line(row, tmp_path):
    (tmp_path / "a.f0.csv").write_text(f"time_s,f0_hz\n0.1,0\n{row}\n")
    with pytest.raises(fc.FileError, match="line 3"):
        read_pitch(tmp_path / "a.f0.csv")
