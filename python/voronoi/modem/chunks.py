# SPDX-License-Identifier: GPL-3.0-or-later
"""The file transfer format: a file as chunks that each fill one modem frame.

Every chunk describes the whole file, so the receiver can start anywhere and a repeated
transmission fills the gaps of the one before.
"""

import struct
import zlib
from dataclasses import dataclass

MAGIC = b"VRNF"
VERSION = 1
MAX_FILE_BYTES = 1 << 36

_HEADER = struct.Struct(">4sBQ32sI")
_CRC = struct.Struct(">I")
OVERHEAD = _HEADER.size + _CRC.size


class NotAChunk(ValueError):
    """A frame is no usable part of a file. The message says what it is instead."""


@dataclass(frozen=True)
class Manifest:
    """What every chunk of one file has in common."""

    length: int
    sha256: bytes
    data_bytes: int  # of the file in each chunk

    @property
    def chunks(self) -> int:
        return max(1, -(-self.length // self.data_bytes))

    def __str__(self) -> str:
        frames = "1 frame" if self.chunks == 1 else f"{self.chunks} frames"
        return f"{self.length} bytes in {frames}, SHA-256 {self.sha256.hex()}"


def pack_chunk(manifest: Manifest, index: int, data: bytes) -> bytes:
    body = _HEADER.pack(MAGIC, VERSION, manifest.length, manifest.sha256, index)
    body += data.ljust(manifest.data_bytes, b"\0")
    return body + _CRC.pack(zlib.crc32(body))


def unpack_chunk(chunk: bytes) -> tuple[Manifest, int, bytes]:
    """The manifest, the index and the file's bytes without padding."""
    if len(chunk) <= OVERHEAD or not chunk.startswith(MAGIC):
        raise NotAChunk("not part of a file")
    body = chunk[: -_CRC.size]
    if chunk[-_CRC.size :] != _CRC.pack(zlib.crc32(body)):
        raise NotAChunk("damaged by bit errors (use a reliable scheme)")
    _, version, length, sha256, index = _HEADER.unpack_from(body)
    if version != VERSION:
        raise NotAChunk(f"in a file transfer format other than version {VERSION}")
    manifest = Manifest(length, sha256, len(chunk) - OVERHEAD)
    if length > MAX_FILE_BYTES or index >= manifest.chunks:
        raise NotAChunk("out of range in length or index")
    return manifest, index, body[_HEADER.size :][: length - index * manifest.data_bytes]
