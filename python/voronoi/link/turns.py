# SPDX-License-Identifier: GPL-3.0-or-later
"""When an end of a half-duplex link may talk, and for how long. Times are in seconds."""

import math
import random

from .frames import Turn
from .shared_air import LONGEST_BURST_SECONDS, SharedAir

_FIRST_TURNAROUND = 1.0  # until one has been measured
_MOST_TURNAROUND = 15.0
_HOST_SECONDS = 0.05  # for the hold-ups of a busy host
# A burst is this many times as long as what a change of turns there and back wastes.
_BURST_SHARE = 6
# Packets that come in a rush have gathered after this long without another.
_GATHER_SECONDS = 0.01
_LEAST_REPLY_SECONDS = 0.025
# An answer is expected, so it does not wait longer than this for a carrier to go.
_MOST_COURTESY_SECONDS = 1.0
_MOST_BACKOFF, _LONG_BACKOFF_SECONDS = 8, 2.0

_HOLD_STEP, _MOST_HOLD = 0.05, 1.0
_ANSWERS_AT_REST = 30


class _Hold:
    """How long an answer waits, because the peer's radio is slow to listen again."""

    def __init__(self) -> None:
        self.seconds = self._last_good = 0.0
        self._misses = self._rest = 0

    def note(self, was_heard: bool) -> None:
        self._misses = 0 if was_heard else self._misses + 1
        if was_heard:
            self._last_good, self._rest = self.seconds, max(self._rest - 1, 0)
            if not self._rest:
                self.seconds = max(0.8 * self.seconds - 0.002, 0)
        elif self.seconds < self._last_good:
            self.seconds, self._rest = self._last_good, _ANSWERS_AT_REST
        elif self._misses > 1:  # one may be chance
            self.seconds = min(2 * self.seconds + _HOLD_STEP, _MOST_HOLD)


