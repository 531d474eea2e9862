# SPDX-License-Identifier: GPL-3.0-or-later
"""The time and memory that building a transmitter and a receiver takes."""

import ctypes
import os
import time
from pathlib import Path

from ...schemes.codes import dvbs2_code
from ...schemes.transceiver import receiver, transmitter


def _resident_bytes() -> int:
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")


def build_cost(name: str) -> tuple[float, int]:
    """Seconds and bytes, with no freed memory to reuse. Needs glibc.

    Only the first scheme with a DVB-S2 code pays for reading that code's base graph.
    """
    dvbs2_code.cache_clear()
    ctypes.CDLL(None).malloc_trim(0)
    before, start = _resident_bytes(), time.perf_counter()
    link = transmitter(name), receiver(name)
    cost = time.perf_counter() - start, _resident_bytes() - before
    del link
    return cost
