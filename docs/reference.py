"""Builds the library's API reference with pdoc: ``python -m docs.reference FOLDER``."""

import inspect
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pdoc
from numpy.typing import ArrayLike
from pdoc.doc import Class, Doc, Function, Module, Variable

_PACKAGE = "fusion_core"
_ND_ARRAY = re.compile(r"numpy\.ndarray\[tuple\[Any, \.\.\.], numpy\.dtype\[(.*?)]]")


class _Verbatim(str):
    """An annotation that a signature shows without quotation marks."""

    __repr__ = str.__str__


def build(folder: Path) -> None:
    """Write the reference's pages. They need no server and no network."""
    for module in pdoc.extract.walk_specs([_PACKAGE]):
        for member in _members(Module.from_name(module)):  # pdoc renders these same objects
            _tidy(member)
    pdoc.render.configure(docformat="google", show_source=False)
    pdoc.pdoc(_PACKAGE, output_directory=folder)


def _members(parent: Module | Class) -> Iterator[Doc]:
    for member in parent.own_members:
        yield member
        if isinstance(member, Class):
            yield from _members(member)


def _tidy(member: Doc) -> None:
    if isinstance(member, Function):
        signature = member.signature
        member.decorators = [each for each in member.decorators if each != "@takes_audio"]
        member.signature = signature.replace(
            parameters=[
                each.replace(annotation=_shortened(each.annotation))
                for each in signature.parameters.values()
            ],
            return_annotation=_shortened(signature.return_annotation),
        )
    elif isinstance(member, Variable):
        member.annotation = _shortened(member.annotation)
        if member.qualname.isupper():
            member.docstring = member.docstring or _constant_docstring(member)
        elif not member.docstring:
            member.docstring = "@private"  # a field, which its class describes under Attributes


def _shortened(annotation: Any) -> Any:
    """With NumPy's aliases, which at run time are spelled out over several lines."""
    if annotation is inspect.Signature.empty:
        return annotation
    array_like = _text(ArrayLike).removeprefix("Union[").removesuffix("]")
    text = _ND_ARRAY.sub(r"NDArray[\1]", _text(annotation).replace(array_like, "ArrayLike"))
    text = re.sub(r"Union\[(ArrayLike.*?)]", lambda union: union[1].replace(", ", " | "), text)
    return _Verbatim(text.replace("NoneType", "None"))


def _text(annotation: Any) -> str:
    return re.sub(r"\btyping\.", "", inspect.formatannotation(annotation))


def _constant_docstring(constant: Variable) -> str:
    """The string under its definition, which pdoc does not follow an import to."""
    for name, module in list(sys.modules.items()):
        is_ours = name.startswith(f"{_PACKAGE}.") and name != constant.modulename
        if is_ours and vars(module).get(constant.name) is constant.default_value:
            source = pdoc.doc_ast.walk_tree(module)
            if constant.name in source.var_docstrings:
                return source.var_docstrings[constant.name]
    return ""


if __name__ == "__main__":
    build(Path(sys.argv[1]))
    print(f"The reference is in {Path(sys.argv[1], 'index.html')}")
