# SPDX-License-Identifier: GPL-3.0-or-later
"""Feeds a transmitter in real time: frames when there are any, and silence between them."""

import math
import queue
import threading
from typing import Protocol

import numpy as np

from ..endpoints.clock import HOST_CLOCK, Clock
from ..endpoints.sample_io import NO_SAMPLES, POLL_SECONDS, Samples, SampleWriter

_TICK_SECONDS = 0.005
_MOST_WAITING_PIECES = 64

# A metered target gets silence a little too slowly, so that no queue grows behind a clock that is
# slower than ours.
_SILENCE_SLOWDOWN = 1.0005
# A short hold-up of the thread is made up for, and a long one is a gap on the air.
_CATCH_UP_SECONDS = 0.04

# A radio's queue is kept this long, for the hold-ups of a busy host.
RESERVE_SECONDS = 0.02
# When its length has become this uncertain, it is left to run empty between two frames.
_MOST_DOUBT_SECONDS = 0.01


class BurstOwner(Protocol):
    def margins(self) -> tuple[float, float]: ...
    def claim_air_to_sign_off(self) -> bool: ...
    def note_burst_end(self) -> None: ...


class Pacer:
    """Its thread runs while it is entered. Times are the clock's, in seconds.

    With an `owner`, a whole burst takes the place of a frame.
    """

    delay = 0.0  # for which samples are usually held back
    _least_lead = 0.0

    def __init__(self, rate: float, clock: Clock) -> None:
        self._rate, self._clock = rate, clock
        self._tick = math.ceil(_TICK_SECONDS * rate)
        self._waiting: queue.Queue[tuple[Samples, bool]] = queue.Queue(_MOST_WAITING_PIECES)
        self.is_sending = False
        self.owner: BurstOwner | None = None
        self._stopped = threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self.error: Exception | None = None

    def __enter__(self) -> "Pacer":
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stopped.set()
        self._thread.join()

    def offer(self, samples: Samples, ends_frame: bool = True) -> bool:
        """False if they must be offered again. No silence follows until a frame has ended."""
        try:
            self._waiting.put((samples.copy(), ends_frame), timeout=POLL_SECONDS)
        except queue.Full:
            return False
        return True

    def step(self) -> None:
        """Plays what has been offered or the silence that is due, or waits a while for either."""
        due = math.inf if self.is_sending else self._silence_due()
        if piece := self._clock.take(self._waiting, min(due - self._clock.now(), POLL_SECONDS)):
            samples, ends_frame = piece
            is_first, self.is_sending = not self.is_sending, True
            if is_first and self.owner:
                self._play_for(max(self.owner.margins()[0], self._least_lead))
            self._play(samples)
            if ends_frame and self.owner:
                self._play_for(self.owner.margins()[1])
                self._end_burst()
                self.owner.note_burst_end()
            self.is_sending = not ends_frame
        elif self._clock.now() >= due:
            self._play_silence()

    def _play_for(self, seconds: float) -> None:
        silence = np.zeros(self._tick, np.complex64)
        for _ in range(0 if self._stopped.is_set() else round(seconds * self._rate / self._tick)):
            self._play(silence)

    def _end_burst(self) -> None:
        raise NotImplementedError

    def _run(self) -> None:
        try:
            while not self._stopped.is_set():
                self.step()
        except Exception as error:
            self.error = error

    def _silence_due(self) -> float:
        raise NotImplementedError

    def _play(self, samples: Samples) -> None:
        raise NotImplementedError

    def _play_silence(self) -> None:
        raise NotImplementedError


