"""The container's settings."""

from dataclasses import fields
from pathlib import Path

import yaml

import fusion_core as fc
from fusion_core.runtime.limits import variable_name


def test_compose_passes_every_limit_on_and_leaves_its_default(monkeypatch):
    compose = yaml.safe_load((Path(__file__).parents[1] / "compose.yaml").read_text())
    passed = compose["services"]["fusion"]["environment"]
    assert passed["SPECFUSE_WORKERS"].startswith("${SPECFUSE_WORKERS:-")
    for name in (variable_name(field.name) for field in fields(fc.Limits)):
        assert passed.get(name) == f"${{{name}:-}}"
        monkeypatch.setenv(name, "")  # what the container gets when the host sets nothing
    assert fc.current_limits() == fc.Limits()
