# SPDX-License-Identifier: GPL-3.0-or-later
"""How I and Q lie in bytes, and the names for that."""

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
    is_packed: bool = False  # the lowest byte of each "<i4" is left out

    @property
    def sample_bytes(self) -> int:
        return 2 * (np.dtype(self.part).itemsize - self.is_packed)

    @property
    def layout(self) -> tuple[np.dtype[Any], bool]:
        """Formats that share it differ only in their level."""
        return np.dtype(self.part), self.is_packed

    def parts(self, data: bytes) -> NDArray[Any]:
        """A part of a sample at the end is left out."""
        count = len(data) // self.sample_bytes * 2
        if not self.is_packed:
            return np.frombuffer(data, self.part, count)
        # Each word overlaps the one before, by the byte that is then cleared.
        words: NDArray[np.int32] = np.ndarray(count, self.part, b"\0" + data, strides=(3,))
        return words & np.int32(-256)

    def decode(self, data: bytes) -> Samples:
        with np.errstate(all="ignore"):
            values = self.parts(data).astype(np.float32, copy=False)
        if self.full_scale != 1:
            values = (values - np.float32(self.centre)) * np.float32(1 / self.full_scale)
        return values.view(np.complex64)

    def encode(self, samples: Samples | NDArray[np.float32]) -> bytes:
        parts: NDArray[Any] = samples.view(np.float32)
        if self.full_scale != 1:
            if self.full_scale > 2**24:  # single precision would round it up, and overflow
                parts = parts.astype(float)
            parts = np.rint(parts.clip(-1, 1) * self.full_scale + self.centre)
        parts = parts.astype(self.part, copy=False)
        return (parts.view(np.uint8).reshape(-1, 4)[:, 1:] if self.is_packed else parts).tobytes()


CF32 = SampleFormat("cf32", "<f4")
CS16 = SampleFormat("cs16", "<i2", 32767)
CS8 = SampleFormat("cs8", "i1", 127)
CU8 = SampleFormat("cu8", "u1", 127.5, 127.5)
CF64 = SampleFormat("cf64", "<f8")
CS32 = SampleFormat("cs32", "<i4", 2**31 - 1)
CS24 = SampleFormat("cs24", "<i4", 2**31 - 1, is_packed=True)

_ALIASES = {
    CF32: "fc32 32fc cfile raw complex",
    CS16: "sc16 ci16 16sc c16 complex32s",
    CS8: "sc8 ci8 8sc c8 complex16s",
    CU8: "uc8 complex16u",
    CF64: "fc64",
    CS32: "sc32 ci32 32sc",
}
# The commonest come first.
KINDS = [
    *_ALIASES,
    CS24,
    SampleFormat("cu16", "<u2", 32767.5, 32767.5),
    *(
        SampleFormat(f"{kind.name}be", kind.part.replace("<", ">"), kind.full_scale)
        for kind in (CS16, CS32, CF32, CF64)
    ),
]
# Each is also a suffix.
FORMATS = {name: kind for kind in KINDS for name in [kind.name, *_ALIASES.get(kind, "").split()]}
MAIN_NAMES = [kind.name for kind in _ALIASES]
