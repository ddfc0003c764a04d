"""What was wrong with a file, and the sentences that say so."""

from dataclasses import dataclass, field

from fusion_core.audio.shape import Shape

_DECODER_DELAY_SECONDS = 0.05  # what a decoder may still give out after its last packet


@dataclass
class Findings:
    """Filled in while decoding. Times are seconds into the decoded audio."""

    seconds: float = 0.0
    seconds_by_shape: dict[Shape, float] = field(default_factory=dict)
    ends: list[float] = field(default_factory=list)  # one for each joined recording
    cuts: list[float] = field(default_factory=list)
    skips: list[float] = field(default_factory=list)
    missing_seconds: float = 0.0  # against what the headers state
    has_wrong_length: bool = False
    non_finite_samples: int = 0
    track_count: int = 1

    def add_audio(self, shape: Shape, sample_count: int) -> None:
        """Move the clock on by ``sample_count`` samples per channel."""
        seconds = sample_count / shape.rate
        self.seconds += seconds
        self.seconds_by_shape[shape] = self.seconds_by_shape.get(shape, 0.0) + seconds

    def add_skip(self) -> None:
        """Note that something was left out here. A run of bad packets is one place."""
        self._mark(self.skips)

    def end_recording(self, is_cut: bool) -> None:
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

    def warnings(self, shape: Shape) -> tuple[str, ...]:
        """A sentence for each kind of fault, in audio that was delivered as ``shape``."""
        sentences = []
        stated = _time(self.seconds + self.missing_seconds)
        is_only_cut = bool(self.cuts) and not self.skips
        if self.cuts:
            loss = is_only_cut and self.missing_seconds
            detail = f", though the header states {stated} in all" if loss else ""
            sentences.append(f"The recording is cut short {_places(self.cuts)}{detail}.")
        if self.skips:
            sentences.append(
                f"Damaged or missing audio was left out {_places(self.skips)}, "
                "so what follows comes earlier than it did in the recording."
            )
        if self.missing_seconds and not is_only_cut:
            cause = "" if self.skips else ", so the file is cut short or damaged"
            sentences.append(
                f"The header states {stated}, but only {_time(self.seconds)} could be read{cause}."
            )
        if self.has_wrong_length:
            sentences.append(
                "The length in the header is missing or wrong, "
                f"so all {_time(self.seconds)} that the file holds were read."
            )
        if len(self.ends) > 1:
            sentences.append(
                f"The file holds {len(self.ends)} recordings joined end to end, "
                f"which were read in order; the second starts at {_time(self.ends[0])}."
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


def _places(times: list[float]) -> str:
    first = f"at {_time(times[0])}"
    return first if len(times) == 1 else f"in {len(times):,} places, first {first}"


def _time(seconds: float) -> str:
    return f"{seconds:,.2f} s"
