"""What a program written against a release uses is still there."""

import pickle
from importlib import import_module

import pytest

import fusion_core as fc
from fusion_core.options import OPTIONS
from tests import released
from tests.released import RELEASES

NAMES = [(release, name) for release, each in RELEASES.items() for name in each["names"]]


def assert_accepts(old, new):
    """Every call that fitted the old arguments means the same with the new ones."""
    # An argument may gain a default, but no default may change.
    now = {each.partition(" = ")[0] for each in new} | set(new)
    assert [each for each in old if each not in now] == []
    before, after = (
        [each.split()[0] for each in side if "POSITIONAL" in each] for side in (old, new)
    )
    assert after[: len(before)] == before
    assert [
        each for each in new if " = " not in each and "VAR_" not in each and each not in old
    ] == []


@pytest.mark.parametrize(("release", "name"), NAMES)
def test_a_released_name_keeps_its_module_and_arguments(release, name):
    old, value = RELEASES[release]["names"][name], released.public_names()[name]
    new = released.describe(value)
    if "module" in old:
        assert getattr(import_module(old["module"]), name.rpartition(".")[2]) is value
    assert_accepts(old.get("arguments", []), new.get("arguments", []))
    for kind in ("attributes", "bases"):
        assert set(old.get(kind, [])) <= set(new.get(kind, []))
    for method, arguments in old.get("methods", {}).items():
        assert_accepts(arguments, new["methods"][method])


@pytest.mark.parametrize("release", RELEASES)
def test_released_flags_keep_their_defaults(release):
    for command, flags in RELEASES[release]["flags"].items():
        assert flags.items() <= released.flags()[command].items()


@pytest.mark.parametrize("release", RELEASES)
def test_released_link_parameters_remain(release):
    from fusion_ui.state.samples import SAMPLES

    assert set(RELEASES[release]["options"]) <= set(OPTIONS)
    assert {"drums", "beats", "bass", "speech", "trill", "bats"} <= set(SAMPLES)


def test_a_pickle_that_names_an_old_module_loads():
    assert pickle.loads(b"cfusion_core.display\nDisplay\n.") is fc.Display


def test_a_module_that_never_existed_is_still_missing():
    with pytest.raises(ModuleNotFoundError):
        import_module("fusion_core.nothing")
