"""Slowing sound down at its own pitch, with FFmpeg's atempo filter."""

import math
from fractions import Fraction

import av
import numpy as np
import soxr
from numpy.typing import NDArray

Sound = NDArray[np.float32]  # [channel, sample], with one or two channels

LEAD_SECONDS = 0.009  # of the input: the filter's output comes this much too early

_SLOWEST = 0.5  # that one filter takes
_EDGE = 64  # samples
_SEAM_SECONDS, _MOST_SHIFT_SECONDS = 0.04, 0.01


def stretched(sound: Sound, rate: int, speed: float) -> Sound:
    """The sound at ``speed``, which is below 1. Its beginning does not depend on its length."""
    layout = "mono" if len(sound) == 1 else "stereo"
    steps = math.ceil(math.log(speed, _SLOWEST))
    graph = av.filter.Graph()
    graph.link_nodes(
        graph.add_abuffer(
            format="fltp", sample_rate=rate, layout=layout, time_base=Fraction(1, rate)
        ),
        *(graph.add("atempo", str(speed ** (1 / steps))) for _ in range(steps)),
        graph.add("aformat", "fltp"),
        graph.add("abuffersink"),
    ).configure()
    frame = av.AudioFrame.from_ndarray(np.ascontiguousarray(sound), format="fltp", layout=layout)
    frame.sample_rate, frame.pts = rate, 0
    graph.push(frame)
    graph.push(None)
    pieces = []
    while True:
        try:
            pieces.append(graph.pull().to_ndarray())
        except av.EOFError:
            return np.concatenate(pieces, axis=1, dtype=np.float32)


def leading_into(sound: Sound, length: int, lead_in: Sound, rate: int) -> Sound:
    """``length`` samples of ``sound``, which end as ``lead_in`` does.

    Two stretches of one passage have their waves in different places, so a cut between them would
    click and a fade would dip. The sound is first resampled, by three cents at most in a chunk, to
    bring its waves onto those of the other.
    """
    size, reach = round(_SEAM_SECONDS * rate), round(_MOST_SHIFT_SECONDS * rate)
    seam, near = lead_in[:, -size:], sound[:, length - size - reach : length + reach]
    likeness = sum(np.correlate(ours, theirs) for ours, theirs in zip(near, seam, strict=True))
    shift = int(np.argmax(likeness)) - reach
    fitted: Sound = soxr.resample(sound.T, length + shift, length).T[:, :length]
    fitted[:, :_EDGE] = sound[:, :_EDGE]  # the resampler rings as it starts
    fade = np.linspace(0, 1, size, dtype=np.float32)
    fitted[:, -size:] += fade * (seam - fitted[:, -size:])
    return fitted
