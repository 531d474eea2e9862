# SPDX-License-Identifier: GPL-3.0-or-later
"""Cutting a file into chunks, and putting it together again."""

import contextlib
import hashlib
import itertools
import math
import os
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from .byte_streams import ByteInput, ByteOutput, is_pipe
from .chunks import MAX_FILE_BYTES, OVERHEAD, Manifest, NotAChunk, pack_chunk, unpack_chunk

_RANGES_SHOWN = 20
_PIECE_BYTES = 1 << 20


class IncompleteTransfer(OSError):
    """The file did not arrive whole. The message says what is missing and what was kept."""


def _sha256(file: BinaryIO) -> bytes:
    file.seek(0)
    digest = hashlib.sha256()
    while piece := file.read(_PIECE_BYTES):
        digest.update(piece)
    return digest.digest()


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
        while piece := pipe.read(_PIECE_BYTES):
            copy.write(piece)
            _check_length(pipe.name, copy.tell())
        copy.flush()
        yield Path(copy.name)


def _check_length(name: object, length: int) -> None:
    if length > MAX_FILE_BYTES:
        raise ValueError(f"{name} is larger than the limit of {MAX_FILE_BYTES >> 30} GiB")


def describe_file(path: Path, frame_bytes: int) -> Manifest:
    length = path.stat().st_size
    if not path.is_file():
        raise ValueError(f"{path} is not a regular file")
    _check_length(path, length)
    with path.open("rb") as file:
        return Manifest(length, _sha256(file), frame_bytes - OVERHEAD)


def read_chunks(path: Path, manifest: Manifest) -> Iterator[bytes]:
    with path.open("rb") as file:
        for index in range(manifest.chunks):
            yield pack_chunk(manifest, index, file.read(manifest.data_bytes))
        if _sha256(file) != manifest.sha256:
            raise OSError(f"{path} changed while it was being sent")


def _create_partial(path: Path) -> tuple[Path, BinaryIO]:
    """A new file beside `path`, never one that an earlier attempt left."""
    for attempt in itertools.count():
        partial = path.with_name(f"{path.name}.partial{attempt or ''}")
        try:
            return partial, partial.open("x+b")
        except FileExistsError:
            continue
    raise AssertionError("unreachable")


class Assembler:
    """Collects the first file that it hears. Only a whole one goes to `path`, file or pipe."""

    def __init__(self, path: Path, timeout: float = math.inf) -> None:
        self._timeout = timeout
        self._is_pipe = is_pipe(path)
        self._path = path.resolve() if path.is_symlink() and not self._is_pipe else path
        self._file: BinaryIO
        if self._is_pipe:
            descriptor, name = tempfile.mkstemp(".partial", "gr-voronoi-")
            self._partial, self._file = Path(name), os.fdopen(descriptor, "w+b")
        elif self._path.exists() and not self._path.is_file():
            raise ValueError(f"{path} exists and is not a regular file")
        else:
            self._partial, self._file = _create_partial(self._path)
        self._ignored: Counter[str] = Counter()
        self.manifest: Manifest | None = None
        self.arrived: set[int] = set()

    @property
    def complete(self) -> bool:
        return self.manifest is not None and len(self.arrived) == self.manifest.chunks

    def add(self, frame: bytes) -> None:
        if not frame.strip(b"\0"):  # a transmitter's filler
            return
        try:
            manifest, index, data = unpack_chunk(frame)
            if self.manifest not in (None, manifest):
                raise NotAChunk("part of another transfer")
        except NotAChunk as reason:
            self._ignored[str(reason)] += 1
            return
        self.manifest = manifest
        self._file.seek(index * manifest.data_bytes)
        self._file.write(data)
        self._file.flush()
        self.arrived.add(index)

    def missing(self) -> list[range]:
        edges = [-1, *sorted(self.arrived), self.manifest.chunks if self.manifest else 0]
        return [range(a + 1, b) for a, b in itertools.pairwise(edges) if b > a + 1]

    def finish(self, cause: str = "") -> Manifest:
        """Puts the file in place, or raises IncompleteTransfer with `cause` among the reasons."""
        ignored = [f"{count} frames were {what}" for what, count in self._ignored.items()]
        reasons = "".join(f"; {reason}" for reason in [*ignored, cause] if reason)
        with self._file:
            if self.manifest is None:
                self._partial.unlink()
                raise IncompleteTransfer(f"no file arrived{reasons}")
            if not self.complete:
                self._file.truncate(self.manifest.length)
                raise IncompleteTransfer(
                    f"{self._list_missing(self.manifest)}{reasons}; what arrived is in "
                    f"{self._partial}, with zeros in the gaps"
                )
            if _sha256(self._file) != self.manifest.sha256:
                raise IncompleteTransfer(
                    f"every frame arrived but the SHA-256 is wrong; the data is in {self._partial}"
                )
            os.fsync(self._file.fileno())
        if self._is_pipe:
            self._pour()
        else:
            self._partial.replace(self._path)
        return self.manifest

    def _pour(self) -> None:
        try:
            with (
                contextlib.closing(ByteOutput(self._path, self._timeout)) as pipe,
                self._partial.open("rb") as file,
            ):
                while piece := file.read(_PIECE_BYTES):
                    pipe.offer(piece)
                    pipe.flush()
        except (OSError, KeyboardInterrupt) as error:
            cause = str(error) or "interrupted by the user"
            raise OSError(f"{cause}; the whole file is in {self._partial}") from None
        self._partial.unlink()

    def _list_missing(self, manifest: Manifest) -> str:
        gaps = self.missing()
        names = [f"{gap[0]}-{gap[-1]}" if len(gap) > 1 else str(gap[0]) for gap in gaps]
        if len(names) > _RANGES_SHOWN:
            names[_RANGES_SHOWN:] = [f"and {len(names) - _RANGES_SHOWN} more gaps"]
        return (
            f"{sum(map(len, gaps))} of {manifest.chunks} frames are missing: {', '.join(names)} "
            f"(frame n starts at byte n * {manifest.data_bytes})"
        )
