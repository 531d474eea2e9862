# SPDX-License-Identifier: GPL-3.0-or-later
"""What both kinds of link share: the peer, the queue, the two streams and the choice of rung."""

import math
from collections import deque
from dataclasses import dataclass

from ..common.notes import note
from . import frames
from .adaptation import RungChooser, SnrMeter
from .air_time import AirTime
from .frames import GREETING_BYTES, HEADER_BYTES, NUMBERS, OPEN, Frame
from .handshake import Handshake, Sender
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
    packets_dropped: int  # refused, or not known to have arrived when their session ended
    bytes_sent: int  # of packets that were accepted
    bytes_received: int
    frames_with_other_key: int = 0


class Session:
    """It decides what a frame holds, and a subclass when it goes. Times are in seconds."""

    _takes_turns: bool
    _patience: float  # for an answer, before something counts as wrong

    def __init__(
        self, air: AirTime, shaping: str, queue_seconds: float, delay: float, key: bytes
    ) -> None:
        if not 0 < queue_seconds < math.inf:
            raise ValueError(f"queue_seconds must be a positive number, not {queue_seconds}")
        if not 0 <= delay < math.inf:
            raise ValueError(f"the delay cannot be negative or endless, as {delay} is")
        self._air, self._queue_seconds, self._key = air, queue_seconds, key
        self._chooser, self._meter = RungChooser(shaping, air.profile), SnrMeter(air.profile)
        self._queue: deque[bytes] = deque()
        self._queued_bytes = 0
        self._handshake = Handshake()
        self._outgoing, self._incoming = OutgoingStream(), IncomingStream()
        self._heard_at, self._peer_snr_db = -math.inf, math.nan
        self._progress_at = self._answered_at = 0.0
        self._frames_sent = self._frames_lost = self._dropped = self._with_other_key = 0
        self._bytes_sent = self._bytes_received = 0
        self._told: set[str] = set()

    def _begin_streams(self) -> None:
        """What was under way may have arrived, so it is dropped, lest it come twice."""
        self._dropped += self._outgoing.undelivered_packets
        self._outgoing, self._incoming = OutgoingStream(), IncomingStream()
        self._peer_snr_db = math.nan

    def _end_session(self) -> None:
        self._handshake = Handshake()
        self._begin_streams()

    def prepare(self) -> None:
        """Builds every rung now, so that none is built while a frame waits."""
        for rung in self._chooser.ladder:
            self._air.full_frame(rung.name)

    def _hears(self, now: float) -> bool:
        raise NotImplementedError

    def _is_peer_quiet(self, now: float) -> bool:
        """For so long that a caller may be the peer, started again."""
        raise NotImplementedError

    def _is_up(self, now: float) -> bool:
        return self._hears(now) and not math.isnan(self._peer_snr_db)

    def _scheme(self, now: float) -> str:
        if self._is_up(now):
            return self._chooser.rung_for(self._peer_snr_db).name
        return self._chooser.calling_rungs[0].name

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

    def _checked(self, pdu: bytes) -> Frame | None:
        """The frame, if it is of this kind of link and has its key. If not, the user is told."""
        if (frame := frames.unpack(pdu)) is None:
            return None
        if frame.version != frames.VERSION:
            fault = "a station sends the link's format of release 0.3 or earlier: upgrade it"
        elif not frames.is_authentic(pdu, self._key):
            self._with_other_key += 1
            other = "no key" if frames.is_authentic(pdu, OPEN) else "another key"
            fault = (
                f"a station with {other if self._key else 'a key'} is heard and ignored: if it is "
                "the other end, give both a copy of one key file (--key), or both --open"
            )
        elif bool(frame.turn) != self._takes_turns:
            fault = "only one end of this link takes turns: give --half-duplex to both or neither"
        else:
            return frame
        if fault not in self._told:
            self._told.add(fault)
            note(fault)
        return None

    def _admit(self, pdu: bytes, now: float) -> tuple[Frame, Sender] | None:
        """None for all that must leave no trace: other links' frames, old ones and its own."""
        if (frame := self._checked(pdu)) is None:
            return None
        sender = self._handshake.hear(frame, self._incoming.last_heard, self._is_peer_quiet(now))
        if sender is Sender.NEW_PEER:
            self._begin_streams()
        return sender and (frame, sender)

    def _take(self, frame: Frame, now: float, blames_rung: bool = True) -> list[bytes]:
        """The packets that a frame of the peer's completes."""
        was_up = self._is_up(now)
        self._heard_at, self._peer_snr_db = now, frame.snr_db
        if not was_up:
            self._chooser.forget()
            self._progress_at = now
        if not self._handshake.is_in_session(frame):
            return []
        if self._outgoing.is_overrated_by(frame):
            self._end_session()
            return []
        self._acknowledge(frame, was_up and blames_rung, now)
        try:
            packets = self._incoming.take(frame)
        except BrokenStream:
            self._end_session()
            return []
        self._bytes_received += sum(map(len, packets))
        if now - self._progress_at > 10 * self._patience:
            self._end_session()  # only a forged frame leaves two ends that hear each other stuck
        return packets

    def _acknowledge(self, frame: Frame, blames_rung: bool, now: float) -> None:
        before, confirmed = self._outgoing.delivered, self._outgoing.confirmed
        came, lost = self._outgoing.acknowledge(frame)
        self._frames_lost += lost
        if came or lost or not self._outgoing.is_waiting:
            self._answered_at = now
        if blames_rung:
            full_bytes = self._air.full_frame(self._scheme(now))[0]
            self._chooser.note(came, lost, (self._outgoing.confirmed - confirmed) / full_bytes)
        if not self._outgoing.is_waiting or self._outgoing.delivered > before:
            self._progress_at = now

    def _next_frame(self, size: int, now: float, has_lost_peer: bool = False) -> Frame:
        """With as much data as fits in so many bytes."""
        if self._outgoing.number == NUMBERS - 1:  # a number that came again could be replayed
            self._end_session()
        greeting = self._handshake.greet(has_lost_peer)
        room = size - HEADER_BYTES - GREETING_BYTES * bool(greeting)
        while self._queue and self._outgoing.unsent_bytes < room:
            self._queued_bytes -= len(self._queue[0])
            self._outgoing.write(self._queue.popleft())
        segments, seen = self._outgoing.next_frame(room), self._incoming
        self._frames_sent += bool(segments)
        return Frame(
            self._handshake.session,
            self._outgoing.number,
            seen.last_heard,
            seen.heard,
            seen.delivered,
            min(max(self._meter.snr_db, -99), 99) if self._hears(now) else math.nan,
            segments,
            greeting,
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
            self._with_other_key,
        )
