# SPDX-License-Identifier: GPL-3.0-or-later
"""The Gaussian channel."""

import operator
from dataclasses import dataclass

from numpy.typing import ArrayLike

from .._native import awgn_channel, with_noise
from .channel import Channel, Samples, as_samples, whole_seed


@dataclass(frozen=True)
class Awgn(Channel):
    """White Gaussian noise on a signal of unit power."""

    def apply(self, samples: ArrayLike, snr_db: float, seed: int | None = None) -> Samples:
        return with_noise(
            as_samples(samples), snr_db, whole_seed(seed and operator.index(seed) % 2**64)
        )

    def block(self, snr_db: float, seed: int | None = None) -> awgn_channel:
        return awgn_channel(snr_db, seed)
