# SPDX-License-Identifier: GPL-3.0-or-later
"""Cutting a file into chunks."""

import contextlib
import dataclasses
import functools
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

from ..endpoints.byte_streams import ByteInput, is_pipe
from . import erasure
from .chunks import (
    MAX_FILE_BYTES,
    OVERHEAD,
    OVERHEAD_WITH_PARITY,
    Manifest,
    pack_chunk,
    sha256_of,
)


@contextlib.contextmanager
def spooled(path: Path, timeout: float) -> Iterator[Path]:
    """The file itself, or a copy of all that a pipe brings: each chunk needs the file's hash."""
    if not is_pipe(path):
        yield path
        return
    with (
        contextlib.closing(ByteInput(path, timeout)) as pipe,
        tempfile.NamedTemporaryFile(prefix="gr-voronoi-") as copy,
    ):
        for piece in pipe.pieces():
            copy.write(piece)
            _check_length(pipe.name, copy.tell())
        copy.flush()
        yield Path(copy.name)


def _check_length(name: object, length: int) -> None:
    if length > MAX_FILE_BYTES:
        raise ValueError(f"{name} is larger than the limit of {MAX_FILE_BYTES >> 30} GiB")


def file_length(path: Path) -> int:
    length = path.stat().st_size
    if not path.is_file():
        raise ValueError(f"{path} is not a regular file")
    _check_length(path, length)
    return length


def describe_file(path: Path, frame_bytes: int, redundancy: float = 0, repeat: int = 1) -> Manifest:
    """It has parity if there is redundancy or a repeat. No chunk outgrows the file."""
    length = file_length(path)
    has_parity = redundancy > 0 or repeat > 1
    overhead = OVERHEAD_WITH_PARITY if has_parity else OVERHEAD
    if frame_bytes <= overhead:
        raise ValueError(f"a frame of {frame_bytes} bytes has no room for a file")
    room = frame_bytes - overhead
    with path.open("rb") as file:
        manifest = Manifest(length, sha256_of(file), min(room, length or 1))
    if has_parity:
        groups = erasure.groups_for(manifest.chunks, redundancy, repeat)
        manifest = dataclasses.replace(manifest, groups=groups)
        erasure.require_codec(manifest)
    return manifest


def read_chunks(
    path: Path, manifest: Manifest, indices: Iterable[int] | None = None
) -> Iterator[bytes]:
    """By default those of the data. It holds one group in memory at most."""
    with path.open("rb") as file:

        def data_at(index: int) -> bytes:
            file.seek(index * manifest.data_bytes)
            return file.read(manifest.data_bytes).ljust(manifest.data_bytes, b"\0")

        @functools.lru_cache(1)
        def data_of(group: int) -> list[bytes]:
            return list(map(data_at, erasure.data_indices(manifest, group)))

        for index in range(manifest.chunks) if indices is None else indices:
            if index < manifest.chunks:
                content = data_at(index)
            else:
                group = erasure.group_of(manifest, index)
                content = erasure.parity_of(data_of(group), index // manifest.groups)
            yield pack_chunk(manifest, index, content)
        if sha256_of(file) != manifest.sha256:
            raise OSError(f"{path} changed while it was being sent")
