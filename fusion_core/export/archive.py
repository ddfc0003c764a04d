"""The ``.npz`` format, described in docs/formats.md.

Members are stored uncompressed with time as the slow axis. So a file can be written a tile at a
time and read a span at a time, and is still an ordinary ``.npz`` to NumPy.
"""

import json
import os
import shutil
import struct
import tempfile
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import asdict
from itertools import chain
from types import SimpleNamespace
from typing import IO, Any, BinaryIO

import numpy as np
from numpy.lib import format as npy

from fusion_core import checks
from fusion_core.errors import FileError, SettingsError
from fusion_core.results import FusionResult, Power, Spectrogram, between, pieces_of
from fusion_core.runtime.files import Destination, is_pipe, path_of, writing
from fusion_core.runtime.limits import lifted_limits
from fusion_core.runtime.memory import room_for
from fusion_core.settings import Settings

FORMAT_VERSION = 1

_FLOAT = np.dtype("<f4")
_LOCAL_HEADER = struct.Struct("<26xHH")  # a zip member's header, up to its two lengths


def save_result(result: FusionResult | Iterable[FusionResult], destination: Destination) -> None:
    """Save every array, axis and setting as ``.npz``, for `load_result` or NumPy to read.

    Args:
        result: What `fuse` returns, or the consecutive pieces from `fuse_tiles`, which are
            written as they come.
        destination: A path or a binary file. A path keeps its old content if saving fails.

    Raises:
        FusionError: If the file cannot be written.
    """
    count = len(result.fused.times) if isinstance(result, FusionResult) else None
    write_archive(pieces_of(result), count, destination)


def write_archive(
    pieces: Iterable[FusionResult], n_frames: int | None, destination: Destination
) -> None:
    """Write consecutive pieces, holding one at a time.

    A zip file takes one member at a time, and each starts with its shape. So the pictures wait on
    disk, all but the fused one if its ``n_frames`` are known.
    """
    pieces, path = iter(pieces), path_of(destination)
    with writing(destination) as file, ExitStack() as stack:
        first = next(pieces)
        # Given a way to seek, zipfile goes back to fill in each member's size.
        out: Any = SimpleNamespace(write=file.write, flush=file.flush) if is_pipe(file) else file
        archive = stack.enter_context(zipfile.ZipFile(out, "w"))
        names = [*(f"input{index}" for index in range(len(first.inputs))), "fused"]
        spools = [
            stack.enter_context(tempfile.TemporaryFile(dir=path.parent if path else None))
            for _ in (first.pictures if n_frames is None else first.inputs)
        ]
        times: list[list[Any]] = [[] for _ in names]
        with ExitStack() as direct:
            sinks: list[IO[bytes]] = [*spools]
            if n_frames is not None:
                shape = len(first.fused.freqs), n_frames
                sinks.append(direct.enter_context(_power_member(archive, "fused", *shape)))
            for piece in chain([first], pieces):
                for sink, picture, axis in zip(sinks, piece.pictures, times, strict=True):
                    sink.write(np.ascontiguousarray(picture.power.T, _FLOAT).reshape(-1).data)
                    axis.append(picture.times)
        axes = [np.concatenate(axis) for axis in times]
        for spool, name, picture, whole in zip(spools, names, first.pictures, axes, strict=False):
            spool.seek(0)
            with _power_member(archive, name, len(picture.freqs), len(whole)) as member:
                shutil.copyfileobj(spool, member, 1 << 22)
        for name, value in _small_members(first, axes).items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                npy.write_array(member, np.asarray(value), allow_pickle=False)


def load_result(
    source: Destination, start: float | None = None, end: float | None = None
) -> FusionResult:
    """Read what `save_result` wrote, in this release or an earlier one.

    Args:
        source: A path or a binary file.
        start: Read only the frames from this second on. The rest stays on disk.
        end: Read only the frames up to this second.

    Returns:
        The result, as its `crop` from ``start`` to ``end`` would be.

    Raises:
        FusionError: For a file that is not a saved fusion, or an end before the start.

    Examples:
        >>> import io, numpy as np, fusion_core as fc
        >>> file = io.BytesIO()
        >>> fc.save_result(fc.fuse(np.sin(np.arange(8000)), 8000), file)
        >>> fc.load_result(file, start=0.5, end=0.6).fused
        <Spectrogram: 513 × 21 cells, 0 to 4000 Hz, 0.5 to 0.6 s>
    """
    for name, bound in (("start", start), ("end", end)):
        if bound is not None:
            checks.number(name, bound, allow_zero=True)
    if start is not None and end is not None and end < start:
        raise SettingsError(f"The end, {end:g} s, is before the start, {start:g} s. Swap them.")
    try:
        with ExitStack() as stack:
            if isinstance(source, str | os.PathLike):
                source = stack.enter_context(open(source, "rb"))  # noqa: PTH123
            return _Reader(source, stack.enter_context(zipfile.ZipFile(source))).result(start, end)
    except (zipfile.BadZipFile, KeyError, ValueError, TypeError, EOFError, struct.error) as error:
        raise FileError(
            "This file is damaged, or is not a saved fusion. Give an .npz that this project wrote."
        ) from error
    except OSError as error:
        raise FileError(f"The file cannot be read: {error.strerror}. Check its path.") from error


