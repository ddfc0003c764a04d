"""Other trackers: real Praat, librosa's pYIN and SwiftF0. Their results are kept in build/peers."""

import hashlib
import subprocess
import tempfile
from collections.abc import Callable
from functools import cache, wraps
from pathlib import Path
from typing import Any

import numpy as np
import soundfile

from benchmarks.voices import Floats

_CACHE = Path(__file__).parents[1] / "build" / "peers"
_PITCH_SCRIPT = """
To Pitch (ac): 0.005, {low}, 15, "no", 0.03, 0.45, 0.01, 0.35, 0.14, {high}
frames = Get number of frames
for frame to frames
    time = Get time from frame number: frame
    hertz = Get value in frame: frame, "Hertz"
    appendInfoLine: time, " ", hertz
endfor
"""
_FORMANT_SCRIPT = """
To Formant (burg): 0.01, {count}, {ceiling}, 0.025, 50
frames = Get number of frames
for frame to frames
    time = Get time from frame number: frame
    appendInfo: time
    for formant to 4
        hertz = Get value at time: formant, time, "hertz", "linear"
        appendInfo: " ", hertz
    endfor
    appendInfoLine: ""
endfor
"""


def _kept(tracker: Callable[..., Floats]) -> Callable[..., Floats]:
    """Keep a tracker's results on disk. Delete the folder after upgrading it."""

    @wraps(tracker)
    def cached(samples: Floats, *options: float) -> Floats:
        key = hashlib.sha256(samples.tobytes() + repr(options).encode()).hexdigest()[:24]
        path = _CACHE / f"{tracker.__name__}-{key}.npy"
        if not path.exists():
            _CACHE.mkdir(parents=True, exist_ok=True)
            np.save(path, tracker(samples, *options))
        return np.load(path)

    return cached


@_kept
def praat_pitch(samples: Floats, rate: int, low: float, high: float) -> Floats:
    """Rows of seconds and hertz by autocorrelation, at Praat's standard thresholds."""
    return _run_praat(samples, rate, _PITCH_SCRIPT.format(low=low, high=high))


@_kept
def praat_formants(samples: Floats, rate: int, ceiling: float = 5500, count: float = 5) -> Floats:
    """Rows of seconds and F1 to F4 by Burg's method. The defaults are Praat's."""
    return _run_praat(samples, rate, _FORMANT_SCRIPT.format(ceiling=ceiling, count=count))


@_kept
def pyin_pitch(samples: Floats, rate: int, low: float, high: float) -> Floats:
    """Rows of seconds and hertz, from frames of four of the longest periods."""
    import librosa

    length = 4 * round(rate / low)
    hop = max(length // 7, 1)
    fastest = 35.92 * low / 60  # its default in octaves a second, scaled with the frames
    freqs, _, _ = librosa.pyin(
        samples,
        fmin=low,
        fmax=high,
        sr=rate,
        frame_length=length,
        hop_length=hop,
        max_transition_rate=fastest,
    )
    return np.array([np.arange(len(freqs)) * hop / rate, freqs])


@_kept
def swift_pitch(samples: Floats, rate: int, low: float, high: float) -> Floats:
    """Rows of seconds and hertz, within the part of the range that its network knows."""
    from swift_f0 import FMAX, FMIN

    if high <= FMIN or low >= FMAX:
        return np.array([[0.0], [np.nan]])
    found = _swift().detect(samples, rate, max(low, FMIN), min(high, FMAX))
    return np.array([found.timestamps, np.where(found.confidence >= 0.5, found.pitch_hz, np.nan)])


@cache
def _swift() -> Any:
    from swift_f0 import SwiftF0

    return SwiftF0(threads=1, spin=False)


def _run_praat(samples: Floats, rate: int, script: str) -> Floats:
    """The columns that a script prints of the sound, as rows."""
    with tempfile.TemporaryDirectory() as name:
        soundfile.write(Path(name, "sound.wav"), samples, rate, "FLOAT")
        Path(name, "track.praat").write_text('Read from file: "sound.wav"' + script)
        command = ["praat", "--no-pref-files", "--run", str(Path(name, "track.praat"))]
        text = subprocess.run(command, capture_output=True, check=True, text=True).stdout
    return np.loadtxt(text.replace("--undefined--", "nan").splitlines(), ndmin=2).T
