"""The modules of earlier releases, so that ``from fusion_core.fuser import Fuser`` still works."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# Each old module, and the modules that hold its names now.
MOVED = {
    "annotations.survey": ("annotations.measuring",),
    "api": ("fusion.from_audio", "transforms.stft"),
    "comparisons": ("baselines.spectrograms",),
    "cost": ("fusion.estimate",),
    "display": ("plot.display",),
    "export.figure": ("plot.figure",),
    "fuser": ("fusion.fuser",),
    "limits": ("runtime.limits",),
    "other_costs": ("baselines.barycenters",),
    "scales": ("transforms.scales",),
    "spectrogram_fusion": ("fusion.from_spectrograms",),
}


class _Importer(MetaPathFinder, Loader):
    def find_spec(self, fullname: str, *_: Any, **__: Any) -> ModuleSpec | None:
        package, _dot, name = fullname.partition(".")
        return ModuleSpec(fullname, self) if package == __package__ and name in MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        for home in MOVED[module.__name__.partition(".")[2]]:
            for name, value in vars(import_module(f"{__package__}.{home}")).items():
                if not name.startswith("_"):
                    setattr(module, name, value)


def install() -> None:
    """Make the old modules importable. None is loaded until it is asked for."""
    sys.meta_path.append(_Importer())
