# SPDX-License-Identifier: GPL-3.0-or-later
"""One end of the half-duplex link, with no thread, clock or flowgraph of its own."""

import math
import random
from collections import deque
from dataclasses import replace

from ..modem.profiles import DEFAULT, ProfileLike
from .air_time import AirTime
from .frames import (
    GREETING_BYTES,
    HEADER_BYTES,
    HEARD_BITS,
    OPEN,
    SEGMENT_BYTES,
    TURN_BYTES,
    Frame,
    Transmission,
    Turn,
)
from .handshake import Sender
from .session import Session
from .shared_air import SharedAir, Transmitter
from .streams import WINDOW_BYTES
from .turns import Turns

_CALL_BYTES = HEADER_BYTES + TURN_BYTES + GREETING_BYTES
# One answer must be able to name them all.
_MOST_FRAMES = HEARD_BITS - 4
# It falls silent when it has gone unanswered this often and for this long.
_MOST_MISSES, _LEAST_CALLING_SECONDS = 10, 30.0
# At a slow pace a frame outlasts the fades, so an SNR this far from the mean is a new one.
_JUMP_DB = 8
# By how many paces each further unanswered call is slower, in turn. Slow calls collide more often.
_FALLBACKS = 0, 1, 2, 0, 2


class TurnStation(Session):
    """As Station, but in bursts on one frequency. It is silent unless it has or gets packets."""

    _takes_turns = True

    def __init__(
        self,
        symbol_rate: float,
        *,
        tail: int = 0,
        shaping: str = "power",
        queue_seconds: float = 0.25,
        delay: float = 0,
        profile: ProfileLike = DEFAULT,
        transmitter: Transmitter | None = None,
        chance: random.Random | None = None,
        key: bytes = OPEN,
    ) -> None:
        air = AirTime(symbol_rate, tail, profile)
        super().__init__(air, shaping, queue_seconds, delay, key)
        transmitter = transmitter or Transmitter(lead=delay / 2)
        self._longest, self._least_queue_seconds = transmitter.longest, queue_seconds
        calls = [air.seconds(rung.name, _CALL_BYTES) for rung in self._chooser.calling_rungs]
        if self._longest < 4 * calls[0]:
            raise ValueError(
                f"the longest transmission leaves {max(self._longest, 0):.1f} s for frames, and "
                f"this link needs {4 * calls[0]:.1f} s"
            )
        calls = [seconds for seconds in calls if 4 * seconds <= self._longest]
        self._chooser.keep_paces(len(calls))
        self._slowest_pace, self._asked_pace = len(calls) - 1, 0
        self.shared_air = SharedAir(transmitter, 6 * calls[-1])
        self.turns = Turns(self.shared_air, calls, chance or random.Random())
        self._burst: deque[Transmission] = deque()
        self._first_number = 0  # of its last burst
        self._was_announced = False  # that of its last burst with data
        self._asked_at = 0.0  # first, since the peer was heard
        self._follow_turnaround()

    def _follow_turnaround(self) -> None:
        # TCP fills the queue with a whole window when a burst has been answered.
        self._queue_seconds = max(self._least_queue_seconds, 2 * self.turns.burst_seconds)
        self._patience = 2 * self.turns.burst_seconds + self.turns.timeout

    def _hears(self, now: float) -> bool:
        return self._heard_at > -math.inf and self.turns.misses < 2

    def _is_peer_quiet(self, now: float) -> bool:
        return self.turns.is_peer_quiet(now)

    def offer(self, packet: bytes, now: float) -> bool:
        self.turns.note_packet(now)
        return super().offer(packet, now)

    def note_snr(self, snr_db: float, scheme: str = "") -> None:
        """A frame that failed may have been its own, or a collision."""

    def receive(
        self, pdu: bytes, now: float, snr_db: float = math.nan, scheme: str = ""
    ) -> list[bytes]:
        """The packets that this completes, in order. Any bytes are safe to give."""
        if not (admitted := self._admit(pdu, now)):
            return []
        frame, sender = admitted
        assert frame.turn
        self._asked_pace = min(frame.turn.pace, self._slowest_pace)
        if sender is Sender.CALLER:
            self.turns.note_call(frame.turn, now)
            if not self._handshake.session:
                self._heard_at = now
                self._measure(snr_db, scheme)
            return []
        turn = frame.turn
        if self._handshake.answers_another(frame):
            turn = turn._replace(elapsed=None)
        self._measure(snr_db, scheme)
        age = frame.last_heard - self._first_number
        has_heard_all = sender is Sender.NEW_PEER or not frame.heard
        has_heard_all |= age >= 0 and bool(frame.heard >> min(age, HEARD_BITS) & 1)
        # Where even the short first frame went unanswered, the rung was not the cause.
        packets = self._take(frame, now, not (self.turns.misses and self._was_announced))
        self.turns.note_frame(turn, now, has_heard_all)
        self._follow_turnaround()
        return packets

    def _measure(self, snr_db: float, scheme: str) -> None:
        if (self._asked_pace or self.turns.pace) and abs(snr_db - self._meter.snr_db) > _JUMP_DB:
            self._meter.forget()
        self._meter.note(snr_db, scheme)

    def _has_data(self) -> bool:
        return bool(self._queue) or self._outgoing.has_news or self._outgoing.is_waiting

    def is_idle(self) -> bool:
        return not (self._handshake.session or self._has_data())

    def next_time(self, now: float) -> float:
        """When poll() will have a frame, unless something comes first."""
        if self._burst:
            return now
        full_bytes = min(self._bytes_in(self.turns.burst_seconds, now), WINDOW_BYTES)
        return self.turns.next_time(self._has_data(), self._queued_bytes >= full_bytes)

    def poll(self, now: float) -> Transmission | None:
        """A burst's frames come one after another, at once."""
        if not self._burst and now >= self.next_time(now):
            if not self.turns.is_asking:
                self._asked_at = now
            if self.turns.misses >= _MOST_MISSES and now - self._asked_at > _LEAST_CALLING_SECONDS:
                self._give_up()
            else:
                self._plan_burst(now)
        return self._burst.popleft() if self._burst else None

    def _give_up(self) -> None:
        self._dropped += len(self._queue)
        self._queue.clear()
        self._queued_bytes, self._heard_at = 0, -math.inf
        self._end_session()
        self.turns.give_up()

    def _wanted_pace(self) -> int:
        """That of the weaker direction, or slower after unanswered calls."""
        pace = max(map(self._chooser.pace_for, (self._meter.snr_db, self._peer_snr_db)))
        return min(pace + _FALLBACKS[self.turns.misses % len(_FALLBACKS)], self._slowest_pace)

    def _plan_burst(self, now: float) -> None:
        if not self._outgoing.is_waiting:
            self._progress_at = now
        is_answer = self.turns.is_asked or self._handshake.is_called
        self.turns.pace = self._wanted_pace()
        pace = self._asked_pace if is_answer else self.turns.pace
        calling = self._chooser.calling_rungs[pace]
        # After a silence, only a short call asks what has become of the data.
        if self.turns.is_asking or self._handshake.is_called or not self._is_up(now):
            planned = [(calling.name, self._next_frame(0, now, self.turns.is_asking))]
        else:
            rung = self._chooser.rung_for(self._peer_snr_db)
            first = calling if pace or rung.rate < calling.rate else rung
            planned = self._frames_with_data(first.name, rung.name, pace, now)
        self._first_number = planned[0][1].number
        times = [self._air.seconds(scheme, TURN_BYTES + frame.size) for scheme, frame in planned]
        asks, trailer = self._has_data(), self.shared_air.trailer(now)
        waited = self.turns.begin_burst(now, sum(times), asks)
        for count, (scheme, frame) in enumerate(planned, 1):
            elapsed = None if waited is None else waited + sum(times[:count])
            turn = Turn(asks, sum(times[count:]) + trailer, elapsed, self.turns.pace)
            pdu = replace(frame, turn=turn).pack(self._key)
            self._burst.append(Transmission(scheme, pdu, count == len(planned)))

    def _frames_with_data(
        self, first: str, scheme: str, pace: int, now: float
    ) -> list[tuple[str, Frame]]:
        waiting = self._queued_bytes + self._outgoing.pending_bytes(len(self._queue))
        short = self._air.bytes_within(first, self.turns.first_frame_seconds(pace))
        if _CALL_BYTES - GREETING_BYTES * self._handshake.is_confirmed + waiting <= short:
            self._was_announced &= not waiting
            return [(first, self._next_frame(short - TURN_BYTES, now))]
        self._was_announced, planned = True, [(first, self._next_frame(0, now))]
        left = min(self.turns.burst_seconds, self._longest) - self._air.seconds(first, _CALL_BYTES)
        while len(planned) < _MOST_FRAMES and (self._queue or self._outgoing.has_news):
            size = self._air.bytes_within(scheme, left)
            if size <= _CALL_BYTES + SEGMENT_BYTES:
                break
            if not (frame := self._next_frame(size - TURN_BYTES, now)).segments:
                break
            planned.append((scheme, frame))
            left -= self._air.seconds(scheme, size)
        return planned
