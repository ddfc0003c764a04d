"""The easy functions: samples in, a fusion out."""

from collections.abc import Callable, Generator, Sequence
from dataclasses import asdict, replace
from functools import wraps
from typing import Any, ParamSpec

from numpy.typing import ArrayLike

from fusion_core.audio.arguments import takes_audio
from fusion_core.fusion.fuser import Fuser
from fusion_core.results import FusionResult
from fusion_core.settings import Grid, Method, Settings, checked_settings
from fusion_core.solver.tiling import Progress

Arguments = ParamSpec("Arguments")


def _defaults_from_settings(
    function: Callable[Arguments, FusionResult],
) -> Callable[Arguments, FusionResult]:
    """Fill in the options that a call leaves out from its ``settings``.

    Inside the function, an option that was left out looks like one that was given its default.
    """

    @wraps(function)
    def filled(*args: Any, **kwargs: Any) -> FusionResult:
        return function(*args, **(asdict(checked_settings(kwargs.get("settings"))) | kwargs))

    return filled


@takes_audio
@_defaults_from_settings
def fuse(
    samples: ArrayLike,
    sample_rate: float,
    *,
    settings: Settings | None = None,
    windows: Sequence[float] = Settings.windows,
    weights: Sequence[float] | None = Settings.weights,
    grid: Grid = Settings.grid,
    n_mels: int = Settings.n_mels,
    bins_per_octave: int = Settings.bins_per_octave,
    min_freq: float = Settings.min_freq,
    max_freq: float | None = Settings.max_freq,
    time_step: float | None = Settings.time_step,
    freq_step: float | None = Settings.freq_step,
    eta: float = Settings.eta,
    method: Method = Settings.method,
    iterations: int | None = Settings.iterations,
    same_grid: bool = Settings.same_grid,
    soften_noise: bool = Settings.soften_noise,
    start: float | None = None,
    end: float | None = None,
    objective: bool = False,
    progress: Progress | None = None,
) -> FusionResult:
    """Fuse a recording's spectrograms into one that is sharp in time and in frequency.

    Args:
        samples: 1-D, or ``[channel, sample]``, whose channels' powers are averaged; or an
            `Audio`, in place of this and the rate. Full scale is 1, but int16, int32 and uint8
            are PCM. Masked samples are silence.
        sample_rate: In hertz.
        settings: Stands for the options from ``windows`` to ``soften_noise``. Those that are
            given beside it override it.
        windows: Two or more different window lengths in seconds, in any order.
        weights: One per window, at any scale. None weighs them equally.
        grid: The spacing of the frequencies: "linear", "mel" or "log".
        n_mels: The number of frequencies on the mel grid.
        bins_per_octave: The spacing of the log grid.
        min_freq: The bottom of the band to fuse, in hertz.
        max_freq: Its top, in hertz. None is half the sample rate.
        time_step: The time spacing in seconds. None is a quarter of the shortest window.
        freq_step: The linear grid's spacing in hertz. None is about 0.8 / the longest window.
        eta: How dearly energy is lost or made. Small is sparse, large is diffuse.
        method: One of `METHODS`.
        iterations: None is the method's own number.
        same_grid: Compute every input on the canonical grid, as in the paper's slower setting.
        soften_noise: Draw noise and echo as a smooth haze. Only the adaptive method uses it.
        start: Fuse only from this second on. A span equals that part of the whole.
        end: Fuse only up to this second.
        objective: Also return the objective after each iteration. This is much slower.
        progress: Called on the caller's thread with the share that is done, up to 1.

    Returns:
        The fused picture, with the plain spectrograms that it was made from.

    Raises:
        FusionError: For unusable samples, an impossible setting, or a job past the limits.

    Examples:
        >>> import numpy as np, fusion_core as fc
        >>> tone = 0.5 * np.sin(2 * np.pi * 440 * np.arange(8000) / 8000)
        >>> result = fc.fuse(tone, 8000, settings=fc.Settings(max_freq=1000), eta=2)
        >>> result.fused.power.shape
        (129, 202)
        >>> round(float(result.fused.to_db()[:, 100].max()))
        -6
    """
    chosen = Settings(
        windows=windows,  # type: ignore[arg-type]  # Settings makes tuples of sequences
        weights=weights,  # type: ignore[arg-type]
        grid=grid,
        n_mels=n_mels,
        bins_per_octave=bins_per_octave,
        min_freq=min_freq,
        max_freq=max_freq,
        time_step=time_step,
        freq_step=freq_step,
        eta=eta,
        method=method,
        iterations=iterations,
        same_grid=same_grid,
        soften_noise=soften_noise,
    )
    fuser = Fuser(samples, sample_rate, chosen)
    return fuser.fuse(start, end, objective=objective, progress=progress)


@takes_audio
def fuse_tiles(
    samples: ArrayLike,
    sample_rate: float,
    *,
    settings: Settings | None = None,
    start: float | None = None,
    end: float | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> Generator[FusionResult, None, None]:
    """`fuse` in consecutive pieces, so that memory does not grow with the recording.

    Args:
        samples: 1-D or ``[channel, sample]``; or an `Audio`, in place of this and the rate.
        sample_rate: In hertz.
        settings: None is the defaults.
        start: Fuse only from this second on.
        end: Fuse only up to this second.
        progress: Called with the share that is done, before each piece.
        **options: Fields of `Settings`, which override ``settings``.

    Returns:
        The pieces, computed as they are asked for. `save_result` and `save_figure` take them.

    Examples:
        >>> import numpy as np, fusion_core as fc
        >>> pieces = fc.fuse_tiles(np.zeros(80_000), 8000, max_freq=500)
        >>> sum(len(piece.fused.times) for piece in pieces)
        2002
    """
    fuser = Fuser(samples, sample_rate, replace(checked_settings(settings), **options))
    return fuser.tiles(start, end, progress=progress)
