import io
import struct
from dataclasses import replace

import numpy as np
import pytest

from fusion_core.annotations.annotation import Annotation
from fusion_core.annotations.columns import MissingColumnError
from fusion_core.annotations.files import load_annotations
from fusion_core.annotations.measured import measured_headings
from fusion_core.annotations.records import annotation_of
from fusion_core.annotations.sources import belongs_to, by_recording
from fusion_core.annotations.units import likely_unit
from fusion_core.errors import FusionError
from tests.documents import loaded, saved
from tests.sounds import RATE, wav

SPAN, BOX, POINT = (1.5, 2.25), (1.5, 2.25, 1300, 3200), (1.5, 1.5)
RAVEN = "Selection\tView\tChannel\tBegin Time (s)\tEnd Time (s)\tLow Freq (Hz)"
R_RAVEN = (
    '"Selection" "Begin.Time..s." "End.Time..s." "Low.Freq..Hz." "High.Freq..Hz." "Q1.Freq..Hz."'
)
# A table with one label called owl: its edges, its file and its channel.
TABLES = {
    "Kaleidoscope, bats": (
        "INDIR,FOLDER,IN FILE,CHANNEL,OFFSET,DURATION,DATE,TIME,AUTO ID*,Fmax,Fmin,MANUAL ID\n"
        "D:\\in,night,a.wav,0,1.5,0.75,2024-07-01,21:30:00,owl,61.2,44.9,",
        SPAN, "night/a.wav", 1,
    ),
    "Kaleidoscope, clusters": (
        "IN FILE*,CHANNEL,OFFSET,DURATION,Fmin,Fmax,TOP1MATCH*,TOP1DIST,MANUAL ID\n"
        "a.wav,1,1.5,0.75,900,1100,cluster00,0.3,owl",
        SPAN, "a.wav", 2,
    ),
    "BirdNET, CSV": (
        "Start (s),End (s),Scientific name,Common name,Confidence,File\n"
        "1.5,2.25,Strix,owl,0.9,/a.wav",
        SPAN, "/a.wav", None,
    ),
    "BirdNET, Kaleidoscope": (
        "INDIR,FOLDER,IN FILE,OFFSET,DURATION,scientific_name,common_name,confidence,overlap\n"
        "/in,,a.wav,1.5,0.75,Strix,owl,0.9,0.0",
        SPAN, "a.wav", None,
    ),
    "BirdNET, Raven": (
        f"{RAVEN}\tHigh Freq (Hz)\tCommon Name\tSpecies Code\tBegin Path\tFile Offset (s)\n"
        "1\tSpectrogram 1\t1\t61.5\t62.25\t1300\t3200\towl\ttawowl1\t/b.wav\t1.5",
        BOX, "/b.wav", 1,
    ),
    "Raven, grouped digits": (
        "Begin Time (s)\tEnd Time (s)\tBegin File\tFile Offset (s)\tCall\n"
        "3,600.5\t3,601.5\tb.wav\t1,200.5\towl",
        (1200.5, 1201.5), "b.wav", None,
    ),
    "BirdNET, Audacity": ("1.5\t2.25\towl\t0.8125", SPAN, "", None),
    "ELAN": (
        '"#file:///a.wav -- offset: 0"\n\nBegin Time - hh:mm:ss.ms\tBegin Time - msec\t'
        "End Time - hh:mm:ss.ms\tEnd Time - msec\twords\tFile\n"
        "00:00:01.500\t1500\t00:00:02.250\t2250\towl\ta.eaf",
        SPAN, "", None,
    ),
    "ELAN, in ms": ("Begin Time - msec\tEnd Time - msec\twords\n1500\t2250\towl", SPAN, "", None),
    "ELAN, no headings": (
        "words\tAnn\t00:00:01.500\t1.5\t00:00:02.250\t2.25\t00:00:00.750\t0.75\towl",
        SPAN, "", None,
    ),
    "ELAN, no speaker": ("words\t\t1.5\t2.25\towl", SPAN, "", None),
    "OpenSoundscape": (
        ",audio_file,annotation_file,annotation,start_time,end_time,low_f,high_f\n"
        "0,a.wav,a.txt,owl,1.5,2.25,1300,3200",
        BOX, "a.wav", None,
    ),
    "scikit-maad": (
        "min_y,min_x,max_y,max_x,min_f,min_t,max_f,max_t,label\n3,9,8,12,1300,1.5,3200,2.25,owl",
        BOX, "", None,
    ),
    "warbleR": (
        '"","sound.files","channel","selec","start","end","bottom.freq","top.freq","sel.comment"\n'
        '"1","a.wav",2,1,1.5,2.25,1.3,3.2,"owl"',
        BOX, "a.wav", 2,
    ),
    "warbleR, left in Hz": (
        "sound.files,start,end,bottom.freq,top.freq,SNR,song\na.wav,1.5,2.25,1300,3200,12,owl",
        BOX, "a.wav", None,
    ),
    "Sonic Visualiser, regions": ("TIME,VALUE,DURATION,LABEL\n1.5,3,0.75,owl", SPAN, "", None),
    "Sonic Visualiser, frames": ("FRAME,VALUE,DURATION,LABEL\n12000,3,6000,owl", SPAN, "", None),
    "Sonic Visualiser, boxes": (
        "START,END,EXTENT START,EXTENT END,LABEL\n1.5,2.25,1300,3200,owl", BOX, "", None,
    ),
    "Sonic Visualiser, bare instants": ("1.500000000,owl", POINT, "", None),
    "Sonic Visualiser, bare values": ("1.500000000,440,owl", POINT, "", None),
    "Sonic Visualiser, bare regions": ("1.500000000,3,0.750000000,owl", SPAN, "", None),
    "Sonic Visualiser, bare boxes": ("1.500000000,2.250000000,1300,3200,owl", BOX, "", None),
    "Raven, with Max Freq": (
        f"{RAVEN}\tMax Freq (Hz)\tHigh Freq (Hz)\tPeak Time Relative\tBegin File\tSound kind\n"
        "1\tSpectrogram 1\t1\t1.5\t2.25\t1300\t1500\t3200\t0.6\ta.wav\towl",
        BOX, "a.wav", 1,
    ),
    "Raven, without a top": (
        f"{RAVEN}\tMax Freq (Hz)\tNotes\n1\tSpectrogram 1\t1\t1.5\t2.25\t1300\t1500\towl",
        SPAN, "", 1,
    ),
    "Raven, after write.csv": (
        f'"",{R_RAVEN.replace(" ", ",")},"Who"\n"1",4,1.5,2.25,1300,3200,NA,"owl"', BOX, "", None,
    ),
    "Raven, after write.table": (
        f'{R_RAVEN} "Who"\n"1" 4 1.5 2.25 1300 3200 9 "owl"', BOX, "", None,
    ),
    "Raven, after janitor": (
        "selection,begin_time_s,end_time_s,low_freq_hz,high_freq_hz,peak_freq_hz,who\n"
        "1,1.5,2.25,1300,3200,2000,owl",
        BOX, "", None,
    ),
    "Audition": ("Name\tStart\tDuration\tType\nowl\t0:01.500\t0:00.750\tCue", SPAN, "", None),
    "a file under any heading": ("name,start,end,who\na.WAV,1.5,2.25,owl", SPAN, "a.WAV", None),
    "negative clock times": ("start,end,label\n-0:01.5,1:00:02,owl", (-1.5, 3602), "", None),
}  # fmt: skip


