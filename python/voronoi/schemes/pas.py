# SPDX-License-Identifier: GPL-3.0-or-later
"""Probabilistic amplitude shaping, the rival that our schemes are measured against.

It follows G. Böcherer, F. Steiner and P. Schulte, "Bandwidth Efficient and Rate-Matched Low-Density
Parity-Check Coded Modulation" (arXiv:1502.02733).
"""

import functools
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _native
from .arrays import ArrayCoding, as_samples, batch_llrs
from .codes import Rate, dvbs2_code

MIN_RATE, MAX_RATE = 1, 12


class Mode(NamedTuple):
    up_to_rate: float
    code_rate: str
    # The amplitude's bits as they fill the codeword. Bit 1 is the sign, and 2 the most significant.
    bit_order: tuple[int, ...]


# Each serves where it needs the least SNR. The modes of 8- to 64-ASK are the published ones, but
# for the order (4, 2, 5, 3, 6) of 64-ASK, which needs a little more with our decoder.
MODES = (
    Mode(1.8, "3/5", (2,)),
    Mode(3.5, "3/4", (3, 2)),
    Mode(5.9, "5/6", (4, 3, 2)),
    Mode(7.7, "5/6", (4, 5, 2, 3)),
    Mode(10.3, "9/10", (6, 4, 2, 5, 3)),
    Mode(MAX_RATE, "9/10", (7, 6, 5, 4, 3, 2)),
)


def _rounded(shares: NDArray[np.float64], total: int) -> list[int]:
    """Whole counts, by the largest remainders."""
    exact = shares / shares.sum() * total
    counts = np.floor(exact).astype(int)
    counts[np.argsort(counts - exact, kind="stable")[: total - counts.sum()]] += 1
    return [int(count) for count in counts]


def _composition(amplitudes: int, length: int, bits: int) -> list[int] | None:
    """The narrowest Maxwell-Boltzmann composition that carries the bits, if any does."""

    def counts(narrowness: float) -> list[int]:
        squares = np.arange(1, 2 * amplitudes, 2) ** 2
        return _rounded(np.exp(-narrowness * (squares - 1)), length)

    enough, too_narrow = 0.0, 2.0
    if not 0 < bits <= _native.matcher_capacity(counts(enough)):
        return None
    for _ in range(32):
        middle = (enough + too_narrow) / 2
        if _native.matcher_capacity(counts(middle)) >= bits:
            enough = middle
        else:
            too_narrow = middle
    return counts(enough)


class Pas(ArrayCoding):
    """PAS at `rate` bits a symbol, or the next whole byte of a frame above it.

    The rate chooses the ASK, its `bit_order` and the `code_rate`, unless they are given. The other
    keywords go to dvbs2_code(). It works on arrays and in the laboratory, and has no blocks.
    """

    has_check = False
    needed_snr_db = gaussian_snr_db = None

    def __init__(
        self,
        rate: float,
        *,
        code_rate: Rate | None = None,
        bit_order: Sequence[int] | None = None,
        frame: str = "normal",
        iterations: int = 100,
        arithmetic: str = "fixed",
    ) -> None:
        if not MIN_RATE <= rate <= MAX_RATE:
            raise ValueError(f"PAS carries {MIN_RATE} to {MAX_RATE} bits a symbol, not {rate:g}")
        mode = next(mode for mode in MODES if rate <= mode.up_to_rate)
        self.bit_order = tuple(mode.bit_order if bit_order is None else bit_order)
        if sorted(self.bit_order) != list(range(2, min(max(len(self.bit_order), 1), 6) + 2)):
            raise ValueError(f"bit_order has each of 2 to at most 7 once, not {self.bit_order}")
        if code_rate is None:
            code_rate = "8/9" if (mode.code_rate, frame) == ("9/10", "short") else mode.code_rate
        code = dvbs2_code(code_rate, frame, iterations, arithmetic)

        self.name = f"pas-{rate:g}"
        self.options: dict[str, Any] = {}
        self.codes = [code]
        self.label_bits = len(self.bit_order) + 1
        self.frame_samples = code.length // (2 * self.label_bits)
        self.payload_bytes = math.ceil(round(rate * self.frame_samples / 8, 6))
        self.rate = 8 * self.payload_bytes / self.frame_samples

        data_signs = 2 * self.frame_samples - (code.length - code.information_bits)
        self.matched_bits = 8 * self.payload_bytes - data_signs
        counts = _composition(1 << len(self.bit_order), 2 * self.frame_samples, self.matched_bits)
        if counts is None or data_signs < 0:
            raise ValueError(
                f"{1 << self.label_bits}-ASK with {code.name} cannot carry {rate:g} bits a symbol"
            )
        self.composition = tuple(counts)  # how often a frame has the amplitudes 1, 3, 5, ...

    @functools.cached_property
    def _format(self) -> _native.PasFormat:
        order = [bit - 2 for bit in self.bit_order]
        return _native.PasFormat(self.composition, order, self.codes[0], self.payload_bytes)

    def _kernel(self) -> Any:
        return self._format

    def information_bits(self, level: int) -> int:
        """The payload counts as one level."""
        return [8 * self.payload_bytes][level]

    @property
    def scale(self) -> float:
        """From the odd integers to samples of unit power."""
        return self._format.scale

    @property
    def entropy(self) -> float:
        """Of the points, in bits a symbol."""
        shares = np.array([count for count in self.composition if count]) / sum(self.composition)
        return 2 * (1 - float(shares @ np.log2(shares)))

    def llr(self, samples: ArrayLike, snr_db: ArrayLike) -> NDArray[np.float32]:
        """A row for each real dimension: its sign, 1 if negative, and its amplitude's Gray bits."""
        return batch_llrs(lambda own, db: self._format.llr(as_samples(own), db), samples, snr_db)

    def __str__(self) -> str:
        return self.name

    def __repr__(self) -> str:
        return f"<Pas {self.name}: for arrays and the laboratory, with no blocks>"
