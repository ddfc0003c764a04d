"""The interface as text. `python -m tests.released COMMIT` adds this release to released.json."""

import inspect
import json
import sys
from dataclasses import fields, is_dataclass
from pathlib import Path

import fusion_core as fc
from fusion_core.cli.arguments import build_parser
from fusion_core.options import OPTIONS

FILE = Path(__file__).with_name("released.json")
RELEASES = json.loads(FILE.read_text("utf-8"))


def arguments(function):
    """Each argument's name, kind and default."""
    return [
        f"{each.name} {each.kind.name}"
        + ("" if each.default is each.empty else f" = {each.default!r}")
        for each in inspect.signature(function).parameters.values()
    ]


def public_names():
    """The package's names, and those of `measures` and `experiments`."""
    names = {name: getattr(fc, name) for name in fc.__all__}
    for module in ("measures", "experiments"):
        names |= {f"{module}.{n}": getattr(names[module], n) for n in names[module].__all__}
    return names


def describe(value):
    if not callable(value):
        return {}
    entry = {"module": value.__module__}
    if inspect.isfunction(value):
        return entry | {"arguments": arguments(value)}
    if issubclass(value, Exception):
        return entry | {"bases": [base.__name__ for base in value.__mro__]}
    members = {name: each for name, each in vars(value).items() if not name.startswith("_")}
    attributes = (
        {*members, *(each.name for each in fields(value))} if is_dataclass(value) else members
    )
    return entry | {
        "arguments": arguments(value),
        "attributes": sorted(attributes),
        "methods": {name: arguments(m) for name, m in members.items() if inspect.isfunction(m)},
    }


def flags():
    """Each command's flags, with their defaults."""
    commands = build_parser()._subparsers._group_actions[0].choices
    return {
        name: {flag: repr(each.default) for each in parser._actions for flag in each.option_strings}
        for name, parser in commands.items()
    }


if __name__ == "__main__":
    names = {name: describe(value) for name, value in public_names().items()}
    interface = {"names": names, "flags": flags(), "options": list(OPTIONS)}
    FILE.write_text(json.dumps(RELEASES | {sys.argv[1]: interface}, indent=1) + "\n", "utf-8")
