"""The limit on decoded samples, enforced before memory fills wherever the file allows it."""

from contextlib import suppress

from fusion_core.audio import libsndfile
from fusion_core.audio.containers import Part
from fusion_core.audio.failures import NoTrackError, as_audio_error
from fusion_core.runtime.limits import check_limit, current_limits
from fusion_core.runtime.pool import stop_if_abandoned

_STRETCH_SAMPLES = 1 << 20


class SampleBudget:
    """Counts samples as they are kept, and looks ahead when the file could hold too many.

    Looking ahead reads the file again, so it waits until the rest of the file, if it were packed
    as tightly as the last stretch, would pass the limit. Long silence does that at once.
    Only the ``wanted`` samples of each channel count.
    """

    def __init__(self, parts: list[Part], wanted: range, channels: int) -> None:
        self._parts = parts
        self._limit = current_limits().max_samples
        self.total_bytes = sum(part.span.size for part in parts)
        self._stretch_start = (0, 0)
        self._passed_over = wanted.start * channels
        self._is_settled = len(wanted) * channels <= self._limit

    def check(self, samples: int, bytes_read: int) -> None:
        """Raise a `LimitError` unless the file fits, given that ``bytes_read`` held ``samples``."""
        if samples > self._limit:
            _refuse(samples)
        if not samples:  # the bytes before the excerpt say nothing of its packing
            self._stretch_start = (0, bytes_read)
        start_samples, start_bytes = self._stretch_start
        if self._is_settled or samples - start_samples < _STRETCH_SAMPLES:
            return
        self._stretch_start = (samples, bytes_read)
        samples_per_byte = (samples - start_samples) / max(bytes_read - start_bytes, 1)
        if samples + samples_per_byte * (self.total_bytes - bytes_read) > self._limit:
            self._is_settled = True
            self._look_ahead()

    @as_audio_error()
    def _look_ahead(self) -> None:
        from fusion_core.audio.ffmpeg import open_track, packets, trusted_seconds  # slow to load

        def refuse(seconds: float) -> None:
            _refuse(seconds * rate * channels - self._passed_over)

        allowed = self._limit + self._passed_over
        seconds, rate, channels = 0.0, 0, 0
        for part in self._parts:
            if part.pcm or part.needs_libsndfile:
                with suppress(NoTrackError):
                    shape, count = (
                        (part.pcm.shape, part.pcm.count) if part.pcm else libsndfile.measure(part)
                    )
                    rate, channels = max(rate, shape.rate), max(channels, shape.channels)
                    seconds += count / shape.rate
                    if (seconds - 1) * rate * channels > allowed:
                        refuse(seconds)
                continue
            with suppress(NoTrackError), open_track(part) as track:
                rate, channels = max(rate, track.rate), max(channels, track.channels)
                allowed_seconds = allowed / max(rate * channels, 1) - seconds
                # The packing has already hinted at too much. A length that agrees settles it.
                length = trusted_seconds(track, part, allowed_seconds + 1)
                if length and length > allowed_seconds:
                    refuse(seconds + length)
                tick, ticks = float(track.time_base or 0), 0
                for packet in packets(track):
                    stop_if_abandoned()
                    ticks += (packet.duration or 0) if packet is not None else 0
                    # The second of slack is for padding that the decoder drops.
                    if ticks * tick > allowed_seconds + 1:
                        refuse(seconds + ticks * tick)
                seconds += ticks * tick


def _refuse(samples: float) -> None:
    check_limit(
        "max_samples",
        samples,
        "The number of samples found so far, over all channels,",
        "Use a shorter excerpt (the command reads one with --start and --end), fewer channels "
        "or a lower sample rate.",
    )
