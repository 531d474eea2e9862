# SPDX-License-Identifier: GPL-3.0-or-later
"""One file through the modem: its chunks, their parity, and putting them together again."""

from .send_receive import Report, receive_file, send_file

__all__ = ["Report", "receive_file", "send_file"]
