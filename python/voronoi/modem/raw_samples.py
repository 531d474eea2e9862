# SPDX-License-Identifier: GPL-3.0-or-later
"""Samples that follow one another in a file or a pipe."""

import math
from collections.abc import Iterator

import numpy as np

from .byte_streams import ByteInput
from .sample_formats import CF32, EVIDENCE_BYTES, SampleFormat, guess_format, is_silence
from .sample_io import SampleReader, Samples, note

READ_BYTES = 1 << 19

# Whole samples of every format.
_ALIGNMENT = 16
# Held back until the format is known, since a signal may begin in them.
_UNSETTLED_BYTES = 4 * EVIDENCE_BYTES


class FormatCheck:
    """Keeps the first bytes that are not silence, to tell whether `format` is wrong."""

    def __init__(self, assumed: SampleFormat) -> None:
        self.format = assumed
        self._evidence = b""

    @property
    def has_evidence(self) -> bool:
        return len(self._evidence) >= EVIDENCE_BYTES

    def observe(self, data: bytes) -> None:
        """`data` must begin with a sample."""
        for start in range(0, 0 if self.has_evidence else len(data), EVIDENCE_BYTES):
            piece = data[start : start + EVIDENCE_BYTES]
            if not (is_silence(piece) or self.has_evidence):
                self._evidence += piece[: len(piece) // _ALIGNMENT * _ALIGNMENT]

    def guess(self) -> SampleFormat | None:
        return guess_format(self._evidence)

    def complaint(self) -> str:
        likely, assumed = self.guess(), np.dtype(self.format.part)
        if (
            not self.has_evidence
            or assumed.byteorder == ">"
            or assumed.str in ("<i4", "<u2", "<u4")
        ):
            return ""  # no guess could be this format
        if likely is None:
            return f"the bytes do not look like {self.format.name} samples" * (assumed.kind == "f")
        if np.dtype(likely.part) == assumed:
            return ""
        return (
            f"the samples are in the wrong format: they look like {likely.name}, not "
            f"{self.format.name}; try --format {likely.name}"
        )


class RawReader(SampleReader):
    """With no format it reads cf32, unless the bytes are plainly in another."""

    def __init__(
        self, stream: ByteInput, kind: SampleFormat | None, rate: float | None, size: int | None
    ) -> None:
        self.rate = rate
        self.is_live = stream.is_live
        self._stream = stream
        self._check = FormatCheck(kind or CF32)
        self._is_settled = kind is not None
        self._left = math.inf if size is None else size

    def pieces(self) -> Iterator[Samples]:
        held = b""
        while (data := self._stream.poll(int(min(READ_BYTES, self._left)))) != b"":
            self._left -= len(data or b"")
            held += data or b""
            usable = len(held) if self._settle(held) else max(0, len(held) - _UNSETTLED_BYTES)
            whole = usable // _ALIGNMENT * _ALIGNMENT
            yield self._decode(held[:whole])
            held = held[whole:]
        yield self._decode(held)

    def _settle(self, data: bytes) -> bool:
        """Whether the format is known by now."""
        if not self._is_settled:
            probe = FormatCheck(CF32)
            probe.observe(data)
            self._is_settled = probe.has_evidence
            if (likely := probe.guess()) and likely != CF32:
                note(
                    f"{self._stream.name} is not in the format cf32, so it is read as "
                    f"{likely.name}; --format {likely.name} says so"
                )
                self._check.format = likely
        return self._is_settled

    def _decode(self, data: bytes) -> Samples:
        self._check.observe(data)
        return self._check.format.decode(data)

    def format_fault(self) -> str:
        return self._check.complaint()

    def close(self) -> None:
        self._stream.close()
