"""FFmpeg, confined to the bytes that it is given and to their audio."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any

import av
from av.container import InputContainer
from av.stream import Discard, Disposition

from fusion_core.audio.containers import Part, flac
from fusion_core.audio.containers.boxes import EBML_MAGIC
from fusion_core.audio.failures import NoTrackError
from fusion_core.audio.reader import reading

# Self-contained formats only. Playlists and manifests (hls, concat, dash, sdp) name other files.
_DEMUXERS = (
    "aac,ac3,aiff,amr,ape,asf,au,avi,caf,dsf,dss,dts,eac3,flac,flv,ircam,loas,matroska,mov,mp3,"
    "mpc,mpc8,mpeg,mpegts,mxf,nistsphere,nsp,ogg,rm,shn,sox,tak,tta,voc,w64,wav,wv"
)
_STATE_THEIR_LENGTH = {"aiff", "ape", "au", "caf", "flac", "mov", "nistsphere", "ogg", "tta", "wv"}
_FLAC_CHECKS = {"err_detect": "crccheck+explode"}  # or a flipped bit becomes noise
_MAX_FAILURES_IN_A_ROW = 100


@contextmanager
def open_track(part: Part) -> Iterator[av.AudioStream]:
    """The main audio track of ``part``."""
    with reading(part.span) as reader, _open_container(reader, part.options) as container:
        yield _main_track(container)


def _open_container(reader: Any, options: dict[str, str]) -> InputContainer:
    options = options | {
        "format_whitelist": _DEMUXERS,
        "protocol_whitelist": "none",  # matches no protocol, not even file
        "codec_whitelist": _audio_decoders(),  # or probing would decode video and cover art
    }
    lenient_tags: dict[str, Any] = {"metadata_errors": "ignore"}
    try:
        try:
            return av.open(reader, "r", container_options=options, **lenient_tags)
        except TypeError as error:
            if "metadata_errors" not in str(error):
                raise
            return av.open(reader, "r", container_options=options)  # later PyAV has no such option
    except av.FFmpegError as error:
        raise NoTrackError(
            "The file is not audio in a known format, or its header is damaged. "
            "Export the recording as WAV, FLAC or MP3."
        ) from error


@cache
def _audio_decoders() -> str:
    names = []
    for name in av.codecs_available:
        try:
            if av.Codec(name, "r").type == "audio":
                names.append(name)
        except ValueError:  # an encoder only
            continue
    return ",".join(names)


def _main_track(container: InputContainer) -> av.AudioStream:
    if not container.streams.audio:
        raise NoTrackError("The file has no audio track. Choose a file with sound.")
    tracks = [track for track in container.streams.audio if track.codec_context is not None]
    if not tracks:
        raise NoTrackError("The file's codec is not supported. Export it as WAV, FLAC or MP3.")
    main = max(tracks, key=lambda track: bool(track.disposition & Disposition.default))
    for stream in container.streams:
        if stream.index != main.index:
            stream.discard = Discard.all
    return main


def format_name(track: av.AudioStream) -> str:
    """FFmpeg's first name for the track's container, such as "mov" for any MP4 file."""
    return track.container.format.name.split(",")[0]


def codec_for(track: av.AudioStream) -> av.AudioCodecContext:
    """The decoder for the track's packets."""
    codec = track.codec_context
    if codec.name == "flac":
        codec.options = dict(_FLAC_CHECKS)
    if codec.name == "alac" and format_name(track) == "caf":
        codec.options = {"flags2": "+skip_manual"}  # or a short last packet is shortened again
    return codec


def codec_at_depth_of(frame: bytes, codec: av.AudioCodecContext) -> av.AudioCodecContext | None:
    """A new decoder, if this is a FLAC frame of another bit depth, which ``codec`` refuses."""
    depth, header = flac.frame_depth(frame) if codec.name == "flac" else None, codec.extradata
    if not depth or not header or flac.with_depth(header, depth) == header:
        return None
    other = av.CodecContext.create("flac", "r")
    assert isinstance(other, av.AudioCodecContext)
    other.extradata, other.options = flac.with_depth(header, depth), dict(_FLAC_CHECKS)
    return other


def packets(track: av.AudioStream) -> Iterator[av.Packet | None]:
    """The track's packets, with None wherever the demuxer failed."""
    container = track.container
    assert isinstance(container, InputContainer)
    failures = 0
    while failures < _MAX_FAILURES_IN_A_ROW:
        try:
            for packet in container.demux(track):
                if packet.size:  # an empty one would tell the decoder that the stream is over
                    failures = 0
                    yield packet
            return
        except IndexError:  # PyAV, after the last packet, if a track was added midway
            return
        except MemoryError:
            raise
        except av.FFmpegError:
            failures += 1
            yield None


def stated_seconds(track: av.AudioStream, part: Part) -> float | None:
    """The length that the file itself gives, as opposed to one guessed from its bit rate."""
    container = track.container
    assert isinstance(container, InputContainer)
    name = format_name(track)
    if part.has_wrong_length:
        return None
    if name == "matroska" and len(container.streams) == 1 and container.duration:
        return (container.duration - max(container.start_time or 0, 0)) / av.time_base
    is_stated = part.states_length or name in _STATE_THEIR_LENGTH
    if not (is_stated and track.duration and track.time_base):
        return None
    codec, ticks = track.codec_context, track.duration
    if codec.name == "adpcm_ima_qt":  # writers disagree on what its length counts
        return None
    if name == "ogg" and codec.name in ("opus", "libopus"):  # it counts what is to be skipped
        ticks -= int.from_bytes((codec.extradata or b"")[10:12], "little")
    return float(ticks * track.time_base)


def seconds_by_seeking(part: Part, up_to: float) -> float | None:
    """How far a Matroska file's timestamps run, looking no further than ``up_to`` seconds.

    Browsers write no length, and seeking is several times quicker than counting packets.
    """
    if part.span.at(0, 4) != EBML_MAGIC:
        return None
    with open_track(part) as track, suppress(av.FFmpegError):
        container, start, tick = track.container, track.start_time or 0, track.time_base
        assert isinstance(container, InputContainer) and tick
        container.seek(start + int(up_to / tick), stream=track)
        packet = next(packets(track), None)
        if packet is not None and packet.pts is not None:
            return float((packet.pts - start) * tick)
    return None


def trusted_seconds(track: av.AudioStream, part: Part, up_to: float) -> float | None:
    """The track's length without decoding it, or None. The search ends at ``up_to`` seconds."""
    # A cut file's header counts what is gone. Ogg's length comes from the last page that is there.
    trusts_header = not part.is_cut or track.container.format.name == "ogg"
    stated = stated_seconds(track, part) if trusts_header else None
    return stated or seconds_by_seeking(part, up_to)
