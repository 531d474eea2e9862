# SPDX-License-Identifier: GPL-3.0-or-later
"""A file that is arriving: FILE.partial, and beside it a log of which chunks that holds.

The log also keeps parity that cannot be used yet. It is only ever appended to, and each entry has
its chunk's CRC, so a later run trusts exactly what is still there, however this one ends.
"""

import contextlib
import glob
import itertools
import os
import struct
import time
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from ..common import replacement
from ..common.file_lock import try_lock
from . import erasure
from .chunks import MAX_DATA_BYTES, Manifest

_LOG_SUFFIX = ".log"
_LOG_MAGIC = b"VRNP\x01"  # with its version
_LOG_HEADER = struct.Struct(">5sQ32sII")
_ENTRY = struct.Struct(">II")


class IndexSet:
    """A bit for each index, in pages that exist only where they are used."""

    _PAGE = 1 << 12

    def __init__(self) -> None:
        self._pages: dict[int, int] = {}
        self._count = 0

    def __len__(self) -> int:
        return self._count

    def __contains__(self, index: int) -> bool:
        return bool(self._pages.get(index // self._PAGE, 0) >> index % self._PAGE & 1)

    def __iter__(self) -> Iterator[int]:
        for page, bits in sorted(self._pages.items()):
            yield from (page * self._PAGE + i for i in range(bits.bit_length()) if bits >> i & 1)

    def add(self, index: int) -> None:
        self._count += index not in self
        page = index // self._PAGE
        self._pages[page] = self._pages.get(page, 0) | 1 << index % self._PAGE

    def runs(self) -> Iterator[range]:
        for _, run in itertools.groupby(enumerate(self), lambda pair: pair[1] - pair[0]):
            indices = (index for _, index in run)
            first = next(indices)
            yield range(first, max(indices, default=first) + 1)


def _log_of(path: Path) -> Path:
    return path.with_name(path.name + _LOG_SUFFIX)


def create_beside(path: Path) -> Path:
    """A new, empty partial file, never one that an earlier attempt left."""
    return replacement.create_beside(path, lambda partial: os.path.lexists(_log_of(partial)))


def _manifest_in(log: BinaryIO) -> Manifest | None:
    header = log.read(_LOG_HEADER.size)
    if len(header) < _LOG_HEADER.size or not header.startswith(_LOG_MAGIC):
        return None
    manifest = Manifest(*_LOG_HEADER.unpack(header)[1:])
    is_sane = 0 < manifest.data_bytes <= MAX_DATA_BYTES
    return manifest if is_sane and manifest.is_valid() else None


class PartialFile:
    def __init__(self, path: Path, log: BinaryIO, manifest: Manifest) -> None:
        self.path, self.manifest = path, manifest
        self.file = path.open("r+b")
        self.arrived = IndexSet()
        self._log = log
        self._parity: dict[int, dict[int, int]] = {}  # by group and row, where it is in the log
        self.parity_held = 0

    @classmethod
    def begin(cls, path: Path, manifest: Manifest) -> "PartialFile":
        # Parity tells as much as the data does.
        _log_of(path).touch(path.stat().st_mode & 0o666, exist_ok=False)
        log = _log_of(path).open("r+b")
        while not try_lock(log.fileno()):  # another run is only looking at it
            time.sleep(0.01)
        partial = cls(path, log, manifest)
        partial._restart_log()
        return partial

    @classmethod
    def resume(cls, target: Path, manifest: Manifest) -> "PartialFile | None":
        """What an earlier run left of this same file, unless another run is at work on it."""
        for log_path in sorted(
            target.parent.glob(f"{glob.escape(target.name)}.partial*{_LOG_SUFFIX}")
        ):
            path = log_path.with_suffix("")
            if (
                path.is_symlink()
                or log_path.is_symlink()
                or not (path.is_file() and log_path.is_file())
            ):
                continue
            with contextlib.suppress(OSError), contextlib.ExitStack() as closing:
                log = closing.enter_context(log_path.open("r+b"))
                stored = _manifest_in(log) if try_lock(log.fileno()) else None
                if stored and stored.is_same_file(manifest):
                    for own in (path, log_path) if target.exists() else ():
                        with contextlib.suppress(OSError):
                            own.chmod(replacement.PRIVATE)
                    partial = cls(path, log, stored)
                    partial._replay_log()
                    closing.pop_all()
                    return partial
        return None

    def add(self, index: int, content: bytes) -> None:
        if index >= self.manifest.chunks:
            self._add_parity(index, content)
        elif index not in self.arrived:
            self._add_data(index, content)
        if self.manifest.groups:
            self._recover(erasure.group_of(self.manifest, index))

    def cut_anew(self, manifest: Manifest) -> None:
        """For the same file in other chunks. It keeps those that the present ones cover."""
        old, runs = self.manifest, list(self.arrived.runs())
        self.manifest, self.arrived = manifest, IndexSet()
        self._parity, self.parity_held = {}, 0
        self._restart_log()
        for run in runs:
            first = -(-run.start * old.data_bytes // manifest.data_bytes)
            end = run.stop * old.data_bytes // manifest.data_bytes
            for index in range(first, manifest.chunks if run.stop == old.chunks else end):
                self._add_data(index, self._read(index))

    def close(self, keep_log: bool) -> None:
        with self._log:
            if not keep_log:
                self._log.truncate(0)  # so no run resumes it once the lock has gone
            self.file.close()
        if not keep_log:  # Windows deletes no open file
            _log_of(self.path).unlink(missing_ok=True)

    def _restart_log(self) -> None:
        m = self.manifest
        self._log.truncate(0)
        self._append(_LOG_HEADER.pack(_LOG_MAGIC, m.length, m.sha256, m.data_bytes, m.groups))

    def _replay_log(self) -> None:
        manifest, end = self.manifest, self._log.tell()
        while len(entry := self._log.read(_ENTRY.size)) == _ENTRY.size:
            index, crc = _ENTRY.unpack(entry)
            if not manifest.has_index(index):
                break
            if index < manifest.chunks:
                if zlib.crc32(self._read(index)) == crc:
                    self.arrived.add(index)
            elif zlib.crc32(self._log.read(manifest.data_bytes)) == crc:
                self._hold_parity(index, end + _ENTRY.size)
            else:
                break
            end = self._log.tell()
        self._log.truncate(end)
        for group in list(self._parity):
            self._recover(group)

    def _append(self, entry: bytes) -> int:
        start = self._log.seek(0, os.SEEK_END)
        self._log.write(entry)
        self._log.flush()
        return start

    def _seek(self, index: int, part: range) -> int:
        """Goes to that part of a chunk, and returns how much of it lies within the file."""
        start = self.file.seek(index * self.manifest.data_bytes + part.start)
        return max(0, min(len(part), self.manifest.length - start))

    def _read(self, index: int, part: range | None = None) -> bytes:
        return self.file.read(self._seek(index, part or range(self.manifest.data_bytes)))

    def _add_data(self, index: int, content: bytes) -> None:
        self.file.seek(index * self.manifest.data_bytes)
        self.file.write(content)
        self.file.flush()
        self._append(_ENTRY.pack(index, zlib.crc32(content)))
        self.arrived.add(index)

    def _missing_in(self, group: int) -> list[int]:
        indices = erasure.data_indices(self.manifest, group)
        return [i for i in indices if i < self.manifest.chunks and i not in self.arrived]

    def _add_parity(self, index: int, content: bytes) -> None:
        group = erasure.group_of(self.manifest, index)
        is_new = index // self.manifest.groups not in self._parity.get(group, {})
        if is_new and self._missing_in(group):
            start = self._append(_ENTRY.pack(index, zlib.crc32(content)) + content)
            self._hold_parity(index, start + _ENTRY.size)

    def _hold_parity(self, index: int, place: int) -> None:
        held = self._parity.setdefault(erasure.group_of(self.manifest, index), {})
        self.parity_held += index // self.manifest.groups not in held
        held[index // self.manifest.groups] = place

    def _recover(self, group: int) -> None:
        if group not in self._parity or len(missing := self._missing_in(group)) > len(
            self._parity[group]
        ):
            return
        held = self._parity.pop(group)
        self.parity_held -= len(held)
        indices = erasure.data_indices(self.manifest, group)
        for part in erasure.stripes(self.manifest) if missing else ():
            by_row = {
                row: self._read(i, part).ljust(len(part), b"\0")
                for row, i in enumerate(indices)
                if i not in missing
            }
            for row, place in list(held.items())[: len(missing)]:
                self._log.seek(place + part.start)
                by_row[row] = self._log.read(len(part))
            for index, content in zip(indices, erasure.recover(by_row), strict=True):
                if index in missing:
                    self.file.write(content[: self._seek(index, part)])
        for index in missing:
            self._add_data(index, self._read(index))
