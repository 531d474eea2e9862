# SPDX-License-Identifier: GPL-3.0-or-later
"""The files of GNU Radio's File Meta Sink: a header before each segment, or all in FILE.hdr."""

import itertools
import math
import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from ..byte_streams import ByteSource
from ..pmt_bytes import read_atoms
from ..sample_formats import CF32, CF64, CS8, CS16, CS32, SampleFormat
from .raw_samples import Contents

DETACHED = ".hdr"

# The fixed part. The user's own fields and the stream's tags follow it.
_HEADER_BYTES = 149
_FORMATS = {0: CS8, 1: CS16, 2: CS32, 3: CS32, 5: CF32, 6: CF64}


@dataclass(frozen=True)
class _Header:
    format: SampleFormat | None  # None unless the items are I and Q
    rate: float | None
    own_bytes: int
    data_bytes: int


def _parse(start: bytes) -> _Header | None:
    try:
        pairs = itertools.pairwise(read_atoms(start[:_HEADER_BYTES])[0])
        fields = {key: value for key, value in pairs if isinstance(value, int | float)}
        kind, rate = _FORMATS.get(int(fields["type"])), fields["rx_rate"]
        # Companion calls only floats complex, so integers are taken to be I and Q in turn.
        if kind in (CF32, CF64) and not fields["cplx"] and fields["size"] != kind.sample_bytes:
            kind = None
        # A sink that is told no rate says 1.
        known_rate = rate if 1 < rate < math.inf else None
        header = _Header(kind, known_rate, int(fields["strt"]), int(fields["bytes"]))
    except (ValueError, KeyError, OverflowError):
        return None
    return header if header.own_bytes >= _HEADER_BYTES and header.data_bytes >= 0 else None


def has_inline_header(start: bytes) -> bool:
    return _parse(start) is not None


def _detached_header(path: Path) -> _Header | None:
    if not os.path.isfile(path):  # which takes a name that is too long
        return None
    with path.open("rb") as file:
        return _parse(file.read(_HEADER_BYTES))


def files_of(path: Path) -> tuple[Path, Path] | None:
    """The samples and their detached header, given either."""
    data = path.with_suffix("") if path.suffix == DETACHED else path
    header = Path(f"{data}{DETACHED}")
    return (data, header) if _detached_header(header) else None


def _segments(stream: ByteSource) -> Iterator[bytes]:
    while header := _parse(stream.peek(_HEADER_BYTES)):
        stream.skip(header.own_bytes)
        yield from stream.pieces(header.data_bytes)
    # A sink that was killed has not filled in its last segment's size.
    yield from stream.pieces()


def _contents(
    name: str, header: _Header | None, data: Iterator[bytes], is_overridden: bool
) -> Contents:
    assert header
    if not (header.format or is_overridden):
        raise ValueError(
            f"the File Meta Sink that wrote {name} was given real samples or 64-bit integers, "
            "not I and Q"
        )
    return Contents(data, header.format, header.rate)


def read_inline(stream: ByteSource, is_overridden: bool) -> Contents:
    header = _parse(stream.peek(_HEADER_BYTES))
    return _contents(stream.name, header, _segments(stream), is_overridden)


def read_detached(stream: ByteSource, header: Path, is_overridden: bool) -> Contents:
    return _contents(stream.name, _detached_header(header), stream.pieces(), is_overridden)
