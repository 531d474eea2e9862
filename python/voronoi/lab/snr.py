# SPDX-License-Identifier: GPL-3.0-or-later
"""The Shannon limit, and how far a link is from it."""

import math

from ..channels import Awgn, Channel, as_channel

_LEAST_SHARE = 1e-9  # keeps the gap of a useless link finite


def _limiting(channel: Channel | str) -> Channel:
    """Results keep only the name of a user's channel, so they compare it with the Gaussian one."""
    is_custom = isinstance(channel, str) and channel.startswith("custom:")
    return Awgn() if is_custom else as_channel(channel)


def shannon_snr_db(rate: float, channel: Channel | str = "awgn") -> float:
    """The least mean SNR at which a channel, such as "rayleigh", carries `rate` bits a symbol."""
    return _limiting(channel).shannon_snr_db(rate)


def ebn0_db(snr_db: float, rate: float) -> float:
    """The energy of a payload bit over the noise density."""
    return snr_db - 10 * math.log10(rate)


def net_rate(rate: float, ber: float = 0.5, fer: float = 1) -> float:
    """What is left of a rate with these errors after an ideal outer code.

    That code corrects bits, at the cost of their entropy, or replaces whole frames if that is less.
    """
    entropy = -sum(share * math.log2(share) for share in (ber, 1 - ber) if share > 0)
    return rate * max(1 - min(entropy, fer), _LEAST_SHARE)


def capacity(snr_db: float, channel: Channel | str = "awgn") -> float:
    """Bits a symbol, at a mean SNR."""
    return _limiting(channel).capacity(snr_db)
