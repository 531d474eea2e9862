# SPDX-License-Identifier: GPL-3.0-or-later
"""Compressed files and pipes, unpacked as they are read."""

import bz2
import lzma
import re
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from ... import optional
from ..byte_streams import READ_BYTES, ByteSource

SUFFIXES = ("gz", "gzip", "zst", "zstd", "xz", "bz2")

_MAGIC_BYTES = 10


class _Bounded:
    """Gives a decoder lzma's interface, which limits the output: zeros shrink 30,000-fold."""

    _STEP = 1024

    def __init__(self, decoder: Any) -> None:
        self._decoder = decoder
        self._rest = memoryview(b"")

    @property
    def eof(self) -> bool:
        return bool(self._decoder.eof)

    @property
    def needs_input(self) -> bool:
        return not self._rest

    @property
    def unused_data(self) -> bytes:
        return bytes(self._decoder.unused_data) + self._rest

    def decompress(self, data: bytes, max_length: int) -> bytes:
        self._rest = self._rest or memoryview(data)
        unpacked = bytearray()
        while self._rest and len(unpacked) < max_length and not self.eof:
            unpacked += self._decoder.decompress(self._rest[: self._STEP])
            self._rest = self._rest[self._STEP :]
        return bytes(unpacked)


def _zstd_decoder() -> _Bounded:
    zstandard = optional.require("zstandard", "a file compressed with zstd")
    return _Bounded(zstandard.ZstdDecompressor(max_window_size=1 << 31).decompressobj())


@dataclass(frozen=True)
class _Codec:
    name: str
    magic: bytes  # a pattern
    new_decoder: Callable[[], Any]


_CODECS = [
    _Codec("gzip", rb"\x1f\x8b\x08[\0-\x1f]", lambda: _Bounded(zlib.decompressobj(wbits=31))),
    # The second is a frame to be skipped, with which pzstd begins.
    _Codec("zstd", rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18", _zstd_decoder),
    _Codec("xz", rb"\xfd7zXZ\0", lzma.LZMADecompressor),
    _Codec("bzip2", rb"BZh[1-9](1AY&SY|\x17rE8P\x90)", bz2.BZ2Decompressor),
]


class _Unpacked(ByteSource):
    """It ends early, and says why in `damage`, if the rest cannot be unpacked."""

    def __init__(self, packed: ByteSource, codec: _Codec) -> None:
        super().__init__(packed.name, packed.timeout, packed.is_live)
        self._packed, self._codec = packed, codec
        self._unpacked = self._members(codec.new_decoder())

    def _fetch(self) -> bytes | None:
        piece = next(self._unpacked, None)
        return b"" if piece is None else piece or None

    def _members(self, decoder: Any) -> Iterator[bytes]:
        """Files that were joined, or packed in parallel, have several."""
        while True:
            yield from self._member(decoder)
            if self.damage:
                return
            self._packed.put_back(decoder.unused_data)
            following = yield from self._packed.look_ahead(_MAGIC_BYTES)
            if not following.strip(b"\0"):
                return
            decoder = self._codec.new_decoder()

    def _member(self, decoder: Any) -> Iterator[bytes]:
        while not (decoder.eof or self.damage):
            data = self._packed.poll(READ_BYTES // 8) if decoder.needs_input else b""
            if data is None:
                yield b""
            elif not data and decoder.needs_input:
                self.damage = f"{self.name} is compressed with {self._codec.name} and cut short"
            elif piece := self._unpack(decoder, data):
                yield piece

    def _unpack(self, decoder: Any, data: bytes) -> bytes:
        try:
            return bytes(decoder.decompress(data, READ_BYTES))
        except Exception as error:  # each library has its own
            self.damage = f"{self.name} is compressed with {self._codec.name} and damaged ({error})"
            return b""

    def close(self) -> None:
        self._packed.close()


def _codec_of(start: bytes) -> _Codec | None:
    return next((codec for codec in _CODECS if re.match(codec.magic, start)), None)


def is_compressed(start: bytes) -> bool:
    return _codec_of(start) is not None


def unpacked(stream: ByteSource) -> ByteSource:
    """The stream itself, unless its first bytes say that it is compressed."""
    codec = _codec_of(stream.peek(_MAGIC_BYTES))
    return _Unpacked(stream, codec) if codec else stream
