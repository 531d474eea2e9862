# SPDX-License-Identifier: GPL-3.0-or-later
"""Samples that follow one another in a file or a pipe."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...common.notes import note
from ..byte_streams import READ_BYTES, ByteInput
from ..format_guess import ALIGNMENT, BLOCK_BYTES, FormatCheck, guess_format, telling_blocks
from ..sample_formats import CF32, SampleFormat
from ..sample_io import NO_SAMPLES, ProfileNote, SampleReader, Samples

# Held back until the format is known, since a signal may begin in them.
_UNSETTLED_BYTES = 64 * BLOCK_BYTES
_LEAST_BLOCKS = 8
# No sample is larger. The silence of another format can be, when it is read as floats.
_LARGEST_FLOAT = 1e10


@dataclass(frozen=True)
class Contents:
    """A recording without its headers."""

    data: Iterator[bytes]
    format: SampleFormat | None = None
    rate: float | None = None
    wav_channels: int = 0
    profile_note: ProfileNote | None = None


def _older_bytes(held: int) -> int:
    return max(0, held - _UNSETTLED_BYTES) // ALIGNMENT * ALIGNMENT


class RawReader(SampleReader):
    """With no format it reads cf32, unless the bytes are plainly in another."""

    def __init__(self, stream: ByteInput, contents: Contents) -> None:
        self.rate, self.profile_note = contents.rate, contents.profile_note
        self.wav_channels = contents.wav_channels
        self.is_live = stream.is_live
        self._stream = stream
        self._data = stream.polled(contents.data)
        self._check = FormatCheck(contents.format or CF32)
        self._is_settled = contents.format is not None
        self._has_ended = False

    def pieces(self) -> Iterator[Samples]:
        held, fresh = bytearray(), 0
        for data in self._data:
            held += data
            fresh += len(data)
            if data and fresh < self._least_bytes():
                if self.is_live:
                    yield NO_SAMPLES
                continue
            if fresh and not self._is_settled:
                self._settle(bytes(held))
            if self._is_settled:
                usable = len(held) - len(held) % self._check.format.sample_bytes
            else:
                usable = _older_bytes(len(held))
            yield self._decode(bytes(held[:usable]))
            del held[:usable]
            fresh = 0
        self._has_ended = True
        if not self._is_settled:
            self._settle(bytes(held))
        yield self._decode(bytes(held))

    def _least_bytes(self) -> int:
        """That are worth a step: a guess takes time, and a file's chunks may be tiny."""
        if not self.is_live:
            return READ_BYTES // 2
        return 0 if self._is_settled else _UNSETTLED_BYTES // 2

    def _settle(self, data: bytes) -> None:
        # The newest bytes alone show a signal that has begun after something else.
        newest = _older_bytes(len(data))
        blocks = telling_blocks(data[newest:])
        if len(blocks) < _LEAST_BLOCKS:
            blocks = telling_blocks(data)
            # Wait for more, unless some of them are about to go.
            if not (self._has_ended or telling_blocks(data[:newest])):
                return
        if likely := guess_format(blocks, CF32):
            self._check.format, self._is_settled = likely, True
            if likely != CF32:
                note(
                    f"{self._stream.name} is not in the format cf32, so it is read as "
                    f"{likely.name}; --format {likely.name} says so"
                )

    def _decode(self, data: bytes) -> Samples:
        self._check.observe(data)
        samples = self._check.format.decode(data)
        if self._is_settled:
            return samples
        parts = samples.view(np.float32)
        with np.errstate(invalid="ignore"):
            return np.where(abs(parts) < _LARGEST_FLOAT, parts, np.float32(0)).view(np.complex64)

    def format_fault(self) -> str:
        if self._has_ended and self._check.bytes_seen < self._check.format.sample_bytes:
            return f"{self._stream.name} is empty: it holds no samples"
        return self._check.complaint()

    def losses(self) -> str:
        return self._stream.damage

    def close(self) -> None:
        self._stream.close()
