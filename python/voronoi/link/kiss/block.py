# SPDX-License-Identifier: GPL-3.0-or-later
"""The TNC as a block with message ports."""

import time
from collections.abc import Hashable

from ..station_block import StationBlock
from .framing import Command
from .tnc import Tnc, TncStatus


class TncController(StationBlock[Tnc]):
    def __init__(self, tnc: Tnc) -> None:
        super().__init__("tnc_controller", tnc, tnc.shared_air)

    def status(self) -> TncStatus:
        with self._lock:
            return self._station.status(time.monotonic())

    def margins(self) -> tuple[float, float]:
        with self._lock:
            return self._station.margins()

    def configure(self, command: Command, value: int) -> None:
        with self._lock:
            self._station.configure(command, value)
        self._woken.set()

    def send(self, packet: bytes, client: Hashable = None) -> str:
        """Returns why it could never be sent, if so."""
        with self._lock:
            if not self._station.offer(packet, time.monotonic(), client):
                return self._station.refusal(packet)
        self._woken.set()
        return ""
