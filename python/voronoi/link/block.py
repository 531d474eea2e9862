# SPDX-License-Identifier: GPL-3.0-or-later
"""One end of the link as a block with message ports."""

import math
import os
import time
from typing import Any

from .. import _native
from ..modem.profiles import DEFAULT, ProfileLike
from .frames import OPEN
from .key_file import load_key
from .shared_air import Transmitter
from .station import LinkStatus, Station
from .station_block import StationBlock
from .turn_station import TurnStation


class link_controller(StationBlock[Station | TurnStation]):
    """Carries packets to the controller at the other end, in order and once, on the best rung.

    In: "packets" (PDUs or strings), and "pdus" and "status" from modem_rx. Out: "packets", and
    "pdus" and "scheme" to modem_tx. It paces itself by `symbol_rate`, and needs modem_tx's `tail`
    and its scheme's `shaping`. Packets are dropped when `queue_seconds` of them wait. `delay` is
    how many seconds the radio holds samples back. `profile` is the modem's, and `symbol_rate` is
    its bandwidth.

    With `half_duplex` at both ends they take turns on one frequency, and are silent while they
    have nothing to say. `transmitter` then describes a keyed radio.

    With a `key_file`, which is made if need be, it hears only an end that has a copy of it.
    """

    def __init__(
        self,
        symbol_rate: float,
        tail: int = _native.default_modem_tail,
        shaping: str = "power",
        queue_seconds: float = 0.25,
        delay: float = 0,
        profile: ProfileLike = DEFAULT,
        half_duplex: bool = False,
        transmitter: Transmitter | None = None,
        key_file: str | os.PathLike[str] | None = None,
    ) -> None:
        settings: dict[str, Any] = {
            "tail": tail,
            "shaping": shaping,
            "queue_seconds": queue_seconds,
            "delay": delay,
            "profile": profile,
            "key": load_key(key_file) if key_file else OPEN,
        }
        if half_duplex:
            station = TurnStation(symbol_rate, transmitter=transmitter, **settings)
            super().__init__("link_controller", station, station.shared_air)
        else:
            super().__init__("link_controller", Station(symbol_rate, **settings), None)
        self.takes_turns = half_duplex

    def prepare(self) -> None:
        """Builds every rung now, and not when it is first used."""
        with self._lock:
            self._station.prepare()

    def status(self) -> LinkStatus:
        with self._lock:
            return self._station.status(time.monotonic())

    def is_idle(self) -> bool:
        """Whether a half-duplex end is neither in touch with the other nor calling it."""
        with self._lock:
            return isinstance(self._station, TurnStation) and self._station.is_idle()

    def megabits(self) -> float:
        """A second's worth of full frames on the present rung, for a label."""
        return self.status().bit_rate / 1e6

    def status_text(self) -> str:
        status = self.status()
        if status.frames_with_other_key and not status.is_up:
            return "down: another key was heard"
        if self.is_idle():
            return "idle"
        if not status.is_up:
            return "down: " + ("nothing heard" if math.isnan(status.snr_db) else "not heard there")
        return (
            f"{status.scheme}, heard at {status.peer_snr_db:.1f} dB, "
            f"{status.frames_lost} of {status.frames_sent} frames sent again"
        )
