# SPDX-License-Identifier: GPL-3.0-or-later
"""What lies between a transmitter and a receiver, for arrays and for flowgraphs."""

from .amplifier import Amplifier
from .awgn import Awgn
from .channel import Channel
from .fading import Rayleigh, Rician
from .function import Function
from .names import ChannelLike, as_channel
from .phase_noise import PhaseNoise
from .radio import Radio

__all__ = [
    "Amplifier",
    "Awgn",
    "Channel",
    "ChannelLike",
    "Function",
    "PhaseNoise",
    "Radio",
    "Rayleigh",
    "Rician",
    "as_channel",
]
