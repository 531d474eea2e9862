# SPDX-License-Identifier: GPL-3.0-or-later
"""The phase error that a carrier loop leaves."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..common.limits import check_range
from .awgn import Awgn
from .channel import Channel, Observed, as_samples, generator, whole_seed


@dataclass(frozen=True)
class PhaseNoise(Channel):
    """A Gaussian phase of `rms` radians, whose correlation falls by e in `memory_samples`.

    That is what a first-order loop leaves of a phase that walks; Radio has the walk itself. The
    receiver is told the mean gain, and the total of noise and distortion.
    """

    rms: float = 0.02
    memory_samples: float = 0

    def __post_init__(self) -> None:
        check_range("rms", self.rms, 0, 1)
        check_range("memory_samples", self.memory_samples, 0, 1e9)

    def observe(self, samples: ArrayLike, snr_db: float, seed: int | None = None) -> Observed:
        from scipy.signal import lfilter  # slow to import

        sent, seed = as_samples(samples), whole_seed(seed)
        kept = math.exp(-1 / self.memory_samples) if self.memory_samples else 0
        steps = self.rms * generator(seed).standard_normal(len(sent) + 1)
        steps[1:] *= math.sqrt(1 - kept**2)
        phase = lfilter([1], [1, -kept], steps)[1:].astype(np.float32)
        gain = math.exp(-(self.rms**2) / 2)
        received = Awgn().apply(sent * (np.cos(phase) + 1j * np.sin(phase)), snr_db, seed) / gain
        return received, -10 * math.log10((10 ** (-snr_db / 10) + 1) / gain**2 - 1 + 1e-20)
