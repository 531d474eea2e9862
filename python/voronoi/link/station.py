# SPDX-License-Identifier: GPL-3.0-or-later
"""One end of the full-duplex link, with no thread, clock or flowgraph of its own."""

import math
from collections import deque

from ..modem.profiles import DEFAULT, ProfileLike
from .access import Access, Backlog
from .air_time import AirTime
from .frames import HEADER_BYTES, HEARD_BITS, OPEN
from .frames import Transmission as Transmission
from .handshake import Sender
from .session import LinkStatus as LinkStatus
from .session import Session

_FRAME_SECONDS = 0.03  # what a full frame should take, if the modem has such a frame
_HELLO_SECONDS = 0.1


class Station(Session):
    """Times are in seconds. `tail` is modem_tx's, and `delay` is that of the radio's queue.

    `access` says when it sends. `symbol_rate` is the bandwidth.
    """

    _takes_turns = False

    def __init__(
        self,
        symbol_rate: float,
        *,
        tail: int = 0,
        shaping: str = "power",
        queue_seconds: float = 0.25,
        delay: float = 0,
        access: Access | None = None,
        profile: ProfileLike = DEFAULT,
        key: bytes = OPEN,
    ) -> None:
        air = AirTime(symbol_rate, tail, profile, _FRAME_SECONDS)
        super().__init__(air, shaping, queue_seconds, delay, key)
        self._chooser.keep_paces(1)
        slowest = self._chooser.ladder[0].name
        frame_seconds = air.full_frame(slowest)[1]
        self._queue_seconds = max(queue_seconds, 2 * frame_seconds)
        self._hello_seconds = max(_HELLO_SECONDS, 4 * air.seconds(slowest, HEADER_BYTES))
        self._patience = 4 * self._hello_seconds + 4 * frame_seconds + 2 * delay
        self._access = access or Access()
        self._probed_at = 0.0
        self._failures: deque[tuple[float, str]] = deque(maxlen=HEARD_BITS)

    def _hears(self, now: float) -> bool:
        return now - self._heard_at < self._patience

    def _is_peer_quiet(self, now: float) -> bool:
        return now - self._heard_at > self._patience / 2

    def offer(self, packet: bytes, now: float) -> bool:
        if is_taken := super().offer(packet, now):
            self._access.note_packet(now, is_first=len(self._queue) == 1)
        return is_taken

    def note_snr(self, snr_db: float, scheme: str = "") -> None:
        """Of a frame that failed. It may be another link's, until the peer's numbers skip one."""
        if math.isfinite(snr_db):
            self._failures.append((snr_db, scheme))

    def receive(
        self, pdu: bytes, now: float, snr_db: float = math.nan, scheme: str = ""
    ) -> list[bytes]:
        """The packets that this completes, in order. Any bytes are safe to give."""
        if not (admitted := self._admit(pdu, now)):
            return []
        frame, sender = admitted
        if sender is not Sender.PEER or frame.segments:
            self._access.owe_reply(now, is_urgent=sender is not Sender.PEER)
        if sender is Sender.CALLER and self._handshake.session:
            return []
        skipped = frame.number - self._incoming.last_heard - 1 if sender is Sender.PEER else 0
        # Where a PDU has lost its metadata on the way, the last report stands for it.
        count = skipped + math.isnan(snr_db)
        while len(self._failures) > count:
            self._failures.popleft()
        for report in [*self._failures, (snr_db, scheme)]:
            self._meter.note(*report)
        self._failures.clear()
        if sender is Sender.CALLER:
            self._heard_at = now
            return []
        return self._take(frame, now)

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
        has_room = self._is_up(now) and not must_probe
        size = self._air.full_frame(scheme)[0] * has_room
        frame = self._next_frame(size, now, has_lost_peer=not self._hears(now))
        pdu = frame.pack(self._key)
        self._probed_at = self._probed_at if frame.segments else now
        is_drained = not (self._queue or self._outgoing.has_news)
        self._access.note_sent(now, len(pdu), self._air.seconds(scheme, len(pdu)), is_drained)
        return Transmission(scheme, pdu)
