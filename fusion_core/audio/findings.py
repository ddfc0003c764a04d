"""What was wrong with a file, and the sentences that say so."""

from dataclasses import dataclass, field
from typing import Literal

from fusion_core.audio.shape import Shape

GapCause = Literal["pause", "damage", "unknown"]

_DECODER_DELAY_SECONDS = 0.05  # what a decoder may still give out after its last packet


@dataclass
class Findings:
    """Filled in while decoding. Times are seconds into the decoded audio."""

    seconds: float = 0.0
    sample_count: int = 0  # over all channels
    bytes_read: int = 0
    seconds_by_shape: dict[Shape, float] = field(default_factory=dict)
    ends: list[float] = field(default_factory=list)  # one for each joined recording
    cuts: list[float] = field(default_factory=list)
    skips: list[float] = field(default_factory=list)  # damage of unknown length, closed up
    holes: list[float] = field(default_factory=list)  # damage that silence stands for
    gaps: list[float] = field(default_factory=list)  # silence that may or may not be damage
    is_triggered: bool = False  # the recorder left out the quiet
    missing_seconds: float = 0.0  # against what the headers state
    has_wrong_length: bool = False
    non_finite_samples: int = 0
    track_count: int = 1

    def add_audio(self, shape: Shape, sample_count: int) -> None:
        """Move the clock on by ``sample_count`` samples per channel."""
        seconds = sample_count / shape.rate
        self.seconds += seconds
        self.sample_count += sample_count * shape.channels
        self.seconds_by_shape[shape] = self.seconds_by_shape.get(shape, 0.0) + seconds

    def add_skip(self) -> None:
        """Note that something was left out here. A run of bad packets is one place."""
        self._mark(self.skips)

    def add_gap(self, cause: GapCause) -> None:
        """Note that silence begins here, in place of what the file lacks."""
        if self.skips[-1:] == [self.seconds]:
            self.holes.append(self.skips.pop())
        elif cause != "pause":
            self._mark(self.holes if cause == "damage" else self.gaps)

    def end_recording(self, *, is_cut: bool) -> None:
        """Note that a recording ends here. Damage with nothing after it counts as a cut."""
        if not self.seconds:
            return
        if self.skips and self.seconds - self.skips[-1] < _DECODER_DELAY_SECONDS:
            self.skips.pop()
            is_cut = True
        if is_cut:
            self._mark(self.cuts)
        self._mark(self.ends)

    def _mark(self, times: list[float]) -> None:
        if times[-1:] != [self.seconds]:
            times.append(self.seconds)

    def warnings(self, shape: Shape, time_expansion: float) -> tuple[str, ...]:
        """A sentence for each kind of finding, in audio that was delivered as ``shape``."""

        def time(seconds: float) -> str:
            return f"{seconds / time_expansion:,.2f} s"

        def places(times: list[float]) -> str:
            first = f"at {time(times[0])}"
            return first if len(times) == 1 else f"in {len(times):,} places, first {first}"

        sentences = []
        stated = time(self.seconds + self.missing_seconds)
        is_only_cut = bool(self.cuts) and not self.skips
        if self.cuts:
            loss = is_only_cut and self.missing_seconds
            detail = f", though the header states {stated} in all" if loss else ""
            sentences.append(f"The recording is cut short {places(self.cuts)}{detail}.")
        if self.skips:
            sentences.append(
                f"Damaged or missing audio was left out {places(self.skips)}, "
                "so what follows comes earlier than it did in the recording."
            )
        if self.holes:
            sentences.append(
                f"The audio is damaged {places(self.holes)}. Silence stands for what was left out."
            )
        if self.gaps:
            sentences.append(f"The track has no audio {places(self.gaps)}, so that is silent.")
        if self.is_triggered:
            sentences.append(
                "This is a triggered recording. The quiet that the recorder skipped was put back "
                "as silence, so the times are the true ones."
            )
        if self.missing_seconds and not is_only_cut:
            cause = "" if self.skips else ", so the file is cut short or damaged"
            sentences.append(
                f"The header states {stated}, but only {time(self.seconds)} could be read{cause}."
            )
        if self.has_wrong_length:
            sentences.append(
                "The length in the header is missing or wrong, "
                f"so all {time(self.seconds)} that the file holds were read."
            )
        if len(self.ends) > 1:
            sentences.append(
                f"The file holds {len(self.ends)} recordings joined end to end, "
                f"which were read in order; the second starts at {time(self.ends[0])}."
            )
        if len({found.rate for found in self.seconds_by_shape}) > 1:
            sentences.append(
                f"The sample rate changes midway, so the audio was brought to {shape.rate:,} Hz."
            )
        if len({found.channels for found in self.seconds_by_shape}) > 1:
            sentences.append(
                f"The number of channels changes midway, so it was brought to {shape.channels}."
            )
        if count := self.non_finite_samples:
            subject = "1 sample was" if count == 1 else f"{count:,} samples were"
            sentences.append(f"{subject} NaN or infinite, and set to zero.")
        if self.track_count > 1:
            sentences.append(
                f"The file has {self.track_count} audio tracks, and only the main one was read."
            )
        return tuple(sentences)
