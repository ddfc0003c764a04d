"""Made vowels of men, women and children, whose formants are known."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import scipy.signal
import soxr

from benchmarks.voices import Floats, with_noise

RATE = 16000
SECONDS = 0.4

# F1 to F3 in hertz, near the means of Hillenbrand, Getty, Clark and Wheeler (1995).
_FORMANTS = {
    "men": [(342, 2322, 3000), (427, 2034, 2684), (580, 1799, 2605), (588, 1952, 2601),
            (768, 1333, 2522), (652, 997, 2538), (497, 910, 2459), (469, 1122, 2434),
            (378, 997, 2343), (623, 1200, 2550), (474, 1379, 1710), (476, 2089, 2691)],
    "women": [(437, 2761, 3372), (483, 2365, 3053), (731, 2058, 2979), (669, 2349, 2972),
              (936, 1551, 2815), (781, 1136, 2824), (555, 1035, 2828), (519, 1225, 2827),
              (459, 1105, 2735), (753, 1426, 2933), (523, 1588, 1929), (536, 2530, 3047)],
    "children": [(452, 3081, 3702), (511, 2552, 3403), (749, 2267, 3310), (717, 2501, 3289),
                 (1002, 1688, 2950), (803, 1210, 2982), (597, 1137, 2987), (568, 1490, 3072),
                 (494, 1345, 2988), (749, 1546, 3145), (586, 1719, 2143), (564, 2656, 3323)],
}  # fmt: skip
_PITCHES = {"men": 115, "women": 215, "children": 270}
_FOURTH = {"men": 3600, "women": 4200, "children": 4450}
CEILINGS = {"men": 5000, "women": 5500, "children": 6500}
SOURCES = ("pulses", "glottal", "breathy")


@dataclass(frozen=True, eq=False)
class Vowel:
    """A steady vowel at `RATE`, with its F1 to F4 and its mean pitch in hertz."""

    samples: Floats
    voice: str
    source: str
    formants: Floats
    pitch: float


def vowels(seed: int, snr: float = 30, pitch_factor: float = 1) -> Iterator[Vowel]:
    """Twelve vowels of each voice. The seed varies their sources, pitches and resonances."""
    random = np.random.default_rng(seed)
    for voice, table in _FORMANTS.items():
        for index, first_three in enumerate(table):
            fourth, source = _FOURTH[voice], SOURCES[(index + seed) % len(SOURCES)]
            higher = fourth * np.array([1, 1.25, 1.55])[: random.integers(1, 4)]
            formants = np.r_[first_three, higher] * random.uniform(0.97, 1.03, 3 + len(higher))
            pitch = _PITCHES[voice] * pitch_factor * random.uniform(0.9, 1.1)
            samples = resonated(_source(source, pitch, random), formants, random)
            noisy = with_noise(samples, RATE, snr, int(random.integers(1 << 30)))
            yield Vowel(0.5 * noisy / np.abs(noisy).max(), voice, source, formants[:4], pitch)


def resonated(samples: Floats, formants: Floats, random: np.random.Generator) -> Floats:
    """The sound through one resonance after another, of likely bandwidths."""
    for formant in formants:
        bandwidth = (50 + 0.04 * formant) * random.uniform(0.65, 1.5)
        pole = np.exp((2j * formant - bandwidth) * np.pi / RATE)
        samples = scipy.signal.lfilter([1], np.poly([pole, pole.conjugate()]), samples)
    return samples


def _source(kind: str, pitch: float, random: np.random.Generator) -> Floats:
    """What the vocal folds give, with the lips' radiation. Its pitch falls by up to a tenth."""
    fine = 8 * RATE  # so that the pulses need not lie on samples
    contour = pitch * (1 + random.uniform(0, 0.05) * np.linspace(1, -1, round(SECONDS * fine)))
    phase = np.cumsum(contour) / fine
    if kind == "pulses":
        pulses = soxr.resample(np.diff(np.floor(phase), prepend=0), fine, RATE)
        return scipy.signal.lfilter([1], [1, -0.96], pulses - pulses.mean())
    open_share = random.uniform(0.4, 0.6) if kind == "glottal" else random.uniform(0.6, 0.85)
    opening = np.minimum(phase % 1 / open_share, 1)
    flow = opening**2 - opening**3
    wave = soxr.resample(np.diff(flow, prepend=0), fine, RATE)
    if kind == "breathy":
        wave = scipy.signal.lfilter([0.4], [1, -0.6], wave)
        wave += 0.02 * wave.std() * random.standard_normal(len(wave))
    return wave