@pytest.mark.parametrize("tool", TABLES)
def test_a_tools_table_is_read_and_written_back(tool):
    text, edges, file, channel = TABLES[tool]
    document = loaded(text, sample_rate=8000)
    (mark,) = document
    assert (mark.start, mark.end, mark.low, mark.high) == (*edges, None, None)[:4]
    assert (mark.label, mark.file, mark.channel) == ("owl", file, channel)
    back = loaded(saved(document, document.format), sample_rate=8000)
    assert (back, back.layout, back[0].extra) == (document, document.layout, mark.extra)
    document[0] = replace(mark, start=1, end=1 + 2 * mark.duration)
    assert loaded(saved(document, document.format), sample_rate=8000) == document
    for format in ("csv", "raven"):
        (other,) = loaded(saved([mark], format))
        assert (other, other.file, other.channel or 1) == (mark, file, channel or 1)


def test_elans_columns_are_tiers():
    text = (
        "Begin Time - ss.msec\tEnd Time - ss.msec\twords\tphones\n0.5\t0.9\tno\t\n0.5\t0.7\t\tn\n"
    )
    assert [(mark.tier, mark.label) for mark in loaded(text)] == [("words", "no"), ("phones", "n")]
    assert saved(loaded(text), "csv").decode() == text


def test_the_columns_that_were_used_are_named_and_others_can_be_chosen():
    text = "start,end,Latency (ms),label,SNR,who\n1,2,1500,x,12,Ann\n"
    assert loaded(text).layout.describe() == "Times from “start” and “end”, text from “label”."
    chosen = loaded(text, label_column="who", columns={"start": "latency_ms"})
    assert chosen == [Annotation(1.5, 2, label="Ann")]
    assert chosen.layout.describe() == (
        "Times from “Latency (ms)” in milliseconds and “end”, text from “who”."
    )
    assert loaded(saved(list(chosen), "csv"))[0].extra["label 2"] == "x"
    assert loaded("start,end,SNR,file\n1,2,12,a.wav")[0].label == ""
    assert loaded("onset,label\n1,a", columns={"end": ""}) == [Annotation(1, 1, label="a")]
    assert loaded("von;bis\n1;2", columns={"start": "von", "end": "bis"}) == [Annotation(1, 2)]
    assert loaded("1,2,a", columns={"start": "column 1"}) == [Annotation(1, 2, label="a")]
    assert loaded("1\t2\ta\tb", label_column="column 4") == [Annotation(1, 2, label="b")]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("Begin Time (s)\tAnnotation\n1\ta", {}, "heading for the end is missing.*“Annotation”"),
        ("end,label\n1,a", {}, "heading for the start is missing"),
        ("von;bis;Art\n1;2;a", {}, "heading for the start is missing.*“von”, “bis”, “Art”"),
        ("Date,Time,Species\n2025-06-01,05:04:30,owl", {}, "heading for the start is missing"),
        ("start,end,x\n1,2,a", {"label_column": "Species"}, "no column “Species”"),
        ("start,end,x\n1,2,3", {"columns": {"low": "x"}}, "heading for the high is missing"),
        ("0.5,1.5,a", {}, "needs a row of headings"),
    ],
)
def test_a_refusal_names_what_is_missing_and_offers_the_headings(text, options, message):
    with pytest.raises(MissingColumnError, match=message) as caught:
        loaded(text, **options)
    assert len(caught.value.headings) >= 2


