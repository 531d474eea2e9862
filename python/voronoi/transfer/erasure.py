# SPDX-License-Identifier: GPL-3.0-or-later
"""Parity chunks, from zfec's Reed-Solomon code: any k chunks of a group give its k of data.

A group has at most 256 chunks, so a long file has several. Each row of the transmission has one
chunk of every group, which spreads a burst of losses evenly. Their order changes from row to row,
so that losses at regular intervals do not all meet one group.
"""

import functools
import math
import zlib
from collections.abc import Iterator
from typing import Any

from ..common import optional
from .chunks import MAX_ROWS, Manifest

MAX_REDUNDANCY = 90  # percent
_STRIPE_BYTES = 1 << 15


def checked_redundancy(percent: float) -> float:
    if not 0 <= percent <= MAX_REDUNDANCY:
        raise ValueError(
            f"the redundancy is the share of frames that may be lost: from 0 to {MAX_REDUNDANCY} "
            f"percent, not {percent:g}"
        )
    return percent


def groups_for(chunks: int, percent: float, repeat: int) -> int:
    """The fewest that leave room for the parity, and with repeats for a whole pass of it."""
    rows = min(math.floor(MAX_ROWS * (100 - percent) / 100), MAX_ROWS // min(repeat, 2))
    return -(-chunks // rows)


def rows_in_pass(manifest: Manifest, percent: float) -> int:
    return min(math.ceil(manifest.data_rows * 100 / (100 - percent)), MAX_ROWS)


def sent_indices(manifest: Manifest, rows: int) -> Iterator[int]:
    """Those of so many rows, which begin again when there is no new parity."""
    for row in range(rows):
        first = row % MAX_ROWS * manifest.groups
        yield from filter(manifest.has_index, range(first, first + manifest.groups))


def count_sent(manifest: Manifest, rows: int) -> int:
    rounds, rest = divmod(rows, MAX_ROWS)
    unfilled = manifest.data_rows * manifest.groups - manifest.chunks
    return rows * manifest.groups - unfilled * (rounds + (rest >= manifest.data_rows))


def _turn(row: int) -> int:
    return zlib.crc32(bytes([row]))


def group_of(manifest: Manifest, index: int) -> int:
    return (index + _turn(index // manifest.groups)) % manifest.groups


def data_indices(manifest: Manifest, group: int) -> list[int]:
    """Row by row. The last may lie past the file, and then stands for zeros."""
    groups = manifest.groups
    return [row * groups + (group - _turn(row)) % groups for row in range(manifest.data_rows)]


def stripes(manifest: Manifest) -> list[range]:
    """The parts of its chunks that are coded at once, since a whole group may take a gigabyte."""
    whole = range(manifest.data_bytes)
    return [whole[first : first + _STRIPE_BYTES] for first in whole[::_STRIPE_BYTES]]


@functools.lru_cache(2)
def _codec(kind: str, data_rows: int) -> Any:
    return getattr(optional.require("zfec", "parity"), kind)(data_rows, MAX_ROWS)


def require_codec(manifest: Manifest) -> None:
    _codec("Encoder", manifest.data_rows)


def parity_of(data: list[bytes], row: int) -> bytes:
    return bytes(_codec("Encoder", len(data)).encode(data, [row])[0])


def recover(by_row: dict[int, bytes]) -> list[bytes]:
    """A group's data, from as many of its chunks."""
    decoded = _codec("Decoder", len(by_row)).decode(list(by_row.values()), list(by_row))
    return [bytes(chunk) for chunk in decoded]
