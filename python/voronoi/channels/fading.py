# SPDX-License-Identifier: GPL-3.0-or-later
"""Flat fading that the receiver knows. It divides by the gain, and is told each sample's SNR."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .awgn import Awgn
from .channel import Channel, Observed, as_samples, check_range, generator, whole_seed

_MAX_BLOCK = 1 << 24


def _faded(
    samples: ArrayLike, snr_db: float, seed: int | None, direct_share: float, block_samples: int
) -> Observed:
    sent, seed = as_samples(samples), whole_seed(seed)
    blocks = -(-len(sent) // block_samples)
    scattered = generator(seed).standard_normal(2 * blocks, np.float32).view(np.complex64)
    gains = np.abs(math.sqrt(direct_share) + math.sqrt((1 - direct_share) / 2) * scattered)
    gains = np.maximum(gains, 1e-12)[np.arange(len(sent)) // block_samples]
    # The noise is circular, so the gain's phase changes nothing.
    return Awgn().apply(sent * gains, snr_db, seed) / gains, snr_db + 20 * np.log10(gains)


@dataclass(frozen=True)
class Rayleigh(Channel):
    """A Gaussian gain of mean power 1, drawn anew after each `block_samples`."""

    block_samples: int = 1

    def __post_init__(self) -> None:
        check_range("block_samples", self.block_samples, 1, _MAX_BLOCK, is_whole=True)

    def observe(self, samples: ArrayLike, snr_db: float, seed: int | None = None) -> Observed:
        return _faded(samples, snr_db, seed, 0, self.block_samples)


@dataclass(frozen=True)
class Rician(Channel):
    """The same with a direct path, which has `k_db` more power than the scattered ones."""

    k_db: float = 10
    block_samples: int = 1

    def __post_init__(self) -> None:
        check_range("k_db", self.k_db, -100, 100)
        check_range("block_samples", self.block_samples, 1, _MAX_BLOCK, is_whole=True)

    def observe(self, samples: ArrayLike, snr_db: float, seed: int | None = None) -> Observed:
        return _faded(samples, snr_db, seed, 1 / (1 + 10 ** (-self.k_db / 10)), self.block_samples)
