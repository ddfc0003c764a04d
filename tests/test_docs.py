"""The manual's examples run, and its tables name everything."""

import re
from dataclasses import fields
from pathlib import Path

import pytest

import fusion_core as fc
from fusion_core.options import OPTIONS
from fusion_core.runtime.limits import variable_name
from tests.sounds import busy, wav

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]


@pytest.mark.parametrize(
    "page",
    ["README.md", "docs/library.md", "docs/label-files.md", "docs/measuring.md", "docs/pitch.md"],
)
def test_the_python_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "song.flac").write_bytes(wav(busy(2.5)))
    names = {}
    exec(
        "\n".join(re.findall(r"```python\n(.*?)```", (ROOT / page).read_text("utf-8"), re.S)), names
    )
    assert names["early"].tiers if "label-files" in page else names["result"].fused.power.any()


def test_every_limit_and_link_parameter_is_documented():
    hosting, app = ((ROOT / "docs" / name).read_text("utf-8") for name in ("hosting.md", "app.md"))
    assert [f.name for f in fields(fc.Limits) if variable_name(f.name) not in hosting] == []
    assert [name for name in OPTIONS if f"`{name}`" not in app] == []


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings}


def links(page):
    """The file and the heading of each link that stays in the project."""
    found = re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)", page.read_text("utf-8"))
    return [((page.parent / name).resolve() if name else page, anchor) for name, anchor in found]


def test_links_between_pages_lead_somewhere():
    for page in PAGES:
        for target, anchor in links(page):
            assert target.exists(), f"{page} links to {target}"
            assert not anchor or anchor in anchors(target), f"{page} links to #{anchor}"


def test_every_page_is_in_a_table_of_contents():
    contents = ROOT / "README.md", ROOT / "docs/development/README.md"
    listed = {target for page in contents for target, _ in links(page)}
    assert [page for page in PAGES[1:] if page.resolve() not in listed] == []
