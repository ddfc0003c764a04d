"""The settings of the paper's experiments, and error curves over many signals."""

from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from fusion_core import checks, measures
from fusion_core.baselines.spectrograms import geometric_mean, reassigned_spectrogram
from fusion_core.errors import SettingsError
from fusion_core.experiments import signals
from fusion_core.fusion.fuser import Fuser
from fusion_core.results import Axis, Spectrogram
from fusion_core.runtime import pool
from fusion_core.settings import METHODS, Settings
from fusion_core.solver.tiling import Progress

_REASSIGNED = {f"reassigned {ms} ms": ms / 1000 for ms in (100, 70, 55, 44)}
PICTURES = (
    "long",
    "short",
    "geometric",
    "same-grid",
    "paper",
    "guided",
    "sharp",
    "adaptive",
    *_REASSIGNED,
)
"""The names of the pictures that `picture` makes. The first five are in the paper."""

_PALETTE = (
    "#0072b2 #d55e00 #999999 #a6761d #e69f00 #009e73 #d6408b #17becf "
    "#6a3d9a #8c6bd9 #a98fd0 #cab2d6"
)
COLORS = dict(zip(PICTURES, _PALETTE.split(), strict=True))
"""The colour that each of `PICTURES` keeps in every chart."""


@dataclass(frozen=True)
class Protocol:
    """One experiment's grid, and the η and mean iteration counts behind its published figures.

    Attributes:
        name: The experiment's name in the keys of `PUBLISHED`.
        sample_rate: Its signals' rate, in hertz.
        settings: Its windows and its grid.
        eta: The η of the pictures "paper" and "same-grid".
        iterations: The iterations of "paper".
        same_grid_iterations: Those of "same-grid".
    """

    name: str
    sample_rate: int
    settings: Settings
    eta: float
    iterations: int
    same_grid_iterations: int


_PACKET_GRID = Settings(time_step=0.002, freq_step=signals.SAMPLE_RATE / 512)
SINGLE = Protocol("single", signals.SAMPLE_RATE, _PACKET_GRID, 10, 57, 469)
"""The experiment on one packet, from `single_packet`."""
MIXTURES = Protocol("mixtures", signals.SAMPLE_RATE, _PACKET_GRID, 10, 450, 945)
"""The experiment on several packets, from `mixture`."""
SPEECH = Protocol("speech", 8000, Settings(), 1, 100, 341)
"""The experiment on spoken sentences at 8 kHz, which the caller supplies."""


def _row(*figures: tuple[float, float]) -> dict[str, tuple[float, float]]:
    return dict(zip(PICTURES, figures, strict=False))


PUBLISHED = {
    ("single", "E_t", 0.0): _row(
        (0.390, 0.014), (0.0201, 0.0025), (0.0500, 0.0046), (0.0202, 0.0025), (0.0226, 0.0027)
    ),
    ("single", "E_f", 15.6): _row(
        (0.397, 0.015), (0.664, 0.004), (0.494, 0.012), (0.398, 0.015), (0.397, 0.015)
    ),
    ("mixtures", "E", 7.8): _row(
        (0.384, 0.006), (0.751, 0.004), (0.490, 0.005), (0.355, 0.006), (0.359, 0.006)
    ),
    ("mixtures", "E", 15.6): _row(
        (0.171, 0.006), (0.560, 0.005), (0.235, 0.005), (0.125, 0.004), (0.130, 0.004)
    ),
    ("speech", "E_H as published", 15.6): _row(
        (0.229, 0.008), (0.562, 0.002), (0.311, 0.007), (0.234, 0.008), (0.232, 0.008)
    ),
}
"""The figures of Valdivia, Cazelles and Févotte.

``(experiment, measure, tolerance)`` leads to each picture's mean error and its standard error over
100 signals. Tolerances are seconds for E_t, and otherwise hertz.
"""


