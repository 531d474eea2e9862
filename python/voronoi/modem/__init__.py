# SPDX-License-Identifier: GPL-3.0-or-later
"""The modem: any scheme over a real radio, and file transfer on top of it."""

from .blocks import modem_rx, modem_tx

__all__ = ["modem_rx", "modem_tx"]
