# SPDX-License-Identifier: GPL-3.0-or-later
"""Telling the format of samples from their bytes.

A radio's samples are nearly Gaussian and keep within their range. So the right format describes a
block in the fewest bits, while a wrong one takes noisy low bytes for high ones. Each block has one
vote, so that a header or a burst decides nothing.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from .sample_formats import CF32, CF64, CS16, CS32, KINDS, SampleFormat

# Whole samples of every format.
ALIGNMENT = 48
BLOCK_BYTES = 96 * ALIGNMENT

_MOST_BLOCKS = 64
# A Gaussian's entropy is the logarithm of this many deviations.
_GAUSSIAN_WIDTH = math.sqrt(2 * math.pi * math.e)
# Bytes that are no samples take more than 8 bits each.
_MOST_BITS = 7.97
_CLEARLY_FEWER_BITS = 0.002
_FLOAT_LEVELS = 1e-15, 1e10


def is_silence(block: bytes) -> bool:
    """Whether the bytes say too little of their format: zeros, a constant or the faintest noise."""
    return len(block.translate(None, b"\0\x80")) <= len(block) // 16 or len(set(block[::7])) <= 5


def telling_blocks(data: bytes) -> list[bytes]:
    """`data` must begin with a sample."""
    starts = range(0, len(data) - BLOCK_BYTES + 1, BLOCK_BYTES)
    return [block for at in starts if not is_silence(block := data[at : at + BLOCK_BYTES])]


def _bits_a_byte(kind: SampleFormat, blocks: Sequence[bytes]) -> NDArray[np.float64]:
    parts = kind.parts(b"".join(blocks)).reshape(len(blocks), -1)
    # Low bits that are never set cost nothing, as with 12 bits at the top of 16.
    used = np.bitwise_or.reduce(parts.view(f"{parts.dtype.str[0]}u{parts.itemsize}"), axis=1)
    step = (used & -used).astype(float)
    with np.errstate(all="ignore"):
        values = parts.astype(float) - kind.centre
        level = np.sqrt(np.mean(values**2, axis=1))
        if parts.dtype.kind == "f":
            exponents = np.frexp(np.where(values == 0, level[:, None], values))[1].mean(axis=1)
            step = np.minimum(step * np.finfo(parts.dtype).eps, 1) * 2 ** (exponents - 1)
            level[(level < _FLOAT_LEVELS[0]) | (level > _FLOAT_LEVELS[1])] = np.inf
        bits = np.log2(1 + _GAUSSIAN_WIDTH * level / step) * 2 / kind.sample_bytes
    return np.where(np.isnan(bits), np.inf, bits)


def guess_format(blocks: Sequence[bytes], assumed: SampleFormat) -> SampleFormat | None:
    """The format in which most of the blocks look like a radio's signal. `assumed` wins a tie."""
    if not (blocks := blocks[:: len(blocks) // (_MOST_BLOCKS + 1) + 1]):
        return None
    kinds = [assumed, *(kind for kind in KINDS if kind.layout != assumed.layout)]
    bits = np.array([_bits_a_byte(kind, blocks) for kind in kinds])
    is_text = np.array([block.isascii() and b"\n" in block for block in blocks])
    votes = np.bincount(bits.argmin(axis=0), (bits.min(axis=0) < _MOST_BITS) & ~is_text)
    return kinds[int(votes.argmax())] if votes.max() > len(blocks) / 2 else None


def _misalignment(blocks: Sequence[bytes], likely: SampleFormat) -> str:
    """Samples that begin a byte late look big-endian, but do not decode so."""

    def bits(kind: SampleFormat, offset: int) -> float:
        moved = [block[offset : offset - ALIGNMENT] for block in blocks]
        return float(np.median(_bits_a_byte(kind, moved)))

    fewest, name, offset = min(
        (bits(kind, offset), kind.name, offset)
        for kind in (CS16, CS32, CF32, CF64)
        for offset in range(1, kind.sample_bytes // 2)
    )
    if fewest + _CLEARLY_FEWER_BITS >= bits(likely, 0):
        return ""
    return (
        f"the bytes look like {name} samples that are out of step by {offset}: cut off the header "
        "or the part of a sample with which they begin"
    )


class FormatCheck:
    """Keeps blocks from all over a stream, to tell whether `format` is wrong."""

    def __init__(self, assumed: SampleFormat) -> None:
        self.format = assumed
        self.bytes_seen = 0
        self._blocks: list[bytes] = []
        self._begun = b""
        self._next_block = 0
        self._stride = BLOCK_BYTES

    def observe(self, data: bytes) -> None:
        """The stream's next bytes."""
        while 0 <= (at := self._next_block + len(self._begun) - self.bytes_seen) < len(data):
            self._begun += data[at : at + BLOCK_BYTES - len(self._begun)]
            if len(self._begun) < BLOCK_BYTES:
                break
            self._blocks += telling_blocks(self._begun)
            if len(self._blocks) > _MOST_BLOCKS:
                del self._blocks[::2]
                self._stride *= 2
            self._begun, self._next_block = b"", self._next_block + self._stride
        self.bytes_seen += len(data)

    def complaint(self) -> str:
        name, likely = self.format.name, guess_format(self._blocks, self.format)
        if likely is None:  # as it is for integers that are clipped hard
            is_wrong = bool(self._blocks) and np.dtype(self.format.part).kind == "f"
            return f"the bytes do not look like {name} samples" * is_wrong
        if (fault := _misalignment(self._blocks, likely)) or likely == self.format:
            return fault
        return (
            f"the samples are in the wrong format: they look like {likely.name}, not {name}; "
            f"try --format {likely.name}"
        )