@dataclass(frozen=True, eq=False)
class Curve:
    """One picture's error by one measure, over many signals.

    Attributes:
        tolerances: In seconds for E_t, and otherwise in hertz.
        errors: The share of the energy that is misplaced, as ``[signal, tolerance]``.
    """

    tolerances: Axis
    errors: Axis

    @property
    def means(self) -> Axis:
        """The mean over the signals, at each tolerance."""
        return self.errors.mean(axis=0)

    def at(self, tolerance: float) -> tuple[float, float]:
        """The error at the nearest tolerance.

        Args:
            tolerance: In the unit of ``tolerances``.

        Returns:
            The mean over the signals, and its standard error.
        """
        errors = self.errors[:, np.abs(self.tolerances - tolerance).argmin()]
        return float(errors.mean()), float(errors.std() / np.sqrt(len(errors)))


def picture(name: str, samples: ArrayLike, protocol: Protocol) -> Spectrogram:
    """One of `PICTURES` on the experiment's grid. Our own methods run at their defaults.

    Args:
        name: One of `PICTURES`.
        samples: A signal at the protocol's sample rate.
        protocol: `SINGLE`, `MIXTURES` or `SPEECH`.

    Returns:
        The picture, on the same axes whatever its name.
    """
    checks.choice("The picture", name, PICTURES)
    settings, rate = protocol.settings, protocol.sample_rate
    if name in _REASSIGNED:
        return reassigned_spectrogram(samples, rate, settings, window=_REASSIGNED[name])
    if name in ("long", "short", "geometric"):
        weights = {"long": (1, 0), "short": (0, 1)}.get(name)
        return geometric_mean(samples, rate, replace(settings, weights=weights))
    if name in METHODS and name != "paper":
        settings = replace(settings, method=name)
    else:
        same_grid = name == "same-grid"
        iterations = protocol.same_grid_iterations if same_grid else protocol.iterations
        settings = replace(
            settings, method="paper", eta=protocol.eta, iterations=iterations, same_grid=same_grid
        )
    fuser = Fuser(samples, rate, settings)
    return fuser.fuse_frames(range(fuser.grids.n_frames)).fused


def packet_curves(
    protocol: Protocol,
    names: Sequence[str],
    seeds: Sequence[int] = range(100),
    *,
    progress: Progress | None = None,
    on_wait: Callable[[int], None] | None = None,
) -> dict[str, dict[str, Curve]]:
    """Run `SINGLE` or `MIXTURES`: the curve of each measure, for each of these pictures.

    Args:
        protocol: `SINGLE` or `MIXTURES`.
        names: Some of `PICTURES`.
        seeds: One for each signal.
        progress: Called after each signal with the share that is done, up to 1.
        on_wait: Called now and then during a wait for the workers, with the jobs ahead.

    Returns:
        The curves by measure ("E_f" and "E_t", or for mixtures "E"), and then by picture.

    Examples:
        >>> curves = packet_curves(SINGLE, ["long", "short"], seeds=[0, 1])["E_t"]
        >>> curves["short"].at(0.0) < curves["long"].at(0.0)
        True
    """
    if protocol not in (SINGLE, MIXTURES) or not names or not seeds:
        raise SettingsError("Give SINGLE or MIXTURES, at least one picture and at least one seed.")
    hertz, seconds = np.arange(26) * signals.SAMPLE_RATE / 512, np.arange(16) * 0.002
    tolerances = {"E_f": hertz, "E_t": seconds} if protocol == SINGLE else {"E": hertz}

    def errors(seed: int) -> dict[str, list[list[float]]]:
        packets = signals.single_packet(seed) if protocol == SINGLE else signals.mixture(seed)
        pictures = [picture(name, signals.render(packets), protocol) for name in names]
        first = packets[0]
        measure: dict[str, Callable[[Spectrogram, float], float]] = {
            "E_f": lambda p, tolerance: measures.frequency_error(p, first.freq, tolerance),
            "E_t": lambda p, tolerance: measures.time_error(
                p, first.onset, first.offset, tolerance
            ),
            "E": lambda p, tolerance: measures.concentration_error(p, packets, tolerance),
        }
        return {
            key: [[measure[key](each, tolerance) for tolerance in axis] for each in pictures]
            for key, axis in tolerances.items()
        }

    rows = []
    with closing(pool.ordered_map(errors, seeds, on_wait=on_wait)) as results:
        for row in results:
            rows.append(row)
            if progress:
                progress(len(rows) / len(seeds))
    return {
        key: {
            name: Curve(axis, np.array([row[key][index] for row in rows]))
            for index, name in enumerate(names)
        }
        for key, axis in tolerances.items()
    }
