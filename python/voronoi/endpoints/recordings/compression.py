# SPDX-License-Identifier: GPL-3.0-or-later
"""Compressed files and pipes, unpacked as they are read."""

import bz2
import gzip
import lzma
import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import zstandard

from ..byte_streams import READ_BYTES, ByteInput, ByteSource

SUFFIXES = ("gz", "gzip", "zst", "zstd", "xz", "bz2")

_MAGIC_BYTES = 10
# What zstd allows unless it is told more, and twice what `xz -9` needs.
_MOST_MEMORY = 1 << 27


def _pieces_of(file: Any) -> Iterator[bytes]:
    return iter(partial(file.read1, READ_BYTES), b"")


def _zstd(packed: ByteSource) -> Iterator[bytes]:
    """Its stream reader does not tell of a cut. A kilobyte unpacks to at most 32 MiB."""
    context = zstandard.ZstdDecompressor(max_window_size=_MOST_MEMORY)
    while packed.peek(1):
        decoder = context.decompressobj()
        while not decoder.eof:
            if not (data := packed.read(1024)):
                raise EOFError
            yield decoder.decompress(data)
        packed.put_back(decoder.unused_data)


def _xz(packed: ByteSource) -> Iterator[bytes]:
    """lzma.open() cannot limit its memory."""
    while packed.peek(1).strip(b"\0"):
        decoder = lzma.LZMADecompressor(memlimit=_MOST_MEMORY)
        while not decoder.eof:
            if decoder.needs_input and not packed.peek(1):
                raise EOFError
            yield decoder.decompress(packed.read(READ_BYTES * decoder.needs_input), READ_BYTES)
        packed.put_back(decoder.unused_data)


# Each with the pattern of its first bytes. pzstd begins with a frame that is to be skipped.
_CODECS: dict[str, tuple[bytes, Callable[[Any], Iterator[bytes]]]] = {
    "gzip": (rb"\x1f\x8b\x08[\0-\x1f]", lambda packed: _pieces_of(gzip.GzipFile(fileobj=packed))),
    "zstd": (rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18", _zstd),
    "xz": (rb"\xfd7zXZ\0", _xz),
    "bzip2": (rb"BZh[1-9](1AY&SY|\x17rE8P\x90)", lambda packed: _pieces_of(bz2.BZ2File(packed))),
}


def codec_of(start: bytes) -> str | None:
    return next((name for name, (magic, _) in _CODECS.items() if re.match(magic, start)), None)


def _as_far_as_it_goes(file: ByteInput, codec: str) -> Iterator[bytes]:
    try:
        yield from filter(None, _CODECS[codec][1](file))
    except TimeoutError:
        raise
    except Exception as error:  # each library has its own
        fault = "cut short" if isinstance(error, EOFError) else f"damaged ({error})"
        if "memory" in fault.lower():
            fault = f"needs more memory than the limit of {_MOST_MEMORY >> 20} MiB; unpack it first"
        file.damage = f"{file.name} is compressed with {codec} and {fault}"


def unpacked(file: ByteInput) -> ByteSource:
    """The file itself, unless it is compressed. If it then ends early, its `damage` says why."""
    codec = codec_of(file.peek(_MAGIC_BYTES))
    return ByteSource(file.name, _as_far_as_it_goes(file, codec)) if codec else file
