# SPDX-License-Identifier: GPL-3.0-or-later
"""Cutting a file into chunks."""

import contextlib
import dataclasses
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

from ..endpoints.byte_streams import ByteInput, is_pipe
from . import erasure
from .chunks import (
    MAX_FILE_BYTES,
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


def describe_file(path: Path, room: int, redundancy: float = 0, repeat: int = 1) -> Manifest:
    """Each chunk holds up to `room` bytes of it. Redundancy or a repeat gives it parity."""
    length = file_length(path)
    if room <= 0:
        raise ValueError("this scheme's frames have no room for a file")
    with path.open("rb") as file:
        manifest = Manifest(length, sha256_of(file), min(room, length or 1))
    if redundancy > 0 or repeat > 1:
        groups = erasure.groups_for(manifest.chunks, redundancy, repeat)
        manifest = dataclasses.replace(manifest, groups=groups)
        erasure.require_codec(manifest)
    return manifest


def read_chunks(
    path: Path, manifest: Manifest, indices: Iterable[int] | None = None
) -> Iterator[bytes]:
    """By default those of the data."""
    size = manifest.data_bytes
    with path.open("rb") as file:

        def data_at(index: int, part: range) -> bytes:
            file.seek(index * size + part.start)
            return file.read(len(part)).ljust(len(part), b"\0")

        for index in range(manifest.chunks) if indices is None else indices:
            if index < manifest.chunks:
                content = data_at(index, range(size))
            else:
                group = erasure.data_indices(manifest, erasure.group_of(manifest, index))
                content = b"".join(
                    erasure.parity_of([data_at(i, part) for i in group], index // manifest.groups)
                    for part in erasure.stripes(manifest)
                )
            yield pack_chunk(manifest, index, content)
        if sha256_of(file) != manifest.sha256:
            raise OSError(f"{path} changed while it was being sent")
