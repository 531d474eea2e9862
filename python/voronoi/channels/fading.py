# SPDX-License-Identifier: GPL-3.0-or-later
"""Flat fading that the receiver knows. It divides by the gain, and is told each sample's SNR."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..common.limits import check_range, whole_number
from .awgn import Awgn
from .capacity import direct_share, fading_capacity
from .channel import Channel, Observed, Samples, as_samples, generator, whole_seed

_MAX_BLOCK = 1 << 24
_PIECE = 1 << 14  # stays in the cache


def equalized(sent: Samples, powers: NDArray[np.float32], snr_db: float, seed: int) -> Observed:
    """After gains of these powers, noise, and a division by the gains. It overwrites `powers`."""
    # The noise is circular, so the gain's phase changes nothing.
    received = Awgn().apply(np.zeros(len(sent), np.complex64), snr_db, seed)
    for first in range(0, len(sent), _PIECE):
        noise, power = received[first : first + _PIECE], powers[first : first + _PIECE]
        power += np.float32(1e-24)
        noise *= 1 / np.sqrt(power)
        noise += sent[first : first + _PIECE]
        np.log(power, out=power)  # much faster than log10
        power *= np.float32(10 / math.log(10))
        power += np.float32(snr_db)
    return received, powers


def _faded(
    samples: ArrayLike, snr_db: float, seed: int | None, direct: float, block_samples: int
) -> Observed:
    sent, seed = as_samples(samples), whole_seed(seed)
    random, powers = generator(seed), np.empty(-(-len(sent) // block_samples), np.float32)
    for first in range(0, len(powers), _PIECE):
        power = powers[first : first + _PIECE]
        parts = random.standard_normal(2 * len(power), np.float32)
        parts *= np.float32(math.sqrt((1 - direct) / 2))
        if direct:
            parts[::2] += np.float32(math.sqrt(direct))
        parts *= parts
        np.add(parts[::2], parts[1::2], out=power)
    if block_samples > 1:
        powers = powers.repeat(min(block_samples, len(sent)))[: len(sent)]
    return equalized(sent, powers, snr_db, seed)


@dataclass(frozen=True)
class Rayleigh(Channel):
    """A Gaussian gain of mean power 1, drawn anew after each `block_samples`."""

    block_samples: int = 1

    def __post_init__(self) -> None:
        whole_number("block_samples", self.block_samples, 1, _MAX_BLOCK)

    def observe(self, samples: ArrayLike, snr_db: float, seed: int | None = None) -> Observed:
        return _faded(samples, snr_db, seed, 0, self.block_samples)

    def capacity(self, snr_db: float) -> float:
        return fading_capacity(snr_db, 0)


@dataclass(frozen=True)
class Rician(Channel):
    """The same with a direct path, which has `k_db` more power than the scattered ones."""

    k_db: float = 10
    block_samples: int = 1

    def __post_init__(self) -> None:
        check_range("k_db", self.k_db, -100, 100)
        whole_number("block_samples", self.block_samples, 1, _MAX_BLOCK)

    def observe(self, samples: ArrayLike, snr_db: float, seed: int | None = None) -> Observed:
        return _faded(samples, snr_db, seed, direct_share(self.k_db), self.block_samples)

    def capacity(self, snr_db: float) -> float:
        return fading_capacity(snr_db, direct_share(self.k_db))
