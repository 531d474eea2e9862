# SPDX-License-Identifier: GPL-3.0-or-later
"""What both kinds of link share: the ids, the queue, the two streams and the choice of rung."""

import math
import secrets
from collections import deque
from dataclasses import dataclass

from ..notes import note
from .adaptation import RungChooser, SnrMeter
from .air_time import AirTime
from .frames import HEADER_BYTES, Frame
from .streams import MAX_PACKET_BYTES, BrokenStream, IncomingStream, OutgoingStream

_LEAST_QUEUE_BYTES = 1 << 14
_MOST_QUEUE_BYTES = 1 << 26


@dataclass(frozen=True)
class LinkStatus:
    is_up: bool  # each end hears the other
    scheme: str
    bit_rate: float  # of that scheme's full frames
    snr_db: float  # at which this end hears, or NaN
    peer_snr_db: float  # at which it is heard
    frames_sent: int  # with data
    frames_lost: int  # of those, and sent again
    packets_dropped: int
    bytes_sent: int  # of packets that were accepted
    bytes_received: int


def new_id() -> int:
    return 1 + secrets.randbelow((1 << 32) - 1)


class Session:
    """It decides what a frame holds, and a subclass when it goes. Times are in seconds."""

    _patience: float  # for an answer, before something counts as wrong

    def __init__(self, air: AirTime, shaping: str, queue_seconds: float, delay: float) -> None:
        if not 0 < queue_seconds < math.inf:
            raise ValueError(f"queue_seconds must be a positive number, not {queue_seconds}")
        if not 0 <= delay < math.inf:
            raise ValueError(f"the delay cannot be negative or endless, as {delay} is")
        self._air, self._queue_seconds = air, queue_seconds
        self._chooser, self._meter = RungChooser(shaping, air.profile), SnrMeter(air.profile)
        self._slowest = self._chooser.ladder[0].name
        self._queue: deque[bytes] = deque()
        self._queued_bytes = 0
        self._ids: deque[int] = deque(maxlen=4)  # its own, the newest last
        self._begin_session()
        self._peer, self._peer_snr_db = 0, math.nan
        self._heard_at, self._has_heard_other_kind = -math.inf, False
        self._progress_at = self._answered_at = 0.0
        self._frames_sent = self._frames_lost = self._dropped = 0
        self._bytes_sent = self._bytes_received = 0

    def _begin_session(self) -> None:
        """What was under way may have arrived, so it is dropped, lest it come twice."""
        self._ids.append(new_id())
        self._outgoing, self._incoming = OutgoingStream(), IncomingStream()
        self._is_joined = False  # the peer has named this session's id

    def prepare(self) -> None:
        """Builds every rung now, so that none is built while a frame waits."""
        for rung in self._chooser.ladder:
            self._air.full_frame(rung.name)

    def _hears(self, now: float) -> bool:
        raise NotImplementedError

    def _is_up(self, now: float) -> bool:
        return self._is_joined and self._hears(now) and not math.isnan(self._peer_snr_db)

    def _scheme(self, now: float) -> str:
        return self._chooser.rung_for(self._peer_snr_db if self._is_up(now) else math.nan).name

    def _bytes_in(self, seconds: float, now: float) -> float:
        size, frame_seconds = self._air.full_frame(self._scheme(now))
        return seconds * size / frame_seconds

    def offer(self, packet: bytes, now: float) -> bool:
        """False if the packet was dropped: the queue is full, or it is empty or too long."""
        room = self._bytes_in(self._queue_seconds, now)
        limit = min(max(room, _LEAST_QUEUE_BYTES), _MOST_QUEUE_BYTES)
        if self._queued_bytes >= limit or not 0 < len(packet) <= MAX_PACKET_BYTES:
            self._dropped += 1
            return False
        self._queue.append(packet)
        self._queued_bytes += len(packet)
        self._bytes_sent += len(packet)
        return True

    def note_drops(self, count: int) -> None:
        self._dropped += count

    def _note_other_kind(self) -> None:
        if not self._has_heard_other_kind:
            self._has_heard_other_kind = True
            note("only one end of this link takes turns: give --half-duplex to both or neither")

    def _take(self, frame: Frame, now: float, blames_rung: bool = True) -> list[bytes]:
        """The packets that a frame of the peer's completes."""
        was_up = self._is_up(now)
        if frame.sender != self._peer:
            # A new id of its own makes the peer start again too, whoever caused this.
            if self._is_joined:
                self._begin_session()
            self._peer = frame.sender
        self._heard_at = now
        if frame.peer != self._ids[-1]:
            return []
        self._is_joined, self._peer_snr_db = True, frame.snr_db
        self._acknowledge(frame, was_up, blames_rung, now)
        try:
            packets = self._incoming.take(frame)
        except BrokenStream:
            self._begin_session()
            return []
        self._bytes_received += sum(map(len, packets))
        return packets

    def _acknowledge(self, frame: Frame, was_up: bool, blames_rung: bool, now: float) -> None:
        before, confirmed = self._outgoing.delivered, self._outgoing.confirmed
        came, lost = self._outgoing.acknowledge(frame)
        self._frames_lost += lost
        if came or lost or not self._outgoing.is_waiting:
            self._answered_at = now
        if not was_up:
            self._chooser.forget()
        elif blames_rung:
            full_bytes = self._air.full_frame(self._scheme(now))[0]
            self._chooser.note(came, lost, (self._outgoing.confirmed - confirmed) / full_bytes)
        if not (was_up and self._outgoing.is_waiting and self._outgoing.delivered == before):
            self._progress_at = now
        elif now - self._progress_at > 10 * self._patience:
            # Only a forged frame can leave two ends that hear each other stuck.
            self._begin_session()

    def _next_frame(self, size: int, now: float) -> Frame:
        """With as much data as fits in so many bytes."""
        room = size - HEADER_BYTES
        while self._queue and self._outgoing.unsent_bytes < room:
            self._queued_bytes -= len(self._queue[0])
            self._outgoing.write(self._queue.popleft())
        segments, seen = self._outgoing.next_frame(room), self._incoming
        self._frames_sent += bool(segments)
        return Frame(
            self._ids[-1],
            self._peer,
            self._outgoing.number,
            seen.last_heard,
            seen.heard,
            seen.delivered,
            min(max(self._meter.snr_db, -99), 99) if self._hears(now) else math.nan,
            segments,
        )

    def status(self, now: float) -> LinkStatus:
        scheme, is_up = self._scheme(now), self._is_up(now)
        return LinkStatus(
            is_up,
            scheme,
            8 * self._bytes_in(1, now) * is_up,
            self._meter.snr_db if self._hears(now) else math.nan,
            self._peer_snr_db if is_up else math.nan,
            self._frames_sent,
            self._frames_lost,
            self._dropped,
            self._bytes_sent,
            self._bytes_received,
        )
