import pytest

from fusion_ui.server import static
from tests.ui.server.serving import request, serving


@pytest.fixture
def edit(tmp_path, monkeypatch):
    """Writes a file into a package of its own, as if the server were then started again."""

    def write(name, text):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
        restart()
        return tmp_path / name

    def restart():
        for cached in (static._names, static._content, static._compressed):
            cached.cache_clear()

    monkeypatch.setattr(static, "_PACKAGE", tmp_path)
    yield write
    restart()


def test_an_address_changes_with_any_file_that_the_script_could_import(edit):
    script = edit("viewer/assets/a.js", "one")
    edit("labels/assets/b.js", "two")
    before = [static.address_of(file) for file in (script, static.PLOTLY)]
    edit("labels/assets/b.js", "two")
    assert static.address_of(script) == before[0]
    edit("labels/assets/b.js", "three")
    assert static.address_of(script) != before[0]
    assert static.address_of(static.PLOTLY) == before[1]


def test_only_assets_are_served(edit):
    edit("viewer/assets/b.py", "code")
    edit("viewer/c.js", "no asset")
    address = static.address_of(edit("viewer/assets/a.js", "one")).removeprefix("api/")
    with serving(static.ROUTES) as url:
        for encoding in ("gzip", "identity"):
            answer = request("GET", url + address, headers={"accept-encoding": encoding})
            assert (answer.text, "immutable" in answer.headers["cache-control"]) == ("one", True)
        for name in ("b.py", "..%2Fc.js"):
            assert request("GET", url + address.replace("a.js", name)).status_code == 404
