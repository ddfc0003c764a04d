"""The one set of options, defaults and checks behind the library, the command and the app."""

from dataclasses import dataclass
from typing import Literal

from fusion_core import checks
from fusion_core.errors import SettingsError
from fusion_core.runtime.limits import check_limit

Method = Literal["paper", "guided", "sharp", "adaptive"]
Grid = Literal["linear", "mel", "log"]

GRIDS: tuple[Grid, ...] = ("linear", "mel", "log")
METHODS: dict[Method, str] = {
    "guided": "Starts from what the windows agree on, so it is cleaner than the paper's method.",
    "sharp": "Sharpens the long window first, and draws the thinnest lines.",
    "paper": "Follows the published algorithm exactly. The other three are our extensions.",
    "adaptive": (
        "Sharpens each place with the window that suits it, and then moves energy to restore the "
        "loudness. It is usually the truest."
    ),
}
"""Each method's name, and what it does in a line."""
DEFAULT_ITERATIONS: dict[Method, int] = {"guided": 30, "sharp": 30, "paper": 100, "adaptive": 10}
ETA_RANGE = (1e-4, 1e6)
MOST_BINS_PER_OCTAVE = 480


@dataclass(frozen=True)
class Settings:
    """How to fuse, in seconds and hertz. An impossible value raises a `FusionError`.

    Attributes:
        windows: Two or more different window lengths, in any order.
        weights: One per window, at any scale. None weighs them equally.
        grid: The spacing of the fused picture's frequencies: "linear", "mel" or "log".
        n_mels: The number of frequencies on the mel grid.
        min_freq: The bottom of the band to fuse. On the log grid, 0 is 2 / the longest window.
        max_freq: The top of the band to fuse. None reaches half the sample rate.
        time_step: The picture's time spacing. None is a quarter of the shortest window.
        freq_step: The linear grid's spacing. None is about 0.8 / the longest window.
        eta: How dearly energy is lost or made. Small is sparse, large is diffuse.
        method: See `METHODS`.
        iterations: None is the method's entry in `DEFAULT_ITERATIONS`.
        same_grid: Compute every input on the finest grid, as in the paper's slower setting.
        bins_per_octave: The spacing of the log grid, which has a point at 440 Hz.
        soften_noise: Draw noise and echo as a smooth haze. Only the adaptive method uses it.

    Examples:
        >>> import fusion_core as fc
        >>> fc.Settings(windows=(0.2, 0.025), max_freq=5000).band(8000)
        (0.0, 4000.0)
    """

    windows: tuple[float, ...] = (0.100, 0.020)
    weights: tuple[float, ...] | None = None
    grid: Grid = "linear"
    n_mels: int = 256
    min_freq: float = 0.0
    max_freq: float | None = None
    time_step: float | None = None
    freq_step: float | None = None
    eta: float = 1.0
    method: Method = "guided"
    iterations: int | None = None
    same_grid: bool = False
    bins_per_octave: int = 48
    soften_noise: bool = False

    def __post_init__(self) -> None:
        checks.choice("grid", self.grid, GRIDS)
        checks.choice("method", self.method, METHODS)
        # Plain tuples and numbers keep settings hashable and fit for JSON.
        self._store("windows", _checked_windows(self.windows))
        if self.weights is not None:
            self._store("weights", checks.numbers("weights", self.weights, allow_zero=True))
            checks.shares(self.weights, len(self.windows))
        self._store("n_mels", checked_mels(self.n_mels))
        self._store("bins_per_octave", _checked_bins_per_octave(self.bins_per_octave))
        self._store("eta", checked_eta(self.eta))
        self._store("same_grid", bool(self.same_grid))
        self._store("soften_noise", bool(self.soften_noise))
        self._store("min_freq", checks.number("min_freq", self.min_freq, allow_zero=True))
        for name in ("max_freq", "time_step", "freq_step"):
            if getattr(self, name) is not None:
                self._store(name, checks.number(name, getattr(self, name)))
        if self.iterations is not None:
            self._store("iterations", checked_iterations(self.iterations))
        if self.max_freq is not None and self.max_freq <= self.min_freq:
            raise SettingsError(
                f"max_freq ({self.max_freq:g} Hz) is not above min_freq ({self.min_freq:g} Hz). "
                "Widen the frequency range."
            )

    @property
    def iteration_count(self) -> int:
        """The number of iterations that will run."""
        return self.iterations or DEFAULT_ITERATIONS[self.method]

    @property
    def softens_noise(self) -> bool:
        """Whether ``soften_noise`` is on, and the method uses it."""
        return self.soften_noise and self.method == "adaptive"

    def band(self, sample_rate: float) -> tuple[float, float]:
        """The band that is fused.

        Args:
            sample_rate: The recording's, in hertz.

        Returns:
            Its bottom and its top, in hertz.
        """
        lowest = 2 / max(self.windows) if self.grid == "log" else 0.0
        return self.min_freq or lowest, band_top(self.max_freq, sample_rate)

    def _store(self, name: str, value: object) -> None:
        object.__setattr__(self, name, value)


def band_top(max_freq: float | None, sample_rate: float) -> float:
    """Where a band ends: at ``max_freq``, or at half the sample rate if that comes first."""
    nyquist = sample_rate / 2
    return nyquist if max_freq is None else min(max_freq, nyquist)


def checked_settings(settings: Settings | None) -> Settings:
    """``settings``, or the defaults for None."""
    if not isinstance(settings, Settings | None):
        kind = type(settings).__name__
        raise SettingsError(f"settings is a {kind}. Give a Settings, such as Settings(eta=2).")
    return settings or Settings()


def checked_eta(eta: float) -> float:
    """``eta`` as a float within `ETA_RANGE`."""
    value = checks.number("eta", eta)
    low, high = ETA_RANGE
    if not low <= value <= high:
        raise SettingsError(f"eta is {value:g}. Give a value from {low:g} to {high:g}; 1 is usual.")
    return value


def checked_iterations(iterations: int) -> int:
    """``iterations`` as a whole number within the host's limit."""
    value = checks.count("iterations", iterations)
    check_limit("max_iterations", value, "The number of iterations", "Use fewer; 100 is plenty.")
    return value


def checked_mels(n_mels: int) -> int:
    """``n_mels`` as a whole number within the host's limit."""
    value = checks.count("n_mels", n_mels, least=2)
    check_limit("max_mels", value, "The number of mel bands", "Use fewer bands.")
    return value


def checked_window(window: float) -> float:
    """``window`` as seconds within the host's limit."""
    value = checks.number("window", window)
    check_limit("max_window_seconds", value, "A window's length in seconds", "Shorten it.")
    return value


def _checked_bins_per_octave(bins: int) -> int:
    value = checks.count("bins_per_octave", bins)
    if value > MOST_BINS_PER_OCTAVE:
        raise SettingsError(
            f"bins_per_octave is {value}. Give at most {MOST_BINS_PER_OCTAVE}; 48 is usual."
        )
    return value


def _checked_windows(windows: tuple[float, ...]) -> tuple[float, ...]:
    values = checks.numbers("windows", windows)
    if len(values) < 2:
        raise SettingsError(
            f"Fusion needs two or more windows, not {len(values)}. Give a long and a short one."
        )
    check_limit("max_windows", len(values), "The number of windows", "Use fewer.")
    if len(set(values)) < len(values):
        raise SettingsError("Two windows have the same length. Change or remove one of them.")
    return tuple(checked_window(value) for value in values)
