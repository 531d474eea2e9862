"""Cutting a file into chunks, and putting it together again."""

import hashlib
import itertools
import os
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from .chunks import MAX_FILE_BYTES, OVERHEAD, Manifest, NotAChunk, pack_chunk, unpack_chunk

_RANGES_SHOWN = 20


class IncompleteTransfer(OSError):
    """The file did not arrive whole. The message says what is missing and what was kept."""


def _sha256(file: BinaryIO) -> bytes:
    file.seek(0)
    digest = hashlib.sha256()
    while piece := file.read(1 << 20):
        digest.update(piece)
    return digest.digest()


def describe_file(path: Path, frame_bytes: int) -> Manifest:
    length = path.stat().st_size
    if not path.is_file():
        raise ValueError(f"{path} is not a regular file")
    if length > MAX_FILE_BYTES:
        raise ValueError(f"{path} is larger than the limit of {MAX_FILE_BYTES >> 30} GiB")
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
    """Collects the first file that it hears. `path` appears only once that file is whole."""

    def __init__(self, path: Path) -> None:
        self._path = path.resolve() if path.is_symlink() else path
        if self._path.exists() and not self._path.is_file():
            raise ValueError(f"{path} exists and is not a regular file")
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
        self._partial.replace(self._path)
        return self.manifest

    def _list_missing(self, manifest: Manifest) -> str:
        gaps = self.missing()
        names = [f"{gap[0]}-{gap[-1]}" if len(gap) > 1 else str(gap[0]) for gap in gaps]
        if len(names) > _RANGES_SHOWN:
            names[_RANGES_SHOWN:] = [f"and {len(names) - _RANGES_SHOWN} more gaps"]
        return (
            f"{sum(map(len, gaps))} of {manifest.chunks} frames are missing: {', '.join(names)} "
            f"(frame n starts at byte n * {manifest.data_bytes})"
        )
