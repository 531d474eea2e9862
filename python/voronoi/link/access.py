# SPDX-License-Identifier: GPL-3.0-or-later
"""When a station may transmit. Times are in seconds."""

import enum
import math

# A frame is handed over this long before the air is free, for the modem to encode it.
_LEAD_SECONDS = 0.008
# Packets that come in a rush, as TCP's acknowledgements do, get this long to gather. One that
# ends a silence goes at once.
_GATHER_SECONDS, _SILENCE_SECONDS = 0.005, 0.08
# A steady flow that leaves the air free would go in many small frames, each of which costs both
# processors a millisecond. So after a frame of this size that left nothing waiting, there is a
# pause.
_FLOW_BYTES, _GAP_SECONDS = 1000, 0.012
# Word of a frame waits this long for a packet to go with.
_REPLY_SECONDS = 0.025


class Backlog(enum.Enum):
    """What a station could send."""

    NOTHING = enum.auto()
    NEW_PACKETS = enum.auto()
    UNFINISHED = enum.auto()  # the rest of a packet, or what was lost


class Access:
    """A station tells it what happens, and asks it when to send.

    It has a frequency of its own, where a frame waits only for the last one and for company.
    """

    def __init__(self) -> None:
        self._offered_at = self._rested_at = self._free_at = -math.inf
        self._gathered_at, self._reply_at = 0.0, math.inf

    def note_packet(self, now: float, is_first: bool) -> None:
        """One has joined the station's queue."""
        if is_first:
            self._gathered_at = now + _GATHER_SECONDS * (now - self._offered_at < _SILENCE_SECONDS)
        self._offered_at = now

    def owe_reply(self, now: float, is_urgent: bool) -> None:
        """The peer waits for word of what it has sent."""
        self._reply_at = now if is_urgent else min(self._reply_at, now + _REPLY_SECONDS)

    def note_sent(self, now: float, size: int, air_seconds: float, is_drained: bool) -> None:
        self._rested_at = now + _GAP_SECONDS * (size > _FLOW_BYTES and is_drained)
        self._reply_at = math.inf
        self._free_at = max(self._free_at, now) + air_seconds

    def next_time(self, now: float, backlog: Backlog, longest_silence: float) -> float:
        wanted = min(self._free_at + longest_silence, self._reply_at)
        if backlog is Backlog.UNFINISHED:
            wanted = now
        elif backlog is Backlog.NEW_PACKETS:
            wanted = min(wanted, self._gathered_at)
        return max(wanted, self._free_at - _LEAD_SECONDS, self._rested_at)