class _MeteringPacer(Pacer):
    """For a target with no clock, which gets its samples as they would be on the air."""

    def __init__(self, writer: SampleWriter, rate: float, clock: Clock) -> None:
        super().__init__(rate, clock)
        self._writer = writer
        self._played_at = -math.inf  # when all that has been written will have left

    def _silence_due(self) -> float:
        return self._played_at

    def _play(self, samples: Samples, slowdown: float = 1) -> None:
        for first in range(0, len(samples), self._tick):
            piece = samples[first : first + self._tick]
            self._clock.sleep(self._played_at - self._clock.now())
            while not self._stopped.is_set() and not self._writer.write_or_drop(piece):
                pass
            if self._stopped.is_set():
                return
            start = max(self._played_at, self._clock.now() - _CATCH_UP_SECONDS)
            self._played_at = start + slowdown * len(piece) / self._rate

    def _play_silence(self) -> None:
        self._play(np.zeros(self._tick, np.complex64), _SILENCE_SLOWDOWN)

    def _end_burst(self) -> None:
        """Silence goes on, since these samples stand for the air itself."""
        self._clock.sleep(self._played_at - self._clock.now())


class _BurstPacer(Pacer):
    """For a target with a clock, which gets each frame at once and nothing between bursts."""

    # It plays while the modem encodes the next frame.
    _least_lead = RESERVE_SECONDS

    def __init__(self, writer: SampleWriter, rate: float, clock: Clock) -> None:
        super().__init__(rate, clock)
        self._writer = writer
        self.delay = RESERVE_SECONDS + writer.block_samples / rate

    def step(self) -> None:
        super().step()
        is_owed = (callsign := self._writer.callsign) and callsign.is_owed
        if is_owed and self.owner and self.owner.claim_air_to_sign_off():
            self.is_sending = True
            while not (self._stopped.is_set() or self._writer.sign_off()):
                pass
            self.owner.note_burst_end()
            self.is_sending = False

    def _silence_due(self) -> float:
        return math.inf

    def _play(self, samples: Samples) -> None:
        # Writing nothing succeeds once all whole blocks are in the queue.
        for piece in samples, NO_SAMPLES:
            while not (self._stopped.is_set() or self._writer.write(piece)):
                pass

    def _end_burst(self) -> None:
        while not (self._stopped.is_set() or self._writer.end_burst()):
            pass


class _QueueingPacer(_BurstPacer):
    """For a target with a clock, which gets each frame at once behind a reserve of samples.

    No driver says how long its queue is. So silence is given as if the radio's clock were fast,
    and the reserve never drains. What that piles up is shed by a rest, after which the length is
    known again. A queue that is shorter than the reserve is simply kept full.
    """

    def __init__(self, writer: SampleWriter, rate: float, clock: Clock) -> None:
        super().__init__(writer, rate, clock)
        self._reserve = math.ceil(RESERVE_SECONDS * rate)

    def step(self) -> None:
        if self._writer.samples_written() == 0:
            self._pad(self._reserve)
        super().step()

    def _silence_due(self) -> float:
        # The end of a frame that is short of a whole block is pushed out early, to be safe.
        reserves = 2 if self._writer.samples_held() else 1
        return self._writer.empty_from - reserves * RESERVE_SECONDS

    def _play_silence(self) -> None:
        writer = self._writer
        must_rest = writer.empty_by - writer.empty_from > _MOST_DOUBT_SECONDS
        self._pad(0 if must_rest or writer.samples_held() else self._tick)
        if must_rest:
            writer.expect_underflow()
            self._clock.sleep(writer.empty_by - self._clock.now())
            self._pad(self._reserve)

    def _pad(self, least: int) -> None:
        """Silence, up to the end of a block."""
        writer = self._writer
        end = writer.samples_written() + writer.samples_held() + least
        self._play(np.zeros(least + -end % writer.block_samples, np.complex64))


def pacer_for(
    writer: SampleWriter, rate: float, clock: Clock = HOST_CLOCK, in_bursts: bool = False
) -> Pacer:
    """`rate` is for a target that has none of its own."""
    clocked = _BurstPacer if in_bursts else _QueueingPacer
    kind = clocked if writer.block_samples else _MeteringPacer
    return kind(writer, writer.rate or rate, clock)
