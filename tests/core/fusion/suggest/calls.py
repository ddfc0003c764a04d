"""A sound with a known time scale and band, and what may spoil a recording of it."""

import numpy as np

from tests.sounds import RATE

LOWEST, HIGHEST = 1500, 2500


def calls(seconds=2.0, length=0.08, seed=0):
    """Falling sweeps from `HIGHEST` to `LOWEST`, each half as long as its period, in faint hiss."""
    into = np.arange(round(seconds * RATE)) / RATE % (2 * length) - length / 2
    fall = (HIGHEST - LOWEST) / length
    envelope = np.sin(np.pi * np.clip(into / length, 0, 1)) ** 2
    sound = envelope * np.sin(2 * np.pi * (HIGHEST - fall * into / 2) * into)
    return sound + np.random.default_rng(seed).normal(0, 1e-3, len(into))
