# SPDX-License-Identifier: GPL-3.0-or-later
"""Feeds a transmitter in real time: frames when there are any, and silence between them."""

import math
import queue
import threading
import time
from collections.abc import Callable

import numpy as np

from ..modem.sample_io import POLL_SECONDS, Samples

_TICK_SECONDS = 0.005
# Silence is given a little too slowly, so that no queue grows behind a clock that is slower than
# ours.
_SILENCE_SLOWDOWN = 1.0005
_MOST_WAITING_PIECES = 64


class Pacer:
    """`write` takes samples, or returns False to be offered them again.

    It keeps `reserve` seconds of samples ahead of the air. A radio plays them by its own clock, so
    it gets each frame at once. Anything else `is_metered`, and gets it as it would be on the air.
    """

    def __init__(
        self, write: Callable[[Samples], bool], rate: float, reserve: float, is_metered: bool
    ) -> None:
        self._write, self._rate, self._reserve = write, rate, reserve
        self._tick = math.ceil(_TICK_SECONDS * rate)
        self._is_metered = is_metered
        self._waiting: queue.Queue[Samples] = queue.Queue(_MOST_WAITING_PIECES)
        self._played_at = 0.0  # when all that has been written will have left
        self._stopped = threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self.error: Exception | None = None

    def __enter__(self) -> "Pacer":
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stopped.set()
        self._thread.join()

    def offer(self, samples: Samples) -> bool:
        try:
            self._waiting.put(samples.copy(), timeout=POLL_SECONDS)
        except queue.Full:
            return False
        return True

    def _spare_seconds(self) -> float:
        return self._played_at - self._reserve - time.monotonic()

    def _run(self) -> None:
        silence = np.zeros(self._tick, np.complex64)
        try:
            while not self._stopped.is_set():
                try:
                    samples = self._waiting.get(
                        timeout=min(max(self._spare_seconds(), 0), POLL_SECONDS)
                    )
                except queue.Empty:
                    if self._spare_seconds() <= 0:
                        self._play(silence, _SILENCE_SLOWDOWN)
                    continue
                step = self._tick if self._is_metered else len(samples)
                for first in range(0, len(samples), step):
                    if self._is_metered:
                        self._stopped.wait(max(self._spare_seconds(), 0))
                    self._play(samples[first : first + step])
        except Exception as error:
            self.error = error

    def _play(self, samples: Samples, slowdown: float = 1) -> None:
        while not (self._stopped.is_set() or self._write(samples)):
            pass
        # A short hold-up of this thread is made up for, and a long one is a gap on the air.
        start = max(self._played_at, time.monotonic() - 8 * _TICK_SECONDS * self._is_metered)
        self._played_at = start + slowdown * len(samples) / self._rate
