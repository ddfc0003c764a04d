import csv
import io
import itertools
import zipfile

import numpy as np
import pytest

import fusion_core as fc
from fusion_ui.labels import labels_of, mirror, routes
from tests.documents import random_table, random_textgrid
from tests.sounds import tone, wav
from tests.ui.server.serving import Tab, serving
from tests.ui.state.visitors import send

RAVEN = (
    "Selection\tView\tChannel\tBegin Time (s)\tEnd Time (s)\tLow Freq (Hz)\tHigh Freq (Hz)"
    "\tPeak Freq (Hz)\tSpecies\tNotes\n"
    "7\tSpectrogram 1\t1\t0.1\t0.4\t200\t3500\t1000\tleft\tfaint\n"
    "3\tSpectrogram 1\t2\t0.5\t0.9\t200\t3500\t3000\tright\t\n"
)
REVISIONS = itertools.count()


@pytest.fixture(scope="module")
def url():
    with serving(routes.ROUTES) as address:
        yield address


@pytest.fixture
def tab(url):
    with Tab(url) as made:
        yield made


def opened(tab, text, sound=None):
    """A file's entries, numbered as the browser numbers them."""
    params = {"sound": (sound or tab.visitor.sound).recording.id}
    contents = tab.post("labels/open", params=params, data=text.encode()).json()
    tiers = [
        tier | {"type": "tier", "id": place + 1, "place": place}
        for place, tier in enumerate(contents["tiers"])
    ]
    labels = [
        label | {"type": "label", "id": id, "source": 0}
        for id, label in enumerate(contents["labels"], 2000)
    ]
    for label in labels:
        label["tier"] = None if label["tier"] is None else label["tier"] + 1
    return [contents["file"] | {"type": "file", "id": 0}, *tiers, *labels]


def change(tab, put=(), sound=None, **more):
    status = {"rate": 8000, "format": "", "unsaved": True}
    json = {"put": put, "drop": [], "status": status, "isWhole": True, "author": "tab"}
    params = {"sound": (sound or tab.visitor.sound).recording.id}
    return tab.post(
        "labels/change", params=params, json=json | {"revision": next(REVISIONS)} | more
    )


def save(tab, format, accepted=()):
    formats = {tab.visitor.recording.id: format}
    return tab.post("labels/save", json={"formats": formats, "accepted": accepted})


def measurements(tab, *sounds):
    while True:
        answer = tab.post("labels/measurements", json=[sound.recording.id for sound in sounds])
        if "content-disposition" in answer.headers or not answer.ok:
            return answer.content.decode("utf-8-sig") if answer.ok else answer.json()["error"]


def own(id, text, **more):
    edges = {"start": id / 10, "end": id / 10 + 0.1, "low": None, "high": None}
    return {"type": "label", "id": id, **edges, "label": text, "tier": None, **more}


def texts(tab):
    return [mark.label for mark in labels_of(tab.visitor.sound)]


@pytest.mark.parametrize("format", ["textgrid", "raven", "csv"])
def test_a_file_comes_back_as_the_library_writes_it(tab, format):
    for seed in range(15):
        text = random_textgrid(seed) if format == "textgrid" else random_table(seed, format)
        expected = io.BytesIO()
        fc.save_annotations(fc.load_annotations(io.StringIO(text)), expected, format)
        change(tab, opened(tab, text))
        assert save(tab, format).content == expected.getvalue(), seed


def test_a_move_empties_what_was_measured_in_ravens_table_and_in_ours(tab):
    def after_a_move(text, format):
        *others, first, second = opened(tab, text)
        origin = {name: first[name] for name in ("start", "end", "low", "high")}
        change(tab, [*others, first | {"end": 0.3, "origin": origin}, second])
        return [mark.extra for mark in fc.load_annotations(io.BytesIO(save(tab, format).content))]

    send(tab.visitor, {"a.wav": wav(tone(1000))})
    moved, other = after_a_move(RAVEN, "raven")
    assert [moved[name] for name in ("Peak Freq (Hz)", "Selection", "Notes")] == ["", "7", "faint"]
    assert other["Peak Freq (Hz)"] == "3000"
    change(tab, [own(1, "a"), own(5, "b")])
    moved, other = after_a_move(measurements(tab, tab.visitor.sound), "csv")
    assert moved["peak_freq_hz"] == moved["duration_s"] == moved["fine_level_db"] == ""
    assert float(other["peak_freq_hz"]) == pytest.approx(1000, abs=10)


