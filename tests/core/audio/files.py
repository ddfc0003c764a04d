"""Audio files made on the spot, and the measurements that the tests take of them."""

import io
import struct
from functools import cache

import av
import numpy as np
import pytest
import soundfile

TONE_HZ = 1000
LEVEL = 0.5
CLUSTER = b"\x1f\x43\xb6\x75"

# name: (container, encoder, rate, muxer options)
FORMS = {
    "wav": ("wav", "pcm_s16le", 16000, {}),
    "rf64": ("wav", "pcm_s24le", 16000, {"rf64": "always"}),
    "aiff": ("aiff", "pcm_s16be", 16000, {}),
    "caf": ("caf", "pcm_s16le", 16000, {}),
    "au": ("au", "pcm_s16be", 16000, {}),
    "w64": ("w64", "pcm_s16le", 16000, {}),
    "flac": ("flac", "flac", 44100, {}),
    "wavpack": ("wv", "wavpack", 44100, {}),
    "mp3": ("mp3", "libmp3lame", 44100, {}),
    "bare mp3": ("mp3", "libmp3lame", 44100, {"write_xing": "0"}),
    "opus": ("ogg", "libopus", 48000, {"page_duration": "100000"}),
    "adts": ("adts", "aac", 44100, {}),
    "m4a": ("ipod", "aac", 48000, {}),
    "alac": ("ipod", "alac", 44100, {}),
    "fragmented mp4": ("mp4", "aac", 48000, {"movflags": "empty_moov", "frag_duration": "200000"}),
    "webm": ("webm", "libopus", 48000, {}),
    "browser webm": ("webm", "libopus", 48000, {"live": "1", "cluster_time_limit": "200"}),
    "wma": ("asf", "wmav2", 44100, {}),
    "transport stream": ("mpegts", "aac", 48000, {}),
}


def tone(rate, seconds=1.0, hertz=TONE_HZ):
    return LEVEL * np.sin(2 * np.pi * hertz * np.arange(round(rate * seconds)) / rate)


def written(samples, rate=16000, format="WAV", subtype=None, **options):
    """``samples[..., sample]`` as libsndfile writes them."""
    file = io.BytesIO()
    soundfile.write(file, np.transpose(samples), rate, subtype, format=format, **options)
    return file.getvalue()


def encode(container, codec, samples, rate):
    """Add a track of ``samples[channel, sample]`` to ``container``, and return its packets."""
    layout = {1: "mono", 2: "stereo"}[len(samples)]
    track = container.add_stream(codec, rate=rate, layout=layout)
    track.bit_rate = 64000 * len(samples) if rate < 32000 else 128000
    frame = av.AudioFrame.from_ndarray(np.array(samples, np.float32), "fltp", layout)
    frame.sample_rate, frame.pts = rate, 0
    return track.encode(frame) + track.encode(None)


@cache
def encoded(form, seconds=1.0, hertz=TONE_HZ, rate=None, channels=1):
    """A tone in one of `FORMS`."""
    if form == "vorbis":
        return written([tone(rate or 44100, seconds, hertz)] * channels, rate or 44100, "OGG")
    format, codec, usual_rate, options = FORMS[form]
    rate = rate or usual_rate
    file = io.BytesIO()
    with av.open(file, "w", format, container_options=options) as container:
        container.mux(encode(container, codec, [tone(rate, seconds, hertz)] * channels, rate))
    return with_unsized_clusters(file.getvalue()) if form == "browser webm" else file.getvalue()


def with_unsized_clusters(webm):
    """A live WebM file as a browser writes it, not knowing how long each cluster will be."""
    head, *clusters = webm.split(CLUSTER)
    bodies = [cluster[9 - cluster[0].bit_length() :] for cluster in clusters]
    return (CLUSTER + b"\1" + b"\xff" * 7).join([head, *bodies])


def video(with_sound):
    file = io.BytesIO()
    with av.open(file, "w", "mp4") as container:
        picture = container.add_stream("mpeg4", rate=5, width=32, height=32)
        sound = encode(container, "aac", [tone(48000)], 48000) if with_sound else []
        for _ in range(10):  # twice as long as the sound
            black = av.VideoFrame.from_ndarray(np.zeros((32, 32, 3), np.uint8))
            container.mux(picture.encode(black))
        container.mux(picture.encode(None) + sound)
    return file.getvalue()


def chunk(name, body, order="<"):
    return name + struct.pack(order + "I", len(body)) + body + bytes(len(body) % 2)


def riff(fields, data, before=b"", after=b"", order="<"):
    """A WAV file with this format chunk, and other chunks ``before`` and ``after`` its samples."""
    chunks = chunk(b"fmt ", fields, order) + before + chunk(b"data", data, order) + after
    return chunk(b"RIFF" if order == "<" else b"RIFX", b"WAVE" + chunks, order)


def mono_format(rate, width, bits, tag=1, order="<"):
    return struct.pack(order + "HHIIHH", tag, 1, rate, rate * width, width, bits)


def replaced(data, offset, field):
    return data[:offset] + field + data[offset + len(field) :]


def assert_tone(audio, start, end, hertz=TONE_HZ):
    """Every channel has the tone, within 1 dB, between these times."""
    for channel in audio.samples[:, int(start * audio.sample_rate) : int(end * audio.sample_rate)]:
        peak = np.abs(np.fft.rfft(channel)).argmax() * audio.sample_rate / len(channel)
        assert peak == pytest.approx(hertz, abs=1 / (end - start))
        assert 20 * np.log10(channel.std() * np.sqrt(2) / LEVEL) == pytest.approx(0, abs=1)


def assert_warns(audio, *phrases):
    """There is one warning for each phrase, in order, and no other."""
    assert len(audio.warnings) == len(phrases), audio.warnings
    for warning, phrase in zip(audio.warnings, phrases, strict=True):
        assert phrase in warning
