# SPDX-License-Identifier: GPL-3.0-or-later
"""The modem: any scheme over a real radio."""

from .. import old_names
from .blocks import modem_rx, modem_tx

__all__ = ["modem_rx", "modem_tx"]

old_names.offer_in(__name__)
