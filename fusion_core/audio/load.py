"""`load_audio`: from a source to samples."""

from collections.abc import Callable
from contextlib import closing

import av
import numpy as np

from fusion_core.audio.clip import Audio
from fusion_core.audio.container import open_track
from fusion_core.audio.source import Source, open_source
from fusion_core.audio.store import SampleStore
from fusion_core.errors import AudioError
from fusion_core.limits import check_limit
from fusion_core.pool import stop_if_abandoned


def load_audio(
    source: Source, *, on_disk: bool = False, progress: Callable[[float], None] | None = None
) -> Audio:
    """Decode a path, bytes or a binary file object."""
    with open_source(source) as span, open_track(span, {}) as track:
        with closing(SampleStore(on_disk)) as store:
            to_float = av.AudioResampler("flt")
            try:
                for decoded in track.container.decode(track):
                    stop_if_abandoned()
                    for frame in to_float.resample(decoded):
                        store.append(np.nan_to_num(frame.to_ndarray(), posinf=0, neginf=0))
                    check_limit("max_samples", store.count, "The sample count", "Use an excerpt.")
            except av.FFmpegError as error:
                raise AudioError("The file is damaged. Export it again.") from error
            if not store.count:
                raise AudioError("The file holds no samples. Record or export it again.")
            if progress:
                progress(1.0)
            return Audio(store.samples(track.channels), track.rate)
