# SPDX-License-Identifier: GPL-3.0-or-later
"""The mean capacity of a fading channel whose gains only the receiver knows."""

import math

import numpy as np

_STEP = 0.25


def fading_capacity(snr_db: float, direct: float) -> float:
    """Bits a symbol, if a direct path has this share of the power and the rest is Gaussian.

    ln(1 + x) is the integral of (1 - exp(-x t)) exp(-t) / t, and the mean of exp(-x t) has a closed
    form. Over ln t, a plain sum is good to ten digits. For Rayleigh fading the integral is
    exp(1/snr) E1(1/snr).
    """
    snr = 10 ** (snr_db / 10)
    t = np.exp(np.arange(4, -28 - math.log1p(snr), -_STEP))
    scattered, steady = snr * (1 - direct) * t, snr * direct * t
    lost = -np.expm1(-steady / (1 + scattered) - np.log1p(scattered))
    return float(lost @ np.exp(-t)) * _STEP / math.log(2)


def direct_share(k_db: float) -> float:
    """Of the power, for a direct path that is `k_db` stronger than the scattered ones."""
    return 1 / (1 + math.pow(10, -k_db / 10))
