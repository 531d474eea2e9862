# SPDX-License-Identifier: GPL-3.0-or-later
"""The file transfer format: a file as chunks that each fill one modem frame.

Every chunk describes the whole file, so the receiver can start anywhere and a repeated
transmission fills the gaps of the one before. Version 2 adds chunks of parity, version 3 a last
chunk without its padding, and version 4 a small file that describes itself.
"""

import hashlib
import struct
import zlib
from dataclasses import dataclass
from typing import BinaryIO

MAGIC = b"VRNF"
VERSION = 4
MAX_FILE_BYTES = 1 << 36
MAX_ROWS = 256  # chunks of a group, parity included: the size of the erasure code's field
MAX_DATA_BYTES = 1 << 23  # more than any frame of the modem holds

PIECE_BYTES = 1 << 20  # in which files are read

_HEADER = struct.Struct(">4sBQ32sI")
_WORD = struct.Struct(">I")
OVERHEAD = _HEADER.size + _WORD.size
OVERHEAD_WITH_PARITY = OVERHEAD + _WORD.size

# Up to this size, a file in one chunk has only a CRC. Beyond it the hash takes under 1% more.
_MOST_SMALL_BYTES = 4096
_SMALL_HEADER = MAGIC + b"\4"


def overhead_of(length: int, chunks: int) -> int:
    """The most that each chunk adds to its share of the file."""
    is_small = chunks == 1 and 0 < length <= _MOST_SMALL_BYTES
    return len(_SMALL_HEADER) + _WORD.size if is_small else OVERHEAD_WITH_PARITY


class NotAChunk(ValueError):
    """A frame is no usable part of a file. The message says what it is instead."""


@dataclass(frozen=True)
class Manifest:
    """What every chunk of one file has in common."""

    length: int
    sha256: bytes
    data_bytes: int  # of the file in each chunk
    groups: int = 0  # that each have their own parity; 0 in version 1

    @property
    def chunks(self) -> int:
        return max(1, -(-self.length // self.data_bytes))

    @property
    def is_small(self) -> bool:
        return self.length == self.data_bytes <= _MOST_SMALL_BYTES

    @property
    def chunk_bytes(self) -> int:
        if self.is_small:
            return self.length + overhead_of(self.length, 1)
        return self.data_bytes + (OVERHEAD_WITH_PARITY if self.groups else OVERHEAD)

    @property
    def data_rows(self) -> int:
        """A row has one chunk of each group. Rows of parity follow those of data."""
        return -(-self.chunks // self.groups)

    def is_same_file(self, other: "Manifest") -> bool:
        return (self.length, self.sha256) == (other.length, other.sha256)

    def has_index(self, index: int) -> bool:
        if index < self.chunks or not self.groups:
            return index < self.chunks
        return self.data_rows <= index // self.groups < MAX_ROWS

    def is_valid(self) -> bool:
        fits = not self.groups or (self.groups <= self.chunks and self.data_rows <= MAX_ROWS)
        return self.length <= MAX_FILE_BYTES and fits

    def __str__(self) -> str:
        frames = f" in {self.chunks} frames" * (self.chunks > 1)
        return f"{self.length} bytes{frames}, SHA-256 {self.sha256.hex()}"


def sha256_of(file: BinaryIO) -> bytes:
    file.seek(0)
    digest = hashlib.sha256()
    while piece := file.read(PIECE_BYTES):
        digest.update(piece)
    return digest.digest()


def _with_crc(body: bytes) -> bytes:
    return body + _WORD.pack(zlib.crc32(body))


def _packed(manifest: Manifest, index: int, words: list[int], data: bytes) -> bytes:
    """Each version has one word more than the one before."""
    body = _HEADER.pack(MAGIC, 1 + len(words), manifest.length, manifest.sha256, index)
    return _with_crc(body + b"".join(map(_WORD.pack, words)) + data)


def pack_chunk(manifest: Manifest, index: int, data: bytes) -> bytes:
    if manifest.is_small:  # its parity is copies of it
        return _with_crc(_SMALL_HEADER + data)
    words = [manifest.groups] if manifest.groups else []
    return _packed(manifest, index, words, data.ljust(manifest.data_bytes, b"\0"))


def without_padding(chunk: bytes) -> bytes:
    """The same chunk in version 3, if that is shorter."""
    manifest, index, data = unpack_chunk(chunk)
    short = _packed(manifest, index, [manifest.groups, manifest.data_bytes], data)
    return min(chunk, short, key=len)


def unpack_chunk(chunk: bytes) -> tuple[Manifest, int, bytes]:
    """The manifest, the index, and the parity or the file's bytes without padding."""
    is_small = chunk.startswith(_SMALL_HEADER)
    if len(chunk) <= (overhead_of(1, 1) if is_small else OVERHEAD) or not chunk.startswith(MAGIC):
        raise NotAChunk("not part of a file")
    body = chunk[: -_WORD.size]
    if chunk != _with_crc(body):
        raise NotAChunk("damaged by bit errors (use a reliable scheme)")
    if is_small:
        data = body[len(_SMALL_HEADER) :]
        return Manifest(len(data), hashlib.sha256(data).digest(), len(data)), 0, data
    _, version, length, sha256, index = _HEADER.unpack_from(body)
    if not 1 <= version <= VERSION:
        raise NotAChunk(f"in a file transfer format other than versions 1 to {VERSION}")
    data, groups = body[_HEADER.size :], 0
    if version > 1:
        data, groups = data[_WORD.size :], int.from_bytes(data[: _WORD.size], "big")
    size = len(data)
    if version > 2:
        data, size = data[_WORD.size :], int.from_bytes(data[: _WORD.size], "big")
    manifest, rest = Manifest(length, sha256, size, groups), length - index * size
    is_sized = 0 < len(data) == rest < size <= MAX_DATA_BYTES if version > 2 else bool(data)
    if not (
        is_sized and (groups or version != 2) and manifest.is_valid() and manifest.has_index(index)
    ):
        raise NotAChunk("out of range in length or index")
    return manifest, index, data[:rest] if index < manifest.chunks else data