class Turns:
    """A burst that asks for an answer hands the air to the peer. Otherwise anyone may listen first.

    `calls` has the air time of a frame with no data at each pace.
    """

    def __init__(self, air: SharedAir, calls: list[float], chance: random.Random) -> None:
        self._air, self._calls, self._chance = air, calls, chance
        self.pace = 0  # that its last burst asked for
        # From the end of a burst until the beginning of an immediate answer has been decoded.
        self.turnaround = _FIRST_TURNAROUND
        self._is_measured = False
        self.is_asked = self.is_asking = False
        self.misses = 0  # bursts in a row that got no answer
        self._hold = _Hold()
        self._has_heard = False  # since its own last burst
        self._has_answered = False  # with that burst
        self._peers_burst = self._heard_at = 0.0
        self._offered_at = -math.inf
        self._call_end = math.inf  # of a call that waits for its answer
        self._call_hold = _Hold()
        self._luck = chance.random()

    def first_frame_seconds(self, pace: int) -> float:
        """No burst begins with a longer frame, so the peer soon learns how long it lasts."""
        return 1.5 * self._calls[pace]

    @property
    def _reply_seconds(self) -> float:
        """For how long an answer waits for packets to go with."""
        return max(_LEAST_REPLY_SECONDS, self._calls[0] / 2, self.turnaround / 4)

    @property
    def timeout(self) -> float:
        late = 1.5 * self.turnaround + _HOST_SECONDS
        return late + self._reply_seconds + self.first_frame_seconds(self.pace)

    @property
    def burst_seconds(self) -> float:
        """The most for the next one. An end may take as long as the other did."""
        waste = 1.5 * self.turnaround + 2 * self._calls[self.pace] + _LEAST_REPLY_SECONDS
        own = min(max(_BURST_SHARE * waste, self._peers_burst), LONGEST_BURST_SECONDS)
        return max(own, 4 * self.first_frame_seconds(self.pace))

    def note_packet(self, now: float) -> None:
        self._offered_at = now

    def note_frame(self, turn: Turn, now: float, has_heard_all: bool) -> None:
        """`has_heard_all` is whether the peer caught the beginning of this end's last burst."""
        if self._air.own_end == math.inf:
            return  # it lay in the receiver while this end began to send
        if not self._has_heard:
            self._peers_burst = turn.left
            if self._has_answered:
                self._hold.note(has_heard_all and turn.elapsed is not None)
            if turn.elapsed is not None:
                self._note_turnaround(now - self._air.own_end - turn.elapsed)
        self._air.note_frame(now, self._still_to_come(turn))
        self._has_heard, self._heard_at = True, now
        self.is_asked, self.is_asking, self.misses = turn.asks, False, 0
        self._call_end, self._call_hold = math.inf, _Hold()

    def note_call(self, turn: Turn, now: float) -> None:
        """It may be a recording, so it holds nothing up and teaches nothing about the peer."""
        if turn.asks and self._air.own_end < math.inf:
            self._call_hold.note(was_heard=False)
            self._call_end = now + self._still_to_come(turn)

    def _still_to_come(self, turn: Turn) -> float:
        # The last frame may take longer to come through the receiver than this one did.
        return turn.left and turn.left + self.turnaround / 2 + _HOST_SECONDS

    def is_peer_quiet(self, now: float) -> bool:
        return self.misses > 0 if self.is_asking else now > self._air.others_end + self.timeout

    def _note_turnaround(self, seconds: float) -> None:
        if -_HOST_SECONDS < seconds < _MOST_TURNAROUND:
            share = 1 if not self._is_measured else 0.5 if seconds > self.turnaround else 0.25
            self.turnaround += share * (max(seconds, 0) - self.turnaround)
            self._is_measured = True

    def next_time(self, has_data: bool, has_full_burst: bool) -> float:
        answer = self._call_end + max(self._call_hold.seconds, self._reply_seconds)
        courtesy = min(self._air.carrier_end, answer + _MOST_COURTESY_SECONDS)
        return min(max(answer, courtesy), self._own_time(has_data, has_full_burst))

    def _own_time(self, has_data: bool, has_full_burst: bool) -> float:
        air = self._air
        if self.is_asked:
            start = air.others_end + self._hold.seconds
            wanted = air.others_end + self._reply_seconds
            if has_data:
                gathered = max(self._offered_at, self._heard_at) + _GATHER_SECONDS
                wanted = start if has_full_burst else min(wanted, gathered)
            courtesy = min(air.carrier_end, start + _MOST_COURTESY_SECONDS)
            return max(start, wanted, courtesy, air.own_end)
        if not (has_data or self.is_asking):
            return math.inf
        # After a stranger's signal, both ends may be waiting, so they must not start together.
        scatter = self._luck * self.turnaround
        if self._has_heard:
            start = air.others_end + self._hold.seconds
            is_strange = air.carrier_end > start + _MOST_COURTESY_SECONDS
            return max(start, air.own_end, air.carrier_end + scatter * is_strange)
        # After a burst that asks for nothing, the peer still has the first chance.
        wait = self.turnaround + _HOST_SECONDS
        if self.is_asking:
            most = max(_MOST_BACKOFF / 2**self.pace * self.timeout, _LONG_BACKOFF_SECONDS)
            wait = self.timeout + self._luck * min(2 ** min(self.misses, 16) * self.timeout, most)
        # The carrier may be the peer's, whose frame is still on its way through the receiver.
        return max(air.own_end + wait, air.carrier_end + _HOST_SECONDS + scatter)

    def begin_burst(self, now: float, seconds: float, asks: bool) -> float | None:
        """Returns how long it has kept the peer waiting on purpose, if it has heard that."""
        is_called = now >= self._call_end
        since = self._call_end if is_called else self._air.others_end + self._hold.seconds
        self.misses += self.is_asking and not is_called
        self._has_answered, self._has_heard = self._has_heard or is_called, False
        self._call_end = math.inf
        self.is_asked, self.is_asking = False, asks
        self._luck = self._chance.random()
        self._air.begin_burst(now, seconds)
        return max(now - since, 0) if self._has_answered else None

    def give_up(self) -> None:
        self.is_asking, self.misses = False, 0