def test_a_save_first_says_what_it_leaves_out(tab):
    change(tab, [own(1, "box", low=100, high=200)])
    omissions = save(tab, "textgrid").json()
    assert [(each["leftOut"], each["instead"]) for each in omissions] == [(["frequencies"], "csv")]
    assert b'"box"' in save(tab, "textgrid", omissions).content
    change(tab, opened(tab, RAVEN))
    assert save(tab, "textgrid", omissions).json()[0]["leftOut"] == ["frequencies", "extra columns"]


def test_all_files_are_measured_on_their_own_channels_and_saved_together(tab):
    stereo = wav(np.stack([tone(1000), tone(3000)]))
    send(tab.visitor, {"a.wav": stereo, "b.wav": wav(tone(2000)), "b.wave": wav(tone(500))})
    sounds = a, b, invalid = tab.visitor.own_sounds
    tab.visitor.choose({"min_freq": 0.0, "max_freq": None, "windows": (0.1, 0.02)})
    b.choices |= {"min_freq": 0.0, "max_freq": None, "windows": (0.05, 0.01)}
    invalid.choices |= {"min_freq": 900.0, "max_freq": 100.0}
    change(tab, opened(tab, RAVEN), a)
    table = "file,start,end,label\nx/B.WAV,0.2,0.4,here\nc.wav,0.2,0.4,elsewhere"
    change(tab, [*opened(tab, table, b), own(5, "new")], b)
    change(tab, [own(1, "never")], invalid)
    rows = list(csv.DictReader(io.StringIO(measurements(tab, *sounds))))
    assert [(row["label"], row["channel"], row["peak_freq_hz"]) for row in rows[:3]] == [
        ("left", "1", "1000"),
        ("right", "2", "3000"),
        ("here", "1", "2000"),
    ]
    assert rows[0]["file"] == "a.wav" and rows[0]["settings"] != rows[2]["settings"]
    assert not rows[3]["peak_freq_hz"] and "another" in rows[3]["note"]
    assert rows[5]["file"] == "b.wave" and "From (Hz)" in rows[5]["note"]
    assert "From (Hz)" in measurements(tab, invalid)
    assert [mark.label for mark in labels_of(b)] == ["here", "new"]

    formats = dict(
        zip((each.recording.id for each in sounds), ["raven", "csv", "csv"], strict=True)
    )
    archive = zipfile.ZipFile(
        io.BytesIO(tab.post("labels/save", json={"formats": formats}).content)
    )
    assert archive.namelist() == ["a.selections.txt", "b.csv", "3/b.csv"]
    files = [mark.file for mark in fc.load_annotations(archive.open("b.csv"))]
    assert files == ["x/B.WAV", "c.wav", "x/B.WAV"]


def test_changes_build_only_on_their_authors_copy_and_a_late_one_is_ignored(tab):
    assert change(tab, [own(3, "c")], isWhole=False).json() == {"isTaken": False}
    change(tab, [own(2, "b"), own(1, "a")])
    change(tab, [own(3, "d")], drop=[1], isWhole=False)
    change(tab, [own(3, "late")], isWhole=False, revision=-1)
    assert texts(tab) == ["b", "d"] and tab.visitor.sound.has_unsaved_work
    assert change(tab, [own(4, "e")], isWhole=False, author="other").json() == {"isTaken": False}
    copy = tab.post("labels/copy", params={"sound": tab.visitor.recording.id}).json()
    assert copy["entries"] == [own(2, "b"), own(3, "d")] and copy["status"]["unsaved"]


def test_bad_changes_are_refused_and_lose_nothing(tab, monkeypatch):
    change(tab, [own(1, "a")])
    monkeypatch.setattr(mirror, "MOST_BYTES", 1000)
    for put, why in [(None, "whole"), ([{}], "whole"), ([own(2, "x" * 1000)], "holds no more")]:
        assert why in change(tab, put).json()["error"]
    assert texts(tab) == ["a"]
    change(tab, [{"id": 1, "type": "label"}])
    assert "whole" in save(tab, "csv").json()["error"]


def test_nobody_reaches_another_visitors_labels(tab, url):
    sample = tab.visitor.sound
    change(tab, [own(1, "on a sample")])
    send(tab.visitor, {"a.wav": wav(tone(440))})
    change(tab, [own(1, "private")])
    with Tab(url) as other:
        assert (
            other.post("labels/copy", params={"sound": sample.recording.id}).json()["entries"] == []
        )
        theirs = tab.visitor.recording.id
        for path in ("copy", "inbox", "open", "contour"):
            assert other.post(f"labels/{path}", params={"sound": theirs}).status_code == 404
        assert other.post("labels/save", json={"formats": {theirs: "csv"}}).status_code == 404
        assert other.post("labels/measurements", json=[theirs]).status_code == 404
        assert change(other, sound=tab.visitor.sound).status_code == 404
    assert texts(tab) == ["private"]
