"""The paper's test signals: half a second at 1 kHz."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from fusion_core.measures import Packet

SAMPLE_RATE = 1000
"""The signals' rate, in hertz."""
DURATION = 0.5

Signal = NDArray[np.float64]


def render(packets: Sequence[Packet], *, fade: float = 0.2) -> Signal:
    """Sines of amplitude 1, each with a linear fade over its first and last ``fade`` share.

    Args:
        packets: The frequency, onset and offset of each sine.
        fade: The share of a packet that each of its two fades takes, from 0 to 0.5.

    Returns:
        Half a second of their sum, at `SAMPLE_RATE`.

    Examples:
        >>> render(mixture(seed=0)).shape
        (500,)
    """
    times = np.arange(round(DURATION * SAMPLE_RATE)) / SAMPLE_RATE
    signal = np.zeros(len(times))
    for packet in packets:
        inside = (times >= packet.onset - 1e-9) & (times < packet.offset - 1e-9)
        progress = np.linspace(0, 1, inside.sum())
        level = np.minimum(np.minimum(progress, 1 - progress) / fade, 1) if fade else 1
        signal[inside] += level * np.sin(2 * np.pi * packet.freq * times[inside])
    return signal


def single_packet(seed: int) -> list[Packet]:
    """One packet of 10 to 40 ms, within 0.05 to 0.45 s.

    Args:
        seed: Chooses the packet. The same seed gives the same one.

    Returns:
        A list of that one packet, for `render`. Its frequency is 200 to 400 Hz.
    """
    return [_random_packet(np.random.default_rng([1, seed]), (0.01, 0.04), 0.05)]


def mixture(seed: int) -> list[Packet]:
    """Two to ten packets of 25 to 100 ms.

    Args:
        seed: Chooses the packets. The same seed gives the same ones.

    Returns:
        The packets, for `render`. Their frequencies are 200 to 400 Hz.
    """
    rng = np.random.default_rng([2, seed])
    return [_random_packet(rng, (0.025, 0.1), 0.0) for _ in range(rng.integers(2, 11))]


def beats() -> Signal:
    """The paper's first figure: 100 and 120 Hz together, a pause of 20 ms, then 100 Hz alone.

    Returns:
        Half a second of samples, at `SAMPLE_RATE`.
    """
    return render(
        [Packet(100, 0.05, 0.30), Packet(120, 0.05, 0.30), Packet(100, 0.32, 0.45)], fade=0
    )


def _random_packet(rng: np.random.Generator, lengths: tuple[float, float], border: float) -> Packet:
    length = rng.uniform(*lengths)
    onset = rng.uniform(border, DURATION - border - length)
    return Packet(float(rng.integers(200, 401)), onset, onset + length)
