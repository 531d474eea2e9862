# SPDX-License-Identifier: GPL-3.0-or-later
"""The modem: any scheme over a real radio."""

from .audio_blocks import audio_rx, audio_tx
from .blocks import modem_rx, modem_tx
from .profiles import Profile, profile

__all__ = ["Profile", "audio_rx", "audio_tx", "modem_rx", "modem_tx", "profile"]
