import io
import shutil
import subprocess

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fusion_core.annotations import size
from fusion_core.annotations.annotation import Annotation
from fusion_core.annotations.decoding import UnknownEncodingError
from fusion_core.annotations.files import FORMATS, left_out, load_annotations, save_annotations
from fusion_core.errors import FileError, FusionError, LimitError, SettingsError
from tests.documents import loaded, rows_of, saved

LONG = """File type = "ooTextFile"
Object class = "TextGrid"

xmin = 0
xmax = 2.5
tiers? <exists>
size = 2
item []:
    item [1]:
        class = "IntervalTier"
        name = "word"
        xmin = 0
        xmax = 2.5
        intervals: size = 3
        intervals [1]:
            xmin = 0
            xmax = 5e-1
            text = " "
        intervals [2]:
            xmin = 5e-1
            xmax = 1.25
            text = "café"
        intervals [3]:
            xmin = 1.25
            xmax = 2.5
            text = "say ""item [2]:""
again!"
    item [2]:
        class = "TextTier"
        name = "tone"
        xmin = 0
        xmax = 2.5
        points: size = 1
        points [1]:
            number = 0.75
            mark = "H*"
"""
SHORT = """File type = "ooTextFile short"
"TextGrid"
0 2.5 <exists> 2 ! 2 "tiers"
"IntervalTier" "word" 0 2.5 3
0 0.5 ""
0.5 1.25 "café"
1.25 2.5 "say ""item [2]:""
again!"
"TextTier" "tone" 0 2.5 1
0.75 "H*"
"""
WORDS = [
    Annotation(0.5, 1.25, label="café", tier="word"),
    Annotation(1.25, 2.5, label='say "item [2]:"\nagain!', tier="word"),
    Annotation(0.75, 0.75, label="H*", tier="tone"),
]
RAVEN = (
    "Selection\tView\tChannel\tBegin Time (s)\tEnd Time (s)\tLow Freq (Hz)\tHigh Freq (Hz)"
    "\tMax Amp (U)\tPeak Power (dB)\tSpecies\n"
    "4\tWaveform 1\t2\t0.5\t1.25\t0.0\t22050.0\t812\t\tcafé\n"
    "4\tSpectrogram 1\t2\t0.5\t1.25\t1326.5\t3266.0\t\t-12.5\tcafé\n"
    "9\tSpectrogram 1\t1\t2.0\t2.5\t100.0\t200.0\n"
)
AUDACITY = "0.500000\t1.250000\tcafé\n\\\t1326.5\t3266.0\n2.0\t2.5\t\n\\\t100.0\t200.0\n"
CSV = "Start (s);End (s);Low (Hz);High (Hz);Label\n0.5;1.25;1326.5;3266;café\n2;2.5;100;200;\n"
BOXES = [Annotation(0.5, 1.25, 1326.5, 3266, "café"), Annotation(2, 2.5, 100, 200)]
FILES = {
    "long": (LONG, WORDS),
    "short": (SHORT, WORDS),
    "raven": (RAVEN, BOXES),
    "audacity": (AUDACITY, BOXES),
    "csv": (CSV, BOXES),
}
SPELLINGS = {
    "utf-8": str.encode,
    "utf-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 big-endian": lambda text: f"\ufeff{text}".encode("utf-16-be"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-le"),
    "utf-32": lambda text: text.encode("utf-32"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "decimal commas": lambda text: text.replace(".", ",").encode(),
    "blank lines around": lambda text: f"\n{text}\n\n".encode(),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize("name", FILES)
def test_every_spelling_of_a_file_gives_the_same_labels(name, spelling):
    text, marks = FILES[name]
    assert loaded(SPELLINGS[spelling](text)) == marks


@pytest.mark.parametrize("encoding", ["cp1252", "mac-roman"])
@pytest.mark.parametrize("name", FILES)
def test_a_code_page_is_asked_for_and_never_guessed(name, encoding):
    text, marks = FILES[name]
    line = text[: text.index("é")].count("\n") + 1
    with pytest.raises(UnknownEncodingError, match=f"Line {line} is not UTF-8.*encoding"):
        loaded(text.encode(encoding))
    assert loaded(text.encode(encoding), encoding=encoding) == marks
    assert loaded(text.encode("utf-16"), encoding=encoding) == marks


def test_the_content_decides_the_format_of_a_path_or_an_open_file(tmp_path):
    path = tmp_path / "labels.csv"
    path.write_text(LONG, encoding="utf-8")
    assert load_annotations(path) == load_annotations(str(path)) == WORDS
    assert load_annotations(io.StringIO(LONG)) == WORDS
    with pytest.raises(FileError, match=r"gone\.txt cannot be read"):
        load_annotations(tmp_path / "gone.txt")


@pytest.mark.parametrize(
    ("text", "mark"),
    [
        ("My notes\nsep=;\n\nonset_s;offset_s;name\n;;\n1,250;2,500;a\n", (1.25, 2.5, None, None)),
        ('label, start, end\n"a", "0,5", "1,250" \n', (0.5, 1.25, None, None)),
        ("Start (ms)|Duration (ms)|fmin_kHz|fmax_kHz|call\n500|250|2|3|a", (0.5, 0.75, 2e3, 3e3)),
        ('start,end,low,high,label\n0.5,1,"1,326.5",12 000,a', (0.5, 1, 1326.5, 12000)),
        ("start;end;low;high;label\n0,5;1;1.326,5;2,5E3;a", (0.5, 1, 1326.5, 2500)),
        ("start,end,low,high,label\nstart,end,low,high,label\n1,2,NA,,a", (1, 2, None, None)),
        ("Begin Time (s)\tEnd Time (s)\tMax Freq (Hz)\tSinger\n1\t2\t900\ta", (1, 2, None, None)),
        ("1\t2\ta\n\\\t-1.000000\t500.0", (1, 2, 0, 500)),
        ("1\t2\ta\n\\\t-1.000000\t-1.000000", (1, 2, None, None)),
        ('"1"\t"2"\t"a"', (1, 2, None, None)),
        ("1.5\ta", (1.5, 1.5, None, None)),
        ("1.5   2 a", (1.5, 2, None, None)),
    ],
)  # fmt: skip
def test_tables_as_people_and_other_programs_write_them(text, mark):
    assert loaded(text) == [Annotation(*mark, label="a")]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("start,end\n1,2\n\n3,x", "Line 4: “x” is not a number"),
        ("start,end\n1,inf", "Line 2: “inf” is not a number"),
        ("start,end\n1,1e999", "Line 2: A number is inf"),
        ("start,end\n1,", "Line 2: The end is missing"),
        ("file,start,end\na,1,2\na,3,4\nTotal,4,6", "Line 4: This is a row of totals"),
        ("start,end\n3,2", r"Line 2: end \(2 s\) is less than start"),
        ("start,end,low,high\n1,2,-1,5", "Line 2: low is -1"),
        ("start,end,low,high\n1,2,300,", "Line 2: Only one of low and high"),
        ("start,end,label\n0,5,1,25,a", "Line 2: There are 5 cells under 3 headings"),
        ('start,end,low,high\n0.5,1,0,"1,500"', "Line 2: “1,500” could mean 1500 or 1.5"),
        ("start;end;low;high\n0,5;1;0;1.500", "Line 2: “1.500” could mean 1500 or 1.5"),
        ("start;end;low;high\n1;2;0;1,500", "Line 2: “1,500” could mean"),
        ('start,end,label\n1,2,"a\nb"\n3,4,"open\n5,6,c', "Line 4: A quotation mark"),
        ("1\t2\ta\n3\tx\tb", "Line 2: The end is missing"),
        ("\n0.5,1.5,a", "Line 2: .* needs a row of headings"),
        (LONG[: LONG.index("points [1]")], "Line 33: The TextGrid ends too early"),
        (LONG.replace("size = 2", "size = 1"), "Line 29: There is more than the sizes"),
        (LONG.replace("size = 3", "size = 999999999"), "Line 29: A number should stand"),
        (LONG.replace("1.25", "1.2.5", 1), "Line 21: “1.2.5” is not a number"),
        (LONG.replace('"TextGrid"', '"Pitch 1"'), "holds a “Pitch 1”"),
        (LONG.encode("utf-16")[:-1], "Line 36 is not UTF-16.*cut short"),
        (b"ooBinaryFile\x08TextGrid", "Byte 21: The TextGrid ends too early"),
        (b"PK\x03\x04", "workbook"),
        (b"RIFF\x24\0\0\0WAVE", "not a text file"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_a_fault_is_named_with_its_line(content, message):
    with pytest.raises(FileError, match=message):
        loaded(content)


@settings(max_examples=150, derandomize=True, deadline=None)
@given(
    st.sampled_from(sorted(FILES)), st.integers(0, 700), st.integers(0, 40), st.binary(max_size=3)
)
def test_a_damaged_file_gives_labels_or_a_fusion_error(name, place, length, patch):
    content = FILES[name][0].encode()
    place %= len(content)
    try:
        marks = loaded(content[:place] + patch + content[place + length :])
    except FusionError as error:
        assert str(error).endswith(".")
    else:
        assert len(marks) <= 3


def test_the_limits_are_stated_when_they_are_passed():
    with pytest.raises(LimitError, match="20,000,000 bytes"):
        loaded(b" " * (size.MOST_MEGABYTES * 10**6 + 1))
    with pytest.raises(LimitError, match="50,000 labels"):
        loaded("1\t2\n" * (size.MOST_LABELS + 1))
    with pytest.raises(LimitError, match="1,000,000 lines"):
        loaded("\r" * (size.MOST_LINES + 1))
    with pytest.raises(LimitError, match="500 columns"):
        loaded("start,end" + ",x" * 500)


def test_a_raven_table_keeps_its_columns_and_numbers():
    marks = [*loaded(RAVEN), Annotation(3, 4, 5, 6, "new")]
    first, second, new = rows_of(saved(marks, "raven"), "\t")
    assert first == {
        "Selection": "4",
        "View": "Spectrogram 1",
        "Channel": "2",
        "Begin Time (s)": "0.5",
        "End Time (s)": "1.25",
        "Low Freq (Hz)": "1326.5",
        "High Freq (Hz)": "3266.0",
        "Species": "café",
        "Max Amp (U)": "812",
        "Peak Power (dB)": "-12.5",
    }
    assert (second["Selection"], new["Selection"], new["Species"]) == ("9", "10", "new")
    assert loaded(saved(marks, "csv"))[0].extra["Max Amp (U)"] == "812"


def test_only_the_views_of_one_selection_are_merged():
    again = RAVEN.splitlines()[2]
    marks = loaded(f"{RAVEN}{again.replace('café', 'other')}\n{again.replace('0.5', '0.6')}\n")
    assert [(mark.start, mark.label) for mark in marks][2:] == [(0.5, "other"), (0.6, "café")]


def test_a_span_reaches_the_top_in_raven_and_comes_back_as_a_span():
    content = saved(WORDS[:1], "raven", max_freq=4000)
    (row,) = rows_of(content, "\t")
    assert (row["Low Freq (Hz)"], row["High Freq (Hz)"]) == ("0.0", "4000.0")
    assert loaded(content) == WORDS[:1]


@pytest.mark.parametrize(("format", "delimiter"), [("csv", ","), ("raven", "\t")])
def test_a_label_is_never_a_formula_and_comes_back_whole(format, delimiter):
    texts = ["=1+1", "+a", "-ing", "@SUM(A1)", " =1", "'=1", "''-", "'tis", '"=1"', "a,=1", "a "]
    marks = [Annotation(0, 1, label=text, tier=text, extra={"=x": text}) for text in texts]
    content = saved(marks, format)
    for row in rows_of(content, delimiter):
        assert not any(cell.lstrip().startswith(tuple("=+-@")) for cell in [*row, *row.values()])
    assert loaded(content) == marks
    assert [mark.extra["=x"] for mark in loaded(content)] == texts


edges = st.lists(st.floats(0, 1e6), min_size=2, max_size=2).map(sorted)
words = st.text("a1é音 \t\n\"',;=\\!<[", max_size=6)
any_marks = st.lists(
    st.builds(
        lambda span, band, label, tier: Annotation(*span, *band, label, tier),
        edges,
        st.one_of(st.just((None, None)), edges.filter(any)),
        words,
        words,
    ),
    max_size=5,
)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(any_marks)
def test_each_format_keeps_all_that_it_does_not_admit_to_leaving_out(marks):
    def kept(mark, format):
        lost = left_out(marks, format)
        band = None if "frequencies" in lost else (mark.low, mark.high)
        label = " ".join(mark.label.split()) if format in ("raven", "audacity") else mark.label
        if format == "textgrid" and not mark.is_point and not label.strip():
            label = "?"
        return repr((mark.start, mark.end, band, label))

    assert loaded(saved(marks, "csv")) == marks
    for format in FORMATS:
        back = loaded(saved(marks, format))
        assert sorted(kept(m, format) for m in back) == sorted(kept(m, format) for m in marks)


CROWDED = [
    *WORDS,
    Annotation(1, 2, label="overlap", tier="word"),
    Annotation(0.75, 0.75, label="L", tier="tone"),
    Annotation(1e-5, 0.1, 100, 200),
]


def test_what_one_tier_cannot_hold_goes_to_another():
    assert [(mark.tier, mark.label[:4]) for mark in loaded(saved(CROWDED, "textgrid"))] == [
        ("word", "café"),
        ("word", "say "),
        ("word 2", "over"),
        ("tone", "H*"),
        ("tone 2", "L"),
        ("labels", "?"),
    ]


@pytest.mark.skipif(not shutil.which("praat"), reason="Praat is not installed")
def test_praat_reads_our_textgrid_and_we_read_what_it_saves(tmp_path):
    save_annotations(CROWDED, tmp_path / "ours.TextGrid", duration=3)
    script = tmp_path / "resave.praat"
    script.write_text(
        'Read from file: "ours.TextGrid"\n'
        "seconds = Get total duration\n"
        "writeInfo: seconds\n"
        'Save as text file: "long"\n'
        'Save as short text file: "short"\n'
    )
    command = ["praat", "--no-pref-files", "--run", script]
    assert subprocess.run(command, capture_output=True, check=True).stdout.strip() == b"3"
    ours = load_annotations(tmp_path / "ours.TextGrid")
    assert load_annotations(tmp_path / "long") == load_annotations(tmp_path / "short") == ours


def test_the_name_may_tell_the_format(tmp_path):
    for format, file_type in FORMATS.items():
        path = tmp_path / f"a{file_type.ending}"
        save_annotations(BOXES, path)
        assert path.read_bytes() == saved(BOXES, format)
    with pytest.raises(SettingsError, match="raven, textgrid, audacity, csv"):
        save_annotations(BOXES, tmp_path / "a.xlsx")
    with pytest.raises(SettingsError, match="This is a tuple"):
        save_annotations([(0, 1)], tmp_path / "b.csv")
    assert not (tmp_path / "b.csv").exists()
