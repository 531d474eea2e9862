# SPDX-License-Identifier: GPL-3.0-or-later
"""WAV files with I and Q as their two channels, or with audio.

A data chunk's size is believed only if another chunk follows it. Otherwise the size has wrapped at
4 GiB or was never finished, and the samples go on. libsndfile, SciPy and the standard library stop
at such a size, and after the first data chunk.
"""

import re
import struct
from collections.abc import Iterator

from ..byte_streams import ByteSource
from ..sample_formats import CF32, CF64, CS16, CS24, CS32, CU8, SampleFormat
from .raw_samples import Contents

_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_ENCODINGS = {
    (_PCM, 8): CU8,
    (_PCM, 16): CS16,
    (_PCM, 24): CS24,
    (_PCM, 32): CS32,
    (_FLOAT, 32): CF32,
    (_FLOAT, 64): CF64,
}
_CHUNK = struct.Struct("<4sI")
_FORMAT = struct.Struct("<HHIIHH")
# RF64's sizes: the file, the data, the samples, and a table that is not used.
_LONG_SIZES = struct.Struct("<QQQI")
# The start of a file or of a list, with its kind.
_GROUP_BYTES = 12
_UNKNOWN_SIZE = 0xFFFFFFFF
_WRAP = 1 << 32
_MAX_HEADER_BYTES = 1 << 24

# Leaves room for the header, and for a writer that goes a little past what it expected.
MOST_SHORT_BYTES = _WRAP - (1 << 26)


def is_wav(start: bytes) -> bool:
    return start[:4] in (b"RIFF", b"RF64", b"BW64") and start[8:_GROUP_BYTES] == b"WAVE"


def _is_group(start: bytes) -> bool:
    """Whether chunks lie within it, as in a list of data and silences, or a file joined on."""
    return is_wav(start) or (start[:4], start[8:_GROUP_BYTES]) == (b"LIST", b"wavl")


def _is_chunk(start: bytes) -> bool:
    if len(start) < _CHUNK.size:
        return False
    name, size = _CHUNK.unpack_from(start)
    is_other = re.fullmatch(rb"\w\w[\w ]{2}", name) and size <= _MAX_HEADER_BYTES
    return bool(name == b"data" or is_other or _is_group(start))


def wrong_channels(name: str, channels: int) -> str:
    return f"{name} must have two channels, I and Q, and has {channels}; audio may have one or two"


def _describe(name: str, description: bytes) -> tuple[SampleFormat, float | None, int]:
    encoding, channels, rate, _, sample_bytes, bits = _FORMAT.unpack_from(description)
    if encoding == _EXTENSIBLE:
        encoding = int.from_bytes(description[24:26], "little")
    if channels not in (1, 2):
        raise ValueError(wrong_channels(name, channels))
    # 12 bits lie in 16, and 24 may lie in 32.
    room = 8 * sample_bytes // channels
    width = room if bits < room <= bits + 8 else bits
    if (encoding, width) not in _ENCODINGS:
        raise ValueError(
            f"{name} has {bits}-bit samples in the WAV format {encoding}; convert them to integers "
            "of up to 32 bits, or to floats"
        )
    return _ENCODINGS[encoding, width], float(rate) or None, channels


class _Chunks:
    def __init__(self, stream: ByteSource) -> None:
        self.description: tuple[SampleFormat, float | None, int] | None = None
        self._stream = stream
        self._long_size = _UNKNOWN_SIZE

    def next_data(self) -> int | None:
        """Goes to the samples of the next data chunk, and gives its size."""
        passed = 0
        while len(start := self._stream.peek(_GROUP_BYTES)) >= _CHUNK.size:
            name, size = _CHUNK.unpack(self._stream.take(_CHUNK.size))
            if name == b"data":
                return int(self._long_size if size == _UNKNOWN_SIZE else size)
            size = _GROUP_BYTES - _CHUNK.size if _is_group(start) else size + size % 2
            if (passed := passed + _CHUNK.size + size) > _MAX_HEADER_BYTES:
                break
            self._take(name, self._stream.take(size))
        return None

    def _take(self, name: bytes, body: bytes) -> None:
        if name == b"ds64" and len(body) >= _LONG_SIZES.size:
            self._long_size = _LONG_SIZES.unpack_from(body)[1]
        elif name == b"fmt " and len(body) >= _FORMAT.size:
            description = _describe(self._stream.name, body)
            if self.description not in (None, description):
                raise ValueError(f"{self._stream.name} changes its format or rate part of the way")
            self.description = description

    def samples(self, size: int | None) -> Iterator[bytes]:
        while size is not None:
            yield from self._stream.pieces(size)
            padding = size % 2
            following = self._stream.peek(padding + _GROUP_BYTES)[padding:]
            if not following:
                return
            if _is_chunk(following):
                self._stream.take(padding)
                size = self.next_data()
            else:
                size = _WRAP


def read(stream: ByteSource) -> Contents:
    if not is_wav(stream.peek(_GROUP_BYTES)):
        raise ValueError(f"{stream.name} is not a WAV file; give --format if it holds bare samples")
    chunks = _Chunks(stream)
    size = chunks.next_data()
    if size is None or chunks.description is None:
        raise ValueError(f"{stream.name} is a WAV file whose header is damaged or cut short")
    return Contents(chunks.samples(size), *chunks.description)


def pack_header(
    kind: SampleFormat,
    rate: float,
    data_bytes: int | None,
    is_long: bool = False,
    channels: int = 2,
) -> bytes:
    """A long one is RF64. With no size, or one that does not fit, it says to read to the end."""
    codes = [code for code, known in _ENCODINGS.items() if known == kind]
    if not codes:
        raise ValueError(f"a WAV file cannot hold {kind.name}; choose cu8, cs16 or cf32")
    if not 1 <= round(rate) * kind.sample_bytes <= _UNKNOWN_SIZE:
        raise ValueError(f"a WAV file cannot have the sample rate {rate:g} Hz")
    ((encoding, bits),) = codes
    step = kind.sample_bytes // 2 * channels
    description = _FORMAT.pack(encoding, channels, round(rate), round(rate) * step, step, bits)
    size = _UNKNOWN_SIZE if data_bytes is None else data_bytes
    chunks = _CHUNK.pack(b"fmt ", len(description)) + description
    chunks += _CHUNK.pack(b"data", _UNKNOWN_SIZE if is_long else min(size, _UNKNOWN_SIZE))
    if not is_long:
        return _CHUNK.pack(b"RIFF", min(4 + len(chunks) + size, _UNKNOWN_SIZE)) + b"WAVE" + chunks
    start = b"WAVE" + _CHUNK.pack(b"ds64", _LONG_SIZES.size)
    total = len(start) + _LONG_SIZES.size + len(chunks) + size
    sizes = _LONG_SIZES.pack(total, size, size // step, 0)
    return _CHUNK.pack(b"RF64", _UNKNOWN_SIZE) + start + sizes + chunks