def test_times_that_cannot_be_seconds_are_noticed_and_converted_on_request():
    samples, ms = "0 4000 sil\n4000 16000 a\n", "0\t500\tsil\n500\t2000\ta\n"
    for text, unit in ((samples, "samples"), (ms, "ms")):
        assert likely_unit(loaded(text), 2.0, 8000) == unit
        converted = loaded(text, time_unit=unit, sample_rate=8000)
        assert [mark.end for mark in converted] == [0.5, 2]
        assert likely_unit(converted, 2.0, 8000) is None
    assert (
        likely_unit(loaded("300 303 owl\n900 903 owl"), 2.0, 8000) is None
    )  # a longer recording's
    with pytest.raises(FusionError, match="sample_rate"):
        loaded(samples, time_unit="samples")


def test_a_wavs_markers_are_labels():
    def chunk(name, body):
        return name + struct.pack("<I", len(body)) + body + b"\0" * (len(body) % 2)

    points = [struct.pack("<II4sIII", id, 0, b"data", 0, 0, at) for id, at in ((7, RATE), (2, 0))]
    notes = chunk(b"labl", struct.pack("<I", 7) + "café\0!".encode())
    notes += chunk(b"ltxt", struct.pack("<II4s8x", 7, RATE // 2, b"rgn "))
    markers = chunk(b"LIST", b"INFO") + chunk(b"cue ", struct.pack("<I", 2) + b"".join(points))
    plain = wav([np.zeros(2 * RATE)])
    content = chunk(b"RIFF", plain[8:] + markers + chunk(b"LIST", b"adtl" + notes))
    assert load_annotations(io.BytesIO(content)) == [
        Annotation(1, 1.5, label="café"),
        Annotation(0, 0),
    ]
    with pytest.raises(FusionError, match="without markers"):
        loaded(plain)


def test_a_move_outdates_ravens_measurements_but_no_ones_own_columns():
    ravens = ["Peak Freq (Hz)", "Peak.Power..dB.", "Q1 Freq Rel.", "Peak Time Relative"]
    ravens += ["Avg Power Density (dB FS/Hz)", "PFC Num Inf Pts", "Begin Clock Time", "Dur 90% (s)"]
    own = ["Selection", "Channel", "Begin File", "distance (m)", "note", "Confidence", "Date"]
    own += ["Time (UTC)", "Relative abundance", "Length", "depth_db"]
    ravens += ["peak_freq_hz"]
    assert measured_headings([*ravens, *own, "Duration - ss.msec"]) == [
        *ravens,
        "Duration - ss.msec",
    ]


def test_a_label_finds_its_recording_by_name_and_then_by_folder():
    def of(file):
        return Annotation(0, 1, label=file, file=file)

    assert belongs_to(of("C:\\Rec\\CAFE\u0301.WAV"), "café.flac") and belongs_to(of(""), "a.wav")
    assert belongs_to(of("a.1"), "a.1.wav") and not belongs_to(of("a.1.wav"), "a.2.wav")
    files = ["/x/pond/a.wav", "a.wav", "b.flac", "b", "c.wav"]
    found = by_recording(map(of, files), ["pond/a.wav", "wood/a.wav", "b.wav", "b.flac"])
    assert {name: [mark.label for mark in marks] for name, marks in found.items()} == {
        "pond/a.wav": ["/x/pond/a.wav"],
        "b.flac": ["b.flac"],
        None: ["a.wav", "b", "c.wav"],
    }


def test_a_raven_label_that_a_browser_stored_in_version_1_knows_its_channel():
    record = {"start": 0, "end": 1, "low": 0, "high": 9, "label": "", "tier": ""}
    assert annotation_of(record | {"extra": [["Channel", "2"]], "heading": "Call"}).channel == 2
