"""`load_audio`: from a source to samples."""

from collections.abc import Callable

from fusion_core.audio.audio_file import open_audio_file
from fusion_core.audio.clip import Audio
from fusion_core.audio.excerpt import Excerpt
from fusion_core.audio.source import Source


def load_audio(
    source: Source,
    *,
    on_disk: bool = False,
    progress: Callable[[float], None] | None = None,
    check_rate: Callable[[int], object] | None = None,
    start: float | None = None,
    end: float | None = None,
    time_expansion: float | None = None,
) -> Audio:
    """Decode a file at its own rate and level, keeping every channel.

    The content decides the format. Times are the recording's own: where a file leaves out a
    pause, or its sound starts late, there is silence. A damaged file gives what can be read.

    Args:
        source: A path, bytes, or a binary file object, which is left open. It is read from its
            start, or from where it stands if it cannot seek.
        on_disk: Keep more than 8 MB of samples in a memory-mapped temporary file, which vanishes
            with the last reference to them.
        progress: Called now and then with a fraction that rises to 1. Its errors pass through.
        check_rate: Called with the sample rate as soon as it is known, to refuse a file early.
        start: Read only from this second on, after any time expansion is undone.
        end: Read only up to this second. The limits count only the samples that are kept.
        time_expansion: How many times slower than life the file plays, as from a bat detector.
            The sample rate is multiplied by it. None is what the file's GUANO metadata states,
            and 1 reads the file as it plays.

    Returns:
        The samples, with their rate, their start and any warnings. A span keeps its place, so
        its fusion has the recording's own times.

    Raises:
        AudioError: The source cannot be read, or holds no audio.
        LimitError: There are more samples than ``max_samples``, the memory or the disk allow.
        SettingsError: The span is not in the recording, or the factor is impossible.

    Examples:
        >>> import io, numpy as np, soundfile, fusion_core as fc
        >>> file = io.BytesIO()
        >>> soundfile.write(file, np.zeros(80_000), 8000, format="FLAC")
        >>> fc.load_audio(file)
        <Audio: 10 s at 8000 Hz, 1 channel>
        >>> fc.load_audio(file, start=4, end=6.5)
        <Audio: 2.5 s from 4 s at 8000 Hz, 1 channel>
        >>> fc.load_audio(file, time_expansion=10)
        <Audio: 1 s at 80000 Hz, 1 channel, time expansion 10>
    """
    excerpt = Excerpt.of(start, end)
    with open_audio_file(source, time_expansion) as file:
        return file.read(excerpt, on_disk=on_disk, progress=progress, check_rate=check_rate)
