import json
import shutil
import subprocess
from dataclasses import replace

import pytest

from fusion_core.annotations.annotation import Annotation
from fusion_core.annotations.document import LabelDocument, Layout, Tier
from fusion_core.annotations.files import left_out, load_annotations
from fusion_core.annotations.records import annotation_of, record_of
from fusion_core.errors import FusionError
from tests.documents import loaded, random_table, random_textgrid, rows_of, saved

SEEDS = range(40)
RESAVE = """for seed from 0 to {last}
    Read from file: "theirs" + string$(seed)
    Save as text file: "expected" + string$(seed)
    Save as binary file: "binary" + string$(seed)
    Save as chronological text file: "chronological" + string$(seed)
    Read from file: "ours" + string$(seed)
    Save as text file: "got" + string$(seed)
endfor
"""


def through_json(document):
    layout, records = json.loads(
        json.dumps([document.layout.to_json(), [*map(record_of, document)]])
    )
    return LabelDocument(map(annotation_of, records), Layout.from_json(layout))


def everything(document):
    return document.layout, [record_of(mark) for mark in document]


@pytest.mark.skipif(not shutil.which("praat"), reason="Praat is not installed")
def test_praat_finds_no_difference_in_a_textgrid_that_was_opened_and_saved(tmp_path):
    for seed in SEEDS:
        text = random_textgrid(seed)
        (tmp_path / f"theirs{seed}").write_text(text, encoding="utf-8")
        (tmp_path / f"ours{seed}").write_bytes(saved(through_json(loaded(text)), "textgrid"))
    (tmp_path / "resave.praat").write_text(RESAVE.format(last=SEEDS[-1]))
    subprocess.run(["praat", "--no-pref-files", "--run", tmp_path / "resave.praat"], check=True)
    for seed in SEEDS:
        got, expected = ((tmp_path / f"{name}{seed}").read_bytes() for name in ("got", "expected"))
        assert got == expected, seed
        first = everything(loaded(random_textgrid(seed)))
        for form in ("expected", "binary", "chronological"):
            assert everything(load_annotations(tmp_path / f"{form}{seed}")) == first, (form, seed)


@pytest.mark.parametrize("format", ["raven", "csv"])
def test_a_table_that_was_opened_and_saved_has_the_same_cells(format):
    def cells(content, delimiter):
        rows = [[*row.items()] for row in rows_of(content, delimiter)]
        return [[(name, cell.lstrip("'").removesuffix(".0")) for name, cell in row] for row in rows]

    for seed in SEEDS:
        text = random_table(seed, format)
        document = through_json(loaded(text))
        content, delimiter = saved(document, format), document.layout.delimiter
        assert document.format == format and not left_out(document, format)
        assert content.decode("utf-8-sig").splitlines()[0] == text.splitlines()[0], seed
        assert cells(content, delimiter) == cells(text.encode(), delimiter), seed
        assert everything(loaded(content)) == everything(document), seed


def test_tiers_keep_their_numbers_when_labels_are_added():
    tiers = (Tier("word"), Tier("notes", "point"), Tier("word", boundaries=(2.0, 0.5)))
    marks = [
        Annotation(0, 1, label="B", tier="word", tier_occurrence=1),
        Annotation(0, 1, label="A", tier="word"),
        Annotation(0.5, 4, label="overlap", tier="word"),
        Annotation(1, 2, label="new", tier="phone"),
    ]
    back = loaded(saved(LabelDocument(marks, Layout(tiers=tiers, extent=(-1, 3))), "textgrid"))
    assert [tier.name for tier in back.tiers] == ["word", "notes", "word", "word 2", "phone"]
    assert [mark.label for mark in back] == ["A", "B", "overlap", "new"]
    assert (back.extent, back.tiers[2].boundaries) == ((-1, 4), (2.0,))
    # A plain list knows no empty tiers, but still keeps two of one name apart.
    assert [tier.name for tier in loaded(saved(back[:2], "textgrid")).tiers] == ["word", "word"]
    assert left_out(back, "textgrid") == []
    assert left_out(back, "audacity") == ["tiers"]
    assert left_out(back, "csv") == [
        "empty tiers",
        "the difference between tiers of one name",
        "boundaries between empty intervals",
    ]


def test_an_aligners_rounding_moves_no_interval_and_adds_none():
    items = '0.01 1.0004 "a" 1.0003 1.9999 "b" 2.0 3.0001 "c"'
    text = f'"ooTextFile" "TextGrid" 0 3 <exists> 1 "IntervalTier" "phone" 0 3 3 {items}'
    content = saved(through_json(loaded(text)), "textgrid")
    assert b"intervals: size = 3" in content
    assert everything(loaded(content)) == everything(loaded(text))


def test_a_table_gains_the_columns_that_new_labels_need():
    document = loaded("TIME;LABEL;file\n0,6;down;a.wav\n")
    document.append(Annotation(1, 2.5, 100, 200, "box", "calls"))
    assert saved(document, "csv").decode().splitlines() == [
        "TIME;LABEL;file;end_s;low_hz;high_hz;tier",
        "0,6;down;a.wav;0,6;;;",
        "1,0;box;a.wav;2,5;100,0;200,0;calls",
    ]
    assert loaded(saved(document, "csv")) == document
    assert saved(list(document), "csv").startswith(b"start_s,end_s,low_hz,high_hz,label,tier,file")


def test_ravens_views_channels_and_running_times_come_back():
    text = (
        "Selection\tView\tChannel\tBegin Time (s)\tEnd Time (s)\tPeak Freq (Hz)\tBegin File"
        "\tFile Offset (s)\tCall\n"
        "7\tSpectrogram 1\t1\t65.25\t66.0\t900\tb.wav\t5.25\tx\n"
        "7\tSpectrogram 2\t1\t65.25\t66.0\t950\tb.wav\t5.25\tx\n"
        "7\tSpectrogram 1\t2\t65.25\t66.0\t300\tb.wav\t5.25\tx\n"
        "3\tSpectrogram 2\t1\t1.0\t2.0\t100\ta.wav\t1.0\ty\n"
    )
    document = through_json(loaded(text))
    places = [(mark.file, mark.channel, mark.start, mark.end) for mark in document]
    assert places == [("b.wav", 1, 5.25, 6), ("b.wav", 2, 5.25, 6), ("a.wav", 1, 1, 2)]
    assert saved(document, "raven").decode() == text
    document[1] = replace(document[1], start=4.5)
    moved = rows_of(saved(document, "raven"), "\t")[2]
    assert (moved["Begin Time (s)"], moved["File Offset (s)"]) == ("64.5", "4.5")


@pytest.mark.parametrize(
    "data",
    [None, {"tiers": [{}]}, {"extent": [0, "x"]}, {"delimiter": "\n"}, {"tiers": [1] * 2000}],
    ids=lambda data: str(data)[:20],
)
def test_a_damaged_layout_is_refused(data):
    with pytest.raises(FusionError):
        Layout.from_json(data)
