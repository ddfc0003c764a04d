"""One of a visitor's sounds, with all that they have made of it."""

from dataclasses import dataclass, field
from typing import Any, TypeVar

from fusion_ui.holdings.recording import Recording

Attached = TypeVar("Attached")


@dataclass(eq=False)
class Sound:
    """A recording as one visitor holds it."""

    recording: Recording
    _attached: dict[type, Any] = field(default_factory=dict, repr=False)

    def attached(self, kind: type[Attached]) -> Attached:
        """This sound's one object of a class, such as its labels. The first call makes it."""
        if kind not in self._attached:
            self._attached[kind] = kind()
        found: Attached = self._attached[kind]
        return found