@contextmanager
def _power_member(archive: zipfile.ZipFile, name: str, *shape: int) -> Iterator[IO[bytes]]:
    with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
        header = {"descr": _FLOAT.str, "fortran_order": True, "shape": shape}
        npy.write_array_header_1_0(member, header)
        yield member


def _small_members(result: FusionResult, times: list[Any]) -> dict[str, Any]:
    members: dict[str, Any] = {
        "format_version": FORMAT_VERSION,
        "iterations": result.iterations,
        "windows": [source.window for source in result.inputs],
    }
    if result.settings is not None:
        members["settings"] = json.dumps(asdict(result.settings))
    if result.sample_rate is not None:
        members["sample_rate"] = result.sample_rate
    if result.objective is not None:
        members["objective"] = result.objective
    prefixes = [*(f"input{index}_" for index in range(len(result.inputs))), ""]
    for prefix, picture, axis in zip(prefixes, result.pictures, times, strict=True):
        members[f"{prefix}freqs"], members[f"{prefix}times"] = picture.freqs, axis
        members[f"{prefix}full_scale"] = picture.full_scale
    return members


class _Reader:
    def __init__(self, file: BinaryIO, archive: zipfile.ZipFile) -> None:
        self._file, self._archive = file, archive

    def result(self, start: float | None, end: float | None) -> FusionResult:
        version = int(self._array("format_version"))
        if version > FORMAT_VERSION:
            raise FileError(
                f"This file has format version {version}, and this release reads up to "
                f"{FORMAT_VERSION}. Upgrade spectrogram-fusion."
            )
        inputs = tuple(
            self._picture(f"input{index}", f"input{index}_", float(window), start, end)
            for index, window in enumerate(self._array("windows"))
        )
        settings, rate = self._optional("settings"), self._optional("sample_rate")
        with lifted_limits():  # the host that made it may have allowed more
            settings = None if settings is None else Settings(**json.loads(str(settings)))
        return FusionResult(
            self._picture("fused", "", None, start, end),
            inputs,
            int(self._array("iterations")),
            settings,
            None if rate is None else float(rate),
            self._optional("objective"),
        )

    def _array(self, name: str) -> Any:
        with self._archive.open(f"{name}.npy") as member:
            return npy.read_array(member, allow_pickle=False)

    def _optional(self, name: str) -> Any:
        return self._array(name) if f"{name}.npy" in self._archive.namelist() else None

    def _picture(
        self, name: str, prefix: str, window: float | None, start: float | None, end: float | None
    ) -> Spectrogram:
        freqs, times = self._array(f"{prefix}freqs"), self._array(f"{prefix}times")
        scale, frames = self._array(f"{prefix}full_scale"), between(times, start, end)
        size = 4 * len(freqs) * (frames.stop - frames.start)
        with room_for(size, "Load a part of it, with start and end."):
            power = self._frames(name, (len(freqs), len(times)), frames)
        return Spectrogram(
            power, freqs, times[frames], window, scale if scale.ndim else float(scale)
        )

    def _frames(self, name: str, shape: tuple[int, int], frames: slice) -> Power:
        info = self._archive.getinfo(f"{name}.npy")
        with self._archive.open(info) as member:
            npy.read_magic(member)
            header, data_offset = npy.read_array_header_1_0(member), member.tell()
        if header[0] != shape:
            raise ValueError("An array does not match its axes.")
        is_ours = header[1:] == (True, _FLOAT) and info.compress_type == zipfile.ZIP_STORED
        if not is_ours or frames == slice(0, shape[1]):  # reading it all checks its CRC too
            return np.asarray(self._array(name), np.float32)[:, frames]
        # zipfile's own seek reads everything on the way, before Python 3.12.
        self._file.seek(info.header_offset)
        skipped = sum(_LOCAL_HEADER.unpack(self._file.read(_LOCAL_HEADER.size)))
        self._file.seek(skipped + data_offset + 4 * shape[0] * frames.start, os.SEEK_CUR)
        count = frames.stop - frames.start
        data = np.frombuffer(self._file.read(4 * shape[0] * count), _FLOAT)
        return data.reshape(count, shape[0]).astype(np.float32).T
