import pytest

from fusion_core import Annotation
from fusion_core.annotations import size
from fusion_ui.labels.mirror import Mirror, annotation_of, record_of


def changes(revision, put=(), *, drop=(), author="tab", whole=False):
    records = [{"id": id, **record_of(Annotation(id, id + 1, label=text))} for id, text in put]
    return {
        "author": author,
        "revision": revision,
        "whole": whole,
        "put": records,
        "drop": list(drop),
        "rate": 8000,
        "unsaved": True,
    }


def texts(mirror):
    return [mark.label for mark in mirror.annotations()]


@pytest.fixture
def mirror():
    made = Mirror()
    made.take(changes(1, [(2, "b"), (1, "a")], whole=True))
    return made


def test_changes_count_once_however_often_they_arrive(mirror):
    first, second = changes(2, [(3, "c")]), changes(3, [(3, "d")], drop=[1])
    for request in (first, second, first, second):
        mirror.take(request)
    assert texts(mirror) == ["b", "d"] and mirror.revision == 3 and mirror.unsaved


def test_another_author_must_send_everything(mirror):
    mirror.take(changes(9, [(3, "c")], author="reloaded"))
    assert (texts(mirror), mirror.author) == (["a", "b"], "tab")
    mirror.take(changes(0, [(3, "c")], author="reloaded", whole=True))
    assert (texts(mirror), mirror.author) == (["c"], "reloaded")


@pytest.mark.parametrize(
    "put", [None, [{}], [[]], [{"id": 3, **record_of(Annotation(0, 1)), "end": -1}]]
)
def test_malformed_changes_are_acknowledged_and_lose_nothing(mirror, put):
    mirror.take(changes(2, drop=[1]) | {"put": put})
    assert texts(mirror) == ["a", "b"] and mirror.revision == 2 and mirror.problem
    mirror.take(changes(3, [(1, "a")], whole=True))
    assert texts(mirror) == ["a"] and not mirror.problem


def test_the_copy_is_bounded(mirror, monkeypatch):
    mirror.take(changes(2, [(3, "x" * 41 * 10**6)]))
    assert "holds no more" in mirror.problem
    monkeypatch.setattr(size, "MOST_LABELS", 2)
    mirror.take(changes(3, [(3, "c")]))
    assert "holds no more" in mirror.problem and texts(mirror) == ["a", "b"]


def test_a_record_keeps_the_columns_of_its_table():
    mark = Annotation(0, 1, 2, 3, "a", "t", {"2": "x", "1": "y"}, "Species")
    back = annotation_of(record_of(mark))
    assert (back, list(back.extra), back.label_heading) == (mark, ["2", "1"], "Species")
