# SPDX-License-Identifier: GPL-3.0-or-later
"""SDRangel's recordings."""

import struct
import zlib

from ..byte_streams import ByteSource
from ..sample_formats import CS16, SampleFormat
from .raw_samples import Contents

SUFFIX = "sdriq"

# The rate, the frequency and the time, the bits of I or Q, a filler, and the CRC of all those.
_HEADER = struct.Struct("<I16xI4xI")
_FORMATS = {16: CS16, 24: SampleFormat("cs32", "<i4", 2**23 - 1)}


def is_sdriq(start: bytes) -> bool:
    if len(start) < _HEADER.size:
        return False
    _, bits, crc = _HEADER.unpack_from(start)
    return bits in _FORMATS and crc == zlib.crc32(start[: _HEADER.size - 4])


def read(stream: ByteSource) -> Contents:
    rate, bits, _ = _HEADER.unpack(stream.take(_HEADER.size))
    return Contents(stream.pieces(), _FORMATS[bits], float(rate) or None)
