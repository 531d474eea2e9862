# SPDX-License-Identifier: GPL-3.0-or-later
"""The header of a WAV file with I and Q as its two channels.

SciPy's and the standard library's readers cannot do all of floats, pipes and unfinished files.
"""

import struct
from dataclasses import dataclass

from .byte_streams import ByteInput
from .sample_formats import CF32, CF64, CS16, CU8, SampleFormat

MAGIC_BYTES = 12

_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_ENCODINGS = {
    (_PCM, 8): CU8,
    (_PCM, 16): CS16,
    (_PCM, 32): SampleFormat("cs32", "<i4", 2**31),
    (_FLOAT, 32): CF32,
    (_FLOAT, 64): CF64,
}
_CHUNK = struct.Struct("<4sI")
_FORMAT = struct.Struct("<HHIIHH")
_UNKNOWN_SIZE = 0xFFFFFFFF
_MAX_HEADER_BYTES = 1 << 24


@dataclass(frozen=True)
class WavHeader:
    format: SampleFormat
    rate: float | None
    data_bytes: int | None  # None for all the rest


def is_wav(start: bytes) -> bool:
    return start[:4] in (b"RIFF", b"RF64", b"BW64") and start[8:MAGIC_BYTES] == b"WAVE"


def read_header(stream: ByteInput) -> WavHeader:
    """Leaves the stream at the first sample."""
    if not is_wav(stream.read(MAGIC_BYTES)):
        raise ValueError(f"{stream.name} is not a WAV file; give --format if it holds bare samples")
    description = b""
    position = 0
    while len(start := stream.read(_CHUNK.size)) == _CHUNK.size:
        name, size = _CHUNK.unpack(start)
        if name == b"data" and len(description) >= _FORMAT.size:
            # A recorder fills in the size when it ends, if it can. Past 2 GiB many get it wrong.
            return _describe(stream.name, description, size if 0 < size < 0x7FFF0000 else None)
        position += _CHUNK.size + size
        if position > _MAX_HEADER_BYTES:
            break
        body = stream.read(size + size % 2)
        if name == b"fmt ":
            description = body
    raise ValueError(f"{stream.name} is a WAV file whose header is damaged or cut short")


def _describe(name: str, description: bytes, data_bytes: int | None) -> WavHeader:
    encoding, channels, rate, _, _, bits = _FORMAT.unpack_from(description)
    if encoding == _EXTENSIBLE:
        encoding = int.from_bytes(description[24:26], "little")
    if channels != 2:
        raise ValueError(f"{name} must have two channels, I and Q, and has {channels}")
    if (encoding, bits) not in _ENCODINGS:
        raise ValueError(
            f"{name} has {bits}-bit samples in the WAV format {encoding}; convert them to 8-, 16- "
            "or 32-bit integers, or to floats"
        )
    return WavHeader(_ENCODINGS[encoding, bits], float(rate) or None, data_bytes)


def pack_header(kind: SampleFormat, rate: float, data_bytes: int | None) -> bytes:
    """With no size, or one past 4 GiB, it says to read to the end."""
    codes = [code for code, known in _ENCODINGS.items() if known == kind]
    if not codes:
        raise ValueError(f"a WAV file cannot hold {kind.name}; choose cu8, cs16 or cf32")
    if not 1 <= round(rate) * kind.sample_bytes <= _UNKNOWN_SIZE:
        raise ValueError(f"a WAV file cannot have the sample rate {rate:g} Hz")
    ((encoding, bits),) = codes
    description = _FORMAT.pack(
        encoding, 2, round(rate), round(rate) * kind.sample_bytes, kind.sample_bytes, bits
    )
    size = _UNKNOWN_SIZE if data_bytes is None else data_bytes
    body = b"WAVE" + _CHUNK.pack(b"fmt ", len(description)) + description
    body += _CHUNK.pack(b"data", min(size, _UNKNOWN_SIZE))
    return _CHUNK.pack(b"RIFF", min(len(body) + size, _UNKNOWN_SIZE)) + body
