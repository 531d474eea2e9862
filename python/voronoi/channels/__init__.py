# SPDX-License-Identifier: GPL-3.0-or-later
"""What lies between a transmitter and a receiver, for arrays and for flowgraphs."""

from .awgn import Awgn
from .channel import Channel
from .radio import Radio

__all__ = ["Awgn", "Channel", "Radio"]
