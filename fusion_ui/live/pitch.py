"""The pitch of the latest sound."""

import numpy as np
from numpy.typing import NDArray

from fusion_core import FusionResult, PitchRange, Settings, Spectrogram
from fusion_core.results import join
from fusion_core.tracks.reading import read_pitch
from fusion_core.tracks.scaled import ROW_HERTZ, SETTINGS
from fusion_ui.live.choices import quick_fuser

_SETTINGS = Settings(windows=SETTINGS.windows, method=SETTINGS.method, max_freq=4000)
_RANGE = (60.0, 3500.0)  # hertz, from a bass to a whistle
_CONTEXT_FRAMES = 40
_READING_FRAMES = 20  # a tenth of a second: a faster number could not be read


class LivePitch:
    """Follows one unbroken stretch of sound, which is fused for the screen with ``shown``.

    Attributes:
        hertz: The latest reading, or None while nothing has a pitch.
    """

    def __init__(self, rate: int, shown: Settings) -> None:
        self.hertz: float | None = None
        # The tracker needs one kind of picture. It is the one on screen, until that is changed.
        self._fuser = None if shown == _SETTINGS else quick_fuser(rate, _SETTINGS)
        self._recent: list[Spectrogram] = []
        self._n_unread = 0
        self._level = 0.0

    def follow(self, samples: NDArray[np.int16], shown: FusionResult | None) -> None:
        """Take the next block, and the piece that it gave for the screen."""
        piece = self._fuser.push(samples) if self._fuser else shown
        if piece is None:
            return
        self._recent.append(piece.fused)
        self._n_unread += len(piece.fused.times)
        if self._n_unread >= _READING_FRAMES:
            picture = join(self._recent).take(slice(None), slice(-_CONTEXT_FRAMES, None))
            self.hertz, self._recent, self._n_unread = self._read(picture), [picture], 0

    def _read(self, picture: Spectrogram) -> float | None:
        top = min(_RANGE[1], float(picture.freqs[-1]))
        freqs, _ = read_pitch(picture.power, PitchRange(_RANGE[0], top, level=self._level))
        latest = freqs[-_READING_FRAMES:]
        voiced = np.isfinite(latest)
        if voiced.mean() < 0.5:
            return None
        # Hum that lies far below the loudest voice so far has no pitch.
        loudness = picture.power[:, -_READING_FRAMES:].sum(axis=0)[voiced].mean()
        self._level = max(self._level, float(loudness))
        return float(np.median(latest[voiced]) * picture.freqs[1] / ROW_HERTZ)
