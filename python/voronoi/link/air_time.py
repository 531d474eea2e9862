# SPDX-License-Identifier: GPL-3.0-or-later
"""How long the modem takes for a PDU, and how much fits in a time."""

import bisect
import math

from ..modem.profiles import ProfileLike, as_profile, signal_of


class AirTime:
    """`tail` is modem_tx's. `symbol_rate` is the bandwidth.

    A full frame lasts `frame_seconds`, or as near that as suits the signal.
    """

    def __init__(
        self, symbol_rate: float, tail: int, profile: ProfileLike, frame_seconds: float = math.inf
    ) -> None:
        if not 0 < symbol_rate < math.inf:
            raise ValueError(f"symbol_rate must be a positive number, not {symbol_rate}")
        if not tail >= 0:
            raise ValueError(f"the tail cannot be negative, as {tail} is")
        self._symbol_rate, self._tail = symbol_rate, tail
        self.profile = as_profile(profile).at(symbol_rate, sps=1)
        self._signal = signal_of(self.profile)
        traits = self._signal.traits
        wanted = max(frame_seconds * symbol_rate, traits.short_frame_symbols)
        self.frame_symbols = round(min(wanted, traits.long_frame_symbols))
        self._full_frames: dict[str, tuple[int, float]] = {}

    def seconds(self, scheme: str, size: int) -> float:
        # A little long, so that a transmitter with a slow clock gathers no backlog.
        return 1.002 * (self._signal.pdu_symbols(scheme, size) + self._tail) / self._symbol_rate

    def full_frame(self, scheme: str) -> tuple[int, float]:
        """Its bytes and its seconds."""
        if scheme not in self._full_frames:
            size = self._signal.pdu_bytes_in(scheme, self.frame_symbols)
            self._full_frames[scheme] = size, self.seconds(scheme, size)
        return self._full_frames[scheme]

    def bytes_within(self, scheme: str, seconds: float) -> int:
        """Of one frame, in whole long blocks if one fits, since shorter ones carry less."""
        most, full_seconds = self.full_frame(scheme)
        if seconds >= full_seconds:
            return most
        block = self._signal.traits.block_symbols
        for count in range(int(seconds * self._symbol_rate / block), 0, -1):
            size = self._signal.pdu_bytes_in(scheme, count * block)
            if size < most and self.seconds(scheme, size) <= seconds:
                return size
        return bisect.bisect(range(1, most), seconds, key=lambda size: self.seconds(scheme, size))
