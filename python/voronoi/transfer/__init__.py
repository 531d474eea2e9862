# SPDX-License-Identifier: GPL-3.0-or-later
"""One file through the modem: its chunks, their parity, and putting them together again."""

from .receiving import receive_file
from .reports import Report
from .sending import send_file

__all__ = ["Report", "receive_file", "send_file"]
