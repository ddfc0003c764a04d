"""The API reference holds every public name, and their docstrings say enough."""

import inspect
import re
import subprocess
import sys
from pathlib import Path

import fusion_core as fc

FETCHES = re.compile(r"""(?:src ?= ?|<link[^>]*href=|url\(|import |from )["']?(?:https?:)?//\S+""")
MODULES = [fc, fc.measures, fc.experiments]
PUBLIC = {
    f"{module.__name__}.{name}": getattr(module, name)
    for module in MODULES
    for name in module.__all__
    if not inspect.ismodule(getattr(module, name))
}


def test_the_reference_holds_every_public_name_and_fetches_nothing(tmp_path):
    command = [sys.executable, "-W", "error", "-m", "docs.reference", tmp_path]
    subprocess.run(command, check=True, cwd=Path(__file__).parents[1])
    pages = {
        module.__name__: (tmp_path / f"{module.__name__.replace('.', '/')}.html").read_text("utf-8")
        for module in MODULES
    }
    undescribed = []
    for full_name in PUBLIC:
        module, _, name = full_name.rpartition(".")
        entry = re.search(rf'<section id="{name}">(.*?)</section>', pages[module], re.S)
        if not entry or '<div class="docstring">' not in entry[1]:
            undescribed.append(full_name)
    assert undescribed == []
    for page in pages.values():
        assert FETCHES.findall(page) == []
        assert "_array_like" not in page


def section(docstring, *titles):
    """The indented text under these headings of a Google-style docstring."""
    return "".join(re.findall(rf"^(?:{'|'.join(titles)}):\n((?:    .*\n?|\n)+)", docstring, re.M))


def gaps(value):
    """What the docstring of a function or a class leaves out."""
    docstring = inspect.cleandoc(value.__doc__ or "")
    if not docstring or docstring.startswith(f"{value.__name__}("):  # a dataclass's stand-in
        return ["a docstring"]
    if inspect.isclass(value) and issubclass(value, Exception):
        return []
    if inspect.isclass(value):
        docstring += "\n\n" + inspect.cleandoc(value.__init__.__doc__ or "")
    entries = re.findall(r"^    (\S[^:\n]*):", section(docstring, "Args", "Attributes"), re.M)
    described = re.findall(r"\w+", " ".join(entries))
    signature = inspect.signature(value)
    missing = [name for name in signature.parameters if name not in (*described, "self", "cls")]
    gives_nothing = inspect.isclass(value) or signature.return_annotation in (None, "None")
    if not gives_nothing and not section(docstring, "Returns", "Yields"):
        missing.append("Returns")
    return missing


def callables():
    """The public functions and classes, and the classes' public methods."""
    for name, value in PUBLIC.items():
        if callable(value):
            yield name, value
        for member in vars(value) if inspect.isclass(value) else ():
            if not member.startswith("_") and inspect.isroutine(getattr(value, member)):
                method = getattr(value, member)
                if callable(method):  # a cached property is not
                    yield f"{name}.{member}", method


def test_every_docstring_names_its_arguments_and_what_it_returns():
    assert {name: gaps(value) for name, value in callables() if gaps(value)} == {}
