# SPDX-License-Identifier: GPL-3.0-or-later
"""The outer code on arrays. Its blocks are zipper_encoder and zipper_decoder."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .. import _native
from .arrays import Bytes, Data, as_bytes

DATA_BYTES = _native.zipper_data_bytes
BLOCK_BYTES = _native.zipper_block_bytes
RATE = DATA_BYTES / BLOCK_BYTES


@dataclass(frozen=True)
class Corrected:
    """`data` is as long as what was encoded. The others have an entry for each block."""

    data: Bytes
    block_good: NDArray[np.bool_]
    corrected_bits: NDArray[np.int64]


def _cut(data: Data, size: int) -> list[Bytes]:
    row = as_bytes(data)
    if row.ndim != 1:
        raise ValueError(f"the outer code takes one row of bytes, not the shape {row.shape}")
    return [row[first : first + size] for first in range(0, len(row), size)]


def _joined(pieces: list[Bytes]) -> Bytes:
    return np.concatenate([np.empty(0, np.uint8), *pieces])


def encode(data: Data) -> Bytes:
    """Whole blocks. The last one says how much it holds."""
    return _joined([_native.encode_zipper_block(piece) for piece in _cut(data, DATA_BYTES)])


def decode(coded: Data) -> Corrected:
    """Takes a receiver's bytes as they are, with the padding of its last frame."""
    blocks = _cut(coded, BLOCK_BYTES)
    rest = blocks.pop() if blocks and len(blocks[-1]) < BLOCK_BYTES else None
    results = [_native.decode_zipper_block(block) for block in blocks]
    has_ended = bool(results) and len(results[-1][0]) < DATA_BYTES
    if rest is not None and not (has_ended or _native.is_zipper_padding(rest)):
        raise ValueError(f"these bytes end {len(rest)} into a block of {BLOCK_BYTES}")
    return Corrected(
        _joined([data for data, _, _ in results]),
        np.array([is_good for _, is_good, _ in results], bool),
        np.array([flips for _, _, flips in results], np.int64),
    )
