"""The easy functions: samples in, pictures out."""

from collections.abc import Generator, Sequence
from typing import Any

from numpy.typing import ArrayLike

from fusion_core.audio.arrays import as_channels
from fusion_core.fusion.estimate import check_grid
from fusion_core.fusion.fuser import Fuser, Progress
from fusion_core.results import FusionResult, Spectrogram
from fusion_core.runtime.memory import room_for
from fusion_core.settings import Grid, Method, Settings
from fusion_core.transforms.stft import Framing


def fuse(
    samples: ArrayLike,
    sample_rate: float,
    *,
    windows: Sequence[float] = Settings.windows,
    weights: Sequence[float] | None = Settings.weights,
    grid: Grid = Settings.grid,
    n_mels: int = Settings.n_mels,
    min_freq: float = Settings.min_freq,
    max_freq: float | None = Settings.max_freq,
    time_step: float | None = Settings.time_step,
    freq_step: float | None = Settings.freq_step,
    eta: float = Settings.eta,
    method: Method = Settings.method,
    iterations: int | None = Settings.iterations,
    same_grid: bool = Settings.same_grid,
    start: float | None = None,
    end: float | None = None,
    objective: bool = False,
    progress: Progress | None = None,
) -> FusionResult:
    """Fuse a recording's spectrograms into one that is sharp in time and in frequency.

    Args:
        samples: 1-D, or ``[channel, sample]``, whose channels' powers are averaged.
        sample_rate: In hertz.
        start, end: Fuse only this span, in seconds. It equals that part of the whole.
        objective: Also return the objective after each iteration. This is much slower.
        progress: Called on the caller's thread with the share that is done, up to 1.

    The other options are those of `Settings`.

    Raises:
        FusionError: For unusable samples, an impossible setting, or a job past the limits.
    """
    options: dict[str, Any] = {"windows": windows, "weights": weights}  # Settings makes tuples
    settings = Settings(
        grid=grid,
        n_mels=n_mels,
        min_freq=min_freq,
        max_freq=max_freq,
        time_step=time_step,
        freq_step=freq_step,
        eta=eta,
        method=method,
        iterations=iterations,
        same_grid=same_grid,
        **options,
    )
    fuser = Fuser(samples, sample_rate, settings)
    return fuser.fuse(start, end, objective=objective, progress=progress)


def fuse_tiles(
    samples: ArrayLike,
    sample_rate: float,
    *,
    start: float | None = None,
    end: float | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> Generator[FusionResult, None, None]:
    """Yield what `fuse` returns in consecutive pieces. ``options`` are those of `Settings`."""
    return Fuser(samples, sample_rate, Settings(**options)).tiles(start, end, progress=progress)


def spectrogram(
    samples: ArrayLike,
    sample_rate: float,
    window: float = Settings.windows[0],
    hop: float | None = None,
    n_fft: int | None = None,
) -> Spectrogram:
    """The power spectrogram ``|STFT|²`` with a Hann window, averaged over the channels.

    Args:
        window: The window's length in seconds.
        hop: The frames' distance in seconds. None is a quarter of the window.
        n_fft: The transform's size in samples, at least the window's. None is the window's.
    """
    channels, framing = as_channels(samples), Framing.of(sample_rate, window, hop, n_fft)
    frames = range(framing.frame_count(channels.shape[1]))
    cells, remedy = len(frames) * len(framing.freqs), "Use a longer hop or a smaller n_fft."
    check_grid(cells, remedy)
    with room_for(4 * cells, remedy):
        return framing.spectrogram(channels, frames, slice(None))
