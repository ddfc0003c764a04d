"""Every way of storing samples gives the samples: padded ones, and all that libsndfile writes."""

import io
import struct

import numpy as np
import pytest
import soundfile

from fusion_core import load_audio
from tests.core.audio.files import mono_format, riff, tone, written

RATE = 8000
SOUND = np.array([tone(RATE, 1, hertz) for hertz in (440, 1000, 1700)])
# RAW has no header, and SD2 keeps its own in a second file. libsndfile names, but cannot write,
# these codecs.
HEADERLESS = {"RAW", "SD2"}
UNWRITABLE = {
    ("MP3", "MPEG_LAYER_I"),
    ("MP3", "MPEG_LAYER_II"),
    ("WAV", "MPEG_LAYER_III"),
    ("AIFF", "DWVW_12"),
}
KINDS = [
    (format, subtype)
    for format in sorted(set(soundfile.available_formats()) - HEADERLESS)
    for subtype in soundfile.available_subtypes(format)
    if (format, subtype) not in UNWRITABLE
]
ROUNDED_DIFFERENTLY = {"IMA_ADPCM", "MS_ADPCM", "MPEG_LAYER_III", "VORBIS"}
PCM_GUID_TAIL = bytes.fromhex("800000aa00389b71")


class Stream(soundfile.SoundFile):
    def seekable(self):
        return False  # DWVW refuses the seek that would follow a read


def files_of(format, subtype):
    """The kind in each byte order and with each number of channels that it allows."""
    for endian in ("FILE", "LITTLE", "BIG"):
        for channels in (1, 2, 3):
            try:
                yield written(SOUND[:channels], RATE, format, subtype, endian=endian)
            except (soundfile.LibsndfileError, ValueError):
                assert (endian, channels) != ("FILE", 1)


@pytest.mark.parametrize(("format", "subtype"), KINDS)
def test_we_read_what_libsndfile_reads(format, subtype):
    for data in set(files_of(format, subtype)):
        with Stream(io.BytesIO(data)) as file:
            theirs, rate = file.read(file.frames, always_2d=True).T, file.samplerate
        audio, case = load_audio(data), f"{file.endian}, {file.channels} channels"
        assert audio.warnings == (), case
        if subtype == "OPUS":  # FFmpeg always gives it at 48 kHz
            assert audio.duration == 1
            np.testing.assert_allclose(audio.samples.std(axis=1), theirs.std(axis=1), rtol=0.02)
            continue
        assert audio.sample_rate == rate, case
        # Codecs pad their last block, and the readers differ in how much of that they keep.
        ours, count = audio.samples, min(SOUND.shape[1], theirs.shape[1])
        assert count <= ours.shape[1] <= max(theirs.shape[1], count + 320), case
        if len(ours) == 3:  # FFmpeg puts the centre channel where WAV has it
            theirs = theirs[{"VORB": [0, 2, 1], "ALAC": [1, 2, 0]}.get(subtype[:4], [0, 1, 2])]
        error = 5e-3 if subtype in ROUNDED_DIFFERENTLY else 1e-7
        np.testing.assert_allclose(ours[:, :count], theirs[:, :count], 0, error, err_msg=case)


def stored(values, width, order="<"):
    endian = "little" if order == "<" else "big"
    return b"".join(int(value).to_bytes(width, endian, signed=True) for value in values)


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("is_extensible", [True, False])
@pytest.mark.parametrize(
    ("bits", "width"), [(12, 2), (16, 3), (20, 3), (16, 4), (20, 4), (24, 4), (32, 4)]
)
def test_valid_bits_stand_at_the_top_of_their_container(bits, width, is_extensible, order):
    values = np.rint(SOUND[0, :999] * 2 ** (bits - 1))
    fields = mono_format(RATE, width, bits, order=order)
    if is_extensible:
        fields = mono_format(RATE, width, 8 * width, 0xFFFE, order)
        fields += struct.pack(order + "HHIIHH", 22, bits, 0, 1, 0, 16) + PCM_GUID_TAIL
    data = stored(values * 2 ** (8 * width - bits), width, order)
    audio = load_audio(riff(fields, data, order=order))
    assert audio.warnings == ()
    np.testing.assert_allclose(audio.samples[0], SOUND[0, :999], atol=max(2.0**-bits, 1e-7))


@pytest.mark.parametrize(
    "store",
    [
        lambda values: values.astype("<i4"),
        lambda values: values.astype("<i4") & 0xFFFFFF,
        lambda values: values.astype("<f4"),
    ],
    ids=["arecord", "top byte zero", "Cool Edit's float"],
)
def test_24_bits_in_4_bytes_are_told_apart_by_their_values(store):
    sound = np.concatenate([np.zeros(100_000), SOUND[0]])
    audio = load_audio(riff(mono_format(RATE, 4, 24), store(np.rint(sound * 2**23)).tobytes()))
    assert audio.warnings == ()
    np.testing.assert_allclose(audio.samples[0], sound, atol=2**-23)


def test_a_wrong_frame_size_is_not_taken_for_padding():
    data = np.rint(SOUND[0] * 2**15).astype("<i2").tobytes()
    audio = load_audio(riff(mono_format(RATE, 4, 16), data))
    np.testing.assert_allclose(audio.samples[0], SOUND[0], atol=2**-15)


def test_wave64_has_padded_samples_too():
    data = written(SOUND[0], RATE, "W64", "PCM_32")
    bits = data.index(b"fmt ") + 24 + 14
    audio = load_audio(data[:bits] + b"\x18" + data[bits + 1 :])
    np.testing.assert_allclose(audio.samples[0], SOUND[0], atol=1e-7)
