# SPDX-License-Identifier: GPL-3.0-or-later
"""One end of the link, with no thread, clock or flowgraph of its own."""

import math
import secrets
from collections import deque
from dataclasses import dataclass

from ..modem.profiles import ProfileLike, as_profile, signal_of
from . import frames
from .access import Access, Backlog, FullDuplexAccess
from .adaptation import RungChooser, SnrMeter
from .frames import HEADER_BYTES, Frame
from .streams import MAX_PACKET_BYTES, BrokenStream, IncomingStream, OutgoingStream

_FRAME_SECONDS = 0.03  # what a full frame should take, if the modem has such a frame
_HELLO_SECONDS = 0.1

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


@dataclass(frozen=True)
class Transmission:
    scheme: str
    pdu: bytes


class Station:
    """Times are in seconds. `tail` is modem_tx's, and `delay` is that of the radio's queue.

    It decides what to send, and `access` when. With a `profile`, `symbol_rate` is its bandwidth.
    """

    def __init__(
        self,
        symbol_rate: float,
        *,
        tail: int = 0,
        shaping: str = "power",
        queue_seconds: float = 0.25,
        delay: float = 0,
        access: Access | None = None,
        profile: ProfileLike = None,
    ) -> None:
        for name, value in ("symbol_rate", symbol_rate), ("queue_seconds", queue_seconds):
            if not 0 < value < math.inf:
                raise ValueError(f"{name} must be a positive number, not {value}")
        if not (tail >= 0 and 0 <= delay < math.inf):
            raise ValueError(f"tail and delay cannot be negative, as in {tail} and {delay}")
        self._symbol_rate, self._tail = symbol_rate, tail
        profile = as_profile(profile)
        profile = profile and profile.at(symbol_rate, sps=1)
        self._signal = signal_of(profile)
        self._chooser, self._meter = RungChooser(shaping, profile), SnrMeter(profile)
        self._full_frames: dict[str, tuple[int, float]] = {}
        slowest, traits = self._chooser.ladder[0].name, self._signal.traits
        wanted = max(_FRAME_SECONDS * symbol_rate, traits.short_frame_symbols)
        self._frame_symbols = round(min(wanted, traits.long_frame_symbols))
        # A profile's prefixes and pilots can make a frame far longer than its payload.
        frame_seconds = (
            self._full_frame(slowest)[1] if profile else self._frame_symbols / symbol_rate
        )
        self._queue_seconds = max(queue_seconds, 2 * frame_seconds)
        hello_symbols = self._signal.pdu_symbols(slowest, HEADER_BYTES) + tail
        self._hello_seconds = max(_HELLO_SECONDS, 4 * hello_symbols / symbol_rate)
        self._patience = 4 * self._hello_seconds + 4 * frame_seconds + 2 * delay
        self._access = access or FullDuplexAccess()

        self._queue: deque[bytes] = deque()
        self._queued_bytes = 0
        self._ids: deque[int] = deque(maxlen=4)  # its own, the newest last
        self._begin_session()
        self._peer, self._peer_snr_db = 0, math.nan
        self._heard_at = -math.inf
        self._progress_at = self._answered_at = self._probed_at = 0.0
        self._frames_sent = self._frames_lost = self._dropped = 0
        self._bytes_sent = self._bytes_received = 0

    def _begin_session(self) -> None:
        """What was under way may have arrived, so it is dropped, lest it come twice."""
        self._ids.append(1 + secrets.randbelow((1 << 32) - 1))
        self._outgoing, self._incoming = OutgoingStream(), IncomingStream()
        self._is_joined = False  # the peer has named this session's id

    def prepare(self) -> None:
        """Builds every rung now, so that none is built while a frame waits."""
        for rung in self._chooser.ladder:
            self._full_frame(rung.name)

    def _full_frame(self, scheme: str) -> tuple[int, float]:
        """Its bytes and its seconds."""
        if scheme not in self._full_frames:
            size = self._signal.pdu_bytes_in(scheme, self._frame_symbols)
            self._full_frames[scheme] = size, self._air_time(scheme, size)
        return self._full_frames[scheme]

    def _air_time(self, scheme: str, size: int) -> float:
        # A little long, so that a transmitter with a slow clock gathers no backlog.
        return 1.002 * (self._signal.pdu_symbols(scheme, size) + self._tail) / self._symbol_rate

    def _hears(self, now: float) -> bool:
        return now - self._heard_at < self._patience

    def _is_up(self, now: float) -> bool:
        return self._is_joined and self._hears(now) and not math.isnan(self._peer_snr_db)

    def _scheme(self, now: float) -> str:
        return self._chooser.rung_for(self._peer_snr_db if self._is_up(now) else math.nan).name

    def offer(self, packet: bytes, now: float) -> bool:
        """False if the packet was dropped: the queue is full, or it is empty or too long."""
        size, seconds = self._full_frame(self._scheme(now))
        limit = min(
            max(self._queue_seconds * size / seconds, _LEAST_QUEUE_BYTES), _MOST_QUEUE_BYTES
        )
        if self._queued_bytes >= limit or not 0 < len(packet) <= MAX_PACKET_BYTES:
            self._dropped += 1
            return False
        self._access.note_packet(now, is_first=not self._queue)
        self._queue.append(packet)
        self._queued_bytes += len(packet)
        self._bytes_sent += len(packet)
        return True

    def note_drops(self, count: int) -> None:
        self._dropped += count

    def note_snr(self, snr_db: float, scheme: str = "") -> None:
        """Of each frame that the modem has seen, decoded or not."""
        self._meter.note(snr_db, scheme)

    def receive(self, pdu: bytes, now: float) -> list[bytes]:
        """The packets that this completes, in order. Any bytes are safe to give."""
        frame = frames.unpack(pdu)
        if frame is None or frame.sender in self._ids:
            return []
        was_up = self._is_up(now)
        if frame.sender != self._peer:
            # A new id of its own makes the peer start again too, whoever caused this.
            if self._is_joined:
                self._begin_session()
            self._peer = frame.sender
            self._access.owe_reply(now, is_urgent=True)
        self._heard_at = now
        if frame.peer != self._ids[-1]:
            return []
        if not self._is_joined:
            self._access.owe_reply(now, is_urgent=True)
        self._is_joined, self._peer_snr_db = True, frame.snr_db
        self._acknowledge(frame, was_up, now)
        if frame.segments:
            self._access.owe_reply(now, is_urgent=False)
        try:
            packets = self._incoming.take(frame)
        except BrokenStream:
            self._begin_session()
            return []
        self._bytes_received += sum(map(len, packets))
        return packets

    def _acknowledge(self, frame: Frame, was_up: bool, now: float) -> None:
        before, confirmed = self._outgoing.delivered, self._outgoing.confirmed
        came, lost = self._outgoing.acknowledge(frame)
        self._frames_lost += lost
        if came or lost or not self._outgoing.is_waiting:
            self._answered_at = now
        if was_up:
            full_bytes = self._full_frame(self._scheme(now))[0]
            self._chooser.note(came, lost, (self._outgoing.confirmed - confirmed) / full_bytes)
        else:
            self._chooser.forget()
        if not (was_up and self._outgoing.is_waiting and self._outgoing.delivered == before):
            self._progress_at = now
        elif now - self._progress_at > 10 * self._patience:
            # Only a forged frame can leave two ends that hear each other stuck.
            self._begin_session()

    def next_time(self, now: float) -> float:
        """When poll() will have a frame, unless something comes first."""
        # A frame with no data tells the peer that the last one with data is missing.
        pause = self._hello_seconds / (3 if self._outgoing.is_waiting else 1)
        return self._access.next_time(now, self._backlog(now), pause)

    def _backlog(self, now: float) -> Backlog:
        if self._is_up(now) and self._outgoing.has_news:
            return Backlog.UNFINISHED
        if self._is_up(now) and self._queue and not self._outgoing.unsent_bytes:
            return Backlog.NEW_PACKETS
        return Backlog.NOTHING

    def poll(self, now: float) -> Transmission | None:
        if now < self.next_time(now):
            return None
        scheme = self._scheme(now)
        # If no frame with data gets through, one without must, or nobody learns of the losses.
        must_probe = now - max(self._answered_at, self._probed_at) > self._patience / 3
        room = (
            self._full_frame(scheme)[0] - HEADER_BYTES if self._is_up(now) and not must_probe else 0
        )
        while self._queue and self._outgoing.unsent_bytes < room:
            self._queued_bytes -= len(self._queue[0])
            self._outgoing.write(self._queue.popleft())
        segments = self._outgoing.next_frame(room)
        seen = self._incoming
        snr_db = min(max(self._meter.snr_db, -99), 99) if self._hears(now) else math.nan
        pdu = Frame(
            self._ids[-1],
            self._peer,
            self._outgoing.number,
            seen.last_heard,
            seen.heard,
            seen.delivered,
            snr_db,
            segments,
        ).pack()

        self._frames_sent += bool(segments)
        self._probed_at = self._probed_at if segments else now
        is_drained = not (self._queue or self._outgoing.has_news)
        self._access.note_sent(now, len(pdu), self._air_time(scheme, len(pdu)), is_drained)
        return Transmission(scheme, pdu)

    def status(self, now: float) -> LinkStatus:
        scheme, is_up = self._scheme(now), self._is_up(now)
        size, seconds = self._full_frame(scheme)
        return LinkStatus(
            is_up,
            scheme,
            8 * size / seconds * is_up,
            self._meter.snr_db if self._hears(now) else math.nan,
            self._peer_snr_db if is_up else math.nan,
            self._frames_sent,
            self._frames_lost,
            self._dropped,
            self._bytes_sent,
            self._bytes_received,
        )
