# SPDX-License-Identifier: GPL-3.0-or-later
"""The Gaussian channel."""

from dataclasses import dataclass

from .._native import awgn_channel
from .channel import Channel


@dataclass(frozen=True)
class Awgn(Channel):
    """White Gaussian noise on a signal of unit power."""

    def block(self, snr_db: float, seed: int | None = None) -> awgn_channel:
        return awgn_channel(snr_db, seed)
