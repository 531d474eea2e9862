# SPDX-License-Identifier: GPL-3.0-or-later
"""A two-way link for packets, which follows the channel and sends lost frames again."""

from .block import link_controller
from .station import LinkStatus

__all__ = ["LinkStatus", "link_controller"]
