# SPDX-License-Identifier: GPL-3.0-or-later
"""The time by which radios are fed and watched. A simulation replaces it."""

import queue
import time
from typing import TypeVar

Item = TypeVar("Item")


class Clock:
    """Times are in seconds."""

    def now(self) -> float:
        return time.monotonic()

    def sleep(self, seconds: float) -> None:
        time.sleep(max(seconds, 0))

    def take(self, waiting: "queue.Queue[Item]", seconds: float) -> Item | None:
        """The next item, if one comes in time."""
        try:
            return waiting.get(timeout=max(seconds, 0))
        except queue.Empty:
            return None


HOST_CLOCK = Clock()
