# SPDX-License-Identifier: GPL-3.0-or-later
"""What the structs and cells of a MATLAB file claim to hold. SciPy reads them whole."""

import math
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from ..endpoints.byte_streams import ByteSource

_MATRIX, _COMPRESSED = 14, 15
_CONTAINER_CLASSES = 1, 2, 3  # cell, struct and object


def _contents(file: BinaryIO, size: int, is_compressed: bool) -> Iterator[bytes]:
    inflater = zlib.decompressobj()
    while data := file.read(min(size, 4096)):
        size -= len(data)
        yield inflater.decompress(data) if is_compressed else data


def claims(path: Path, are_containers: list[bool]) -> Iterator[tuple[int, int]]:
    """Parts and bytes, each before it is unpacked. Other variables are skipped."""
    if not any(are_containers):  # as in version 4, which has another layout
        return
    with path.open("rb") as file:
        order = "<" if file.read(128).endswith(b"IM") else ">"
        for is_container in are_containers:
            start, (kind, size) = file.tell(), struct.unpack(f"{order}II", file.read(8))
            if kind != _COMPRESSED:
                file.seek(start)
            pieces = _contents(file, start + 8 + size - file.tell(), kind == _COMPRESSED)
            stream = ByteSource(path.name, filter(None, pieces))
            while is_container and len(tag := stream.take(8)) == 8:
                kind, count = struct.unpack(f"{order}II", tag)
                if kind == _MATRIX and count:  # its flags, its shape and its parts follow
                    flags, shape_bytes = struct.unpack(f"{order}8xI8xI", stream.peek(24))
                    axes = min(shape_bytes // 4, 32) * (flags % 256 in _CONTAINER_CLASSES)
                    shape = struct.unpack(f"{order}24x{axes}I", stream.peek(24 + 4 * axes))
                    yield max(math.prod(shape), 1), 0
                else:
                    count *= kind < 1 << 16  # or else the data is within the tag
                    yield 1, count
                    stream.skip(count + -count % 8)
            file.seek(start + 8 + size)
