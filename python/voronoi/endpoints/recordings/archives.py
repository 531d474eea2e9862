# SPDX-License-Identifier: GPL-3.0-or-later
"""The files in a tar or zip archive, listed in little memory whatever its headers claim."""

import contextlib
import itertools
import math
import tarfile
import zipfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from ..byte_streams import READ_BYTES, ByteInput, ByteSource
from .compression import unpacked

_MAX_MEMBERS = 10_000
_MAX_HEADER_BYTES = 1 << 16  # of one member, with its long name, attributes and map of holes
_MAX_LISTING_BYTES = 1 << 24
_MAX_ATTRIBUTES = 100  # tarfile copies the archive's own into each member


class Member(NamedTuple):
    name: str
    size: int
    data: Iterator[bytes]  # which opens the archive again once it is asked


class _Headers:
    """What tarfile lists an archive from, since it reads a header of any size into memory."""

    def __init__(self, stream: ByteSource) -> None:
        self._stream = stream
        self._place = self._total_bytes = self.member_bytes = 0

    def tell(self) -> int:
        return self._place

    def seek(self, place: int) -> None:
        if place < self._place:
            raise ValueError("a file in it has a negative size")
        self._stream.skip(place - self._place)
        self._place = place

    def read(self, size: int) -> bytes:
        self.member_bytes += abs(size)
        self._total_bytes += abs(size)
        if self.member_bytes > _MAX_HEADER_BYTES or self._total_bytes > _MAX_LISTING_BYTES:
            raise ValueError(
                f"its headers are past the limit of {_MAX_HEADER_BYTES >> 10} KiB for a file, or "
                f"{_MAX_LISTING_BYTES >> 20} MiB in all"
            )
        self._place += len(data := self._stream.take(size))
        return data


@contextlib.contextmanager
def _whole(path: Path) -> Iterator[ByteSource]:
    with contextlib.closing(ByteInput(path, math.inf)) as file:
        try:
            yield unpacked(file)
        finally:
            if file.damage:
                raise ValueError(file.damage)


def _tar_data(path: Path, entry: tarfile.TarInfo) -> Iterator[bytes]:
    with _whole(path) as stream:
        stream.skip(entry.offset_data)
        yield from stream.pieces(entry.size)


def _in_tar(path: Path) -> Iterator[Member]:
    with _whole(path) as stream:
        headers: Any = _Headers(stream)
        for entry in tarfile.TarFile(fileobj=headers):
            headers.member_bytes = 0
            if entry.issparse() or len(entry.pax_headers) > _MAX_ATTRIBUTES:
                raise ValueError(f"a file in it is sparse or has over {_MAX_ATTRIBUTES} attributes")
            if entry.isfile():
                yield Member(entry.name, entry.size, _tar_data(path, entry))


def _zip_data(path: Path, entry: zipfile.ZipInfo) -> Iterator[bytes]:
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        # zipfile unpacks the other methods with no bound on the result.
        raise ValueError("its files must be stored or deflated; unpack it first")
    with zipfile.ZipFile(path) as archive, archive.open(entry) as file:
        yield from iter(partial(file.read, READ_BYTES), b"")


def _in_zip(path: Path) -> Iterator[Member]:
    with zipfile.ZipFile(path) as archive:
        for entry in archive.infolist():
            yield Member(entry.filename, entry.file_size, _zip_data(path, entry))


def members_of(path: Path) -> list[Member]:
    with path.open("rb") as file:
        if not (start := file.read(4)):
            raise ValueError("it is empty")
    found = _in_zip(path) if start == b"PK\3\4" else _in_tar(path)
    listed = list(itertools.islice(found, _MAX_MEMBERS + 1))
    if len(listed) > _MAX_MEMBERS:
        raise ValueError(f"it holds more than the limit of {_MAX_MEMBERS} files")
    return listed
