# SPDX-License-Identifier: GPL-3.0-or-later
"""What lies between a transmitter and a receiver, for arrays and for flowgraphs."""

from .amplifier import Amplifier
from .awgn import Awgn
from .channel import Channel
from .fading import Rayleigh, Rician
from .function import Function
from .multipath import Multipath
from .names import ChannelLike, as_channel
from .phase_noise import PhaseNoise
from .profiles import PROFILES
from .radio import Radio

__all__ = [
    "PROFILES",
    "Amplifier",
    "Awgn",
    "Channel",
    "ChannelLike",
    "Function",
    "Multipath",
    "PhaseNoise",
    "Radio",
    "Rayleigh",
    "Rician",
    "as_channel",
]
