# SPDX-License-Identifier: GPL-3.0-or-later
"""How I and Q lie in bytes, and how to tell that from a name or from the bytes themselves."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .sample_io import Samples


@dataclass(frozen=True)
class SampleFormat:
    """I and then Q, each a NumPy `part` that stands for (value - centre) / full_scale."""

    name: str
    part: str
    full_scale: float = 1
    centre: float = 0

    @property
    def sample_bytes(self) -> int:
        return 2 * np.dtype(self.part).itemsize

    def decode(self, data: bytes) -> Samples:
        """A part of a sample at the end is left out."""
        parts = np.frombuffer(data, self.part, len(data) // self.sample_bytes * 2)
        with np.errstate(all="ignore"):
            values = parts.astype(np.float32, copy=False)
        if self.full_scale != 1:
            values = (values - np.float32(self.centre)) * np.float32(1 / self.full_scale)
        return values.view(np.complex64)

    def encode(self, samples: Samples) -> bytes:
        parts = samples.view(np.float32)
        if self.full_scale != 1:
            parts = np.rint(parts.clip(-1, 1) * self.full_scale + self.centre)
        return parts.astype(self.part, copy=False).tobytes()


CF32 = SampleFormat("cf32", "<f4")
CS16 = SampleFormat("cs16", "<i2", 32767)
CS8 = SampleFormat("cs8", "i1", 127)
CU8 = SampleFormat("cu8", "u1", 127.5, 127.5)
CF64 = SampleFormat("cf64", "<f8")

_NAMES = {
    CF32: "cf32 fc32 32fc cfile raw complex",
    CS16: "cs16 sc16 ci16 16sc c16 complex32s",
    CS8: "cs8 sc8 ci8 8sc c8 complex16s",
    CU8: "cu8 uc8 complex16u",
    CF64: "cf64 fc64",
}
# Each is also a suffix.
FORMATS = {name: kind for kind, names in _NAMES.items() for name in names.split()}
MAIN_NAMES = [kind.name for kind in _NAMES]

# Enough for guess_format().
EVIDENCE_BYTES = 4096


def is_silence(data: bytes) -> bool:
    """Whether the bytes say nothing of their format."""
    return len(data.translate(None, b"\0\x80")) <= len(data) // 16


def guess_format(data: bytes) -> SampleFormat | None:
    """The format in which these bytes, from the start of a sample, look like a radio's signal."""
    raw = np.frombuffer(data, np.uint8, len(data) // 16 * 16)
    if len(raw) < EVIDENCE_BYTES:
        return None
    # Floats of one signal have nearly the same exponent. Other bytes read as floats do not.
    for kind in (CF32, CF64):
        sizes = np.abs(raw.view(kind.part))
        with np.errstate(all="ignore"):
            plausible = np.count_nonzero((sizes > 1e-15) & (sizes < 1e10))
            if plausible > 0.9 * np.count_nonzero(sizes):
                return kind

    # A signal keeps near the middle of its range, where other bytes spread over all of it.
    def spread(values: NDArray[Any]) -> float:
        return float(np.sqrt(np.mean(np.square(values, dtype=float))))

    signed, unsigned = raw.view(np.int8), raw - CU8.centre
    low, high = signed[::2], signed[1::2]
    # The low byte of a 16-bit part is evenly spread, or zero, or the whole of a small value.
    if spread(high) < 55 and (not 0 < spread(low) < 62 or np.mean(high == low >> 7) > 0.9):
        return CS16
    if min(spread(signed), spread(unsigned)) > 55 or data.isascii():
        return None
    return CS8 if spread(signed) < spread(unsigned) else CU8
