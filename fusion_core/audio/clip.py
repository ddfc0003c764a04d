"""A decoded recording."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from fusion_core.audio import expansion
from fusion_core.errors import SettingsError

Samples = NDArray[np.float32]


@dataclass(frozen=True, eq=False)
class Audio:
    """A recording, or a span of one. It goes wherever samples and a rate do.

    `load_audio` makes one from a file. In Jupyter it shows as a player.

    Attributes:
        samples: Finite float32 ``[channel, sample]``, where 1 is full scale. The array is a
            transposed view of interleaved frames, so it need not be C-contiguous.
        sample_rate: In hertz, after any time expansion is undone.
        warnings: A sentence for each thing that was wrong with the file, or that changed how
            it was read.
        start: The time of the first sample in seconds: above 0 for a span of a recording.
        time_expansion: How many times slower than life the file plays. ``sample_rate`` is the
            file's own rate times this.

    Examples:
        >>> import numpy as np, fusion_core as fc
        >>> audio = fc.Audio(np.zeros((2, 12_000), np.float32), 8000)
        >>> audio
        <Audio: 1.5 s at 8000 Hz, 2 channels>
        >>> audio.channel(1).shape
        (1, 12000)
        >>> audio.with_time_expansion(10)
        <Audio: 0.15 s at 80000 Hz, 2 channels, time expansion 10>
    """

    samples: Samples
    sample_rate: int
    warnings: tuple[str, ...] = ()
    start: float = 0.0
    time_expansion: float = 1.0

    def __repr__(self) -> str:
        count = len(np.atleast_2d(self.samples))
        since = f" from {self.start:.6g} s" if self.start else ""
        facts = [
            f"{self.duration:.6g} s{since} at {self.sample_rate} Hz",
            "1 channel" if count == 1 else f"{count} channels",
        ]
        if self.time_expansion != 1:
            facts.append(f"time expansion {self.time_expansion:g}")
        if count := len(self.warnings):
            facts.append("1 warning" if count == 1 else f"{count} warnings")
        return f"<Audio: {', '.join(facts)}>"

    def _repr_html_(self) -> str:
        from fusion_core.audio.player import player_html  # only a notebook needs the resampler

        return player_html(self.samples, self.sample_rate, repr(self), self.warnings)

    @property
    def duration(self) -> float:
        """The length in seconds."""
        return self.samples.shape[-1] / self.sample_rate

    def channel(self, index: int) -> Samples:
        """One channel, without a copy.

        Args:
            index: Counted from 0.

        Returns:
            A ``[1, sample]`` view.
        """
        count = len(self.samples)
        if not isinstance(index, int | np.integer) or not 0 <= index < count:
            # No number is quoted, since callers may count channels from 1.
            has = "only 1 channel" if count == 1 else f"{count} channels"
            raise SettingsError(
                f"There is no such channel: the audio has {has}. Choose one that it has."
            )
        return self.samples[index : index + 1]

    def with_time_expansion(self, factor: float) -> "Audio":
        """The same samples, as `load_audio` gives them with this ``time_expansion``.

        Args:
            factor: Replaces the present factor. 1 is the file as it plays.

        Returns:
            An `Audio` that shares its samples with this one.
        """
        rate = expansion.true_rate(round(self.sample_rate / self.time_expansion), factor)
        outdated = expansion.notice(self.time_expansion, self.sample_rate)
        return replace(
            self,
            sample_rate=rate,
            warnings=tuple(each for each in self.warnings if each != outdated),
            start=self.start * self.sample_rate / rate,
            time_expansion=float(factor),
        )
