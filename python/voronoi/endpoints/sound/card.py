# SPDX-License-Identifier: GPL-3.0-or-later
"""A sound card through GNU Radio's Audio Sink and Source, each in a small flowgraph of its own."""

import collections
import contextlib
import math
import os
import queue
import threading
import time
from collections.abc import Iterator
from typing import Any

import numpy as np

from gnuradio import gr

from ...modem.audio import Sound
from ..sample_io import POLL_SECONDS
from .device import Device

PREFIX = "audio:"

# ALSA's queue. A short one answers sooner, and a long one outlasts the hold-ups of a busy host.
_PERIODS = 12
_SHORT_PERIOD_SECONDS, _LONG_PERIOD_SECONDS = 0.01, 0.04
# What may lie between that queue and the cable, in a sound server or in USB transfers.
_LATE_SECONDS = 0.03
_MOST_QUEUED_SECONDS = 2
# So much silence waits for the card while there is nothing else.
_SILENCE_SECONDS = 0.06
# Waking a thread costs more than the receiver's work, so it listens in long periods.
_PIECE_SECONDS, _PIECES = 0.06, 10
_MOST_UNREAD_SECONDS = 60
_STALL_SECONDS = 1.0
# After so long a card counts as unplugged, whatever the time-out.
_GONE_SECONDS = 5
# Time also passes while this process is stopped, so it first waits for the card so many times.
_LEAST_WAITS = 5
_STOP_SECONDS = 2.0
_DONE = -1


@contextlib.contextmanager
def _alsa_queue(period_seconds: float, periods: int) -> Iterator[float]:
    """For blocks that are made meanwhile. It gives the length, which the environment may set."""
    # Python cannot reach GNU Radio's preferences in any other way.
    ours = {
        "GR_CONF_AUDIO_ALSA_PERIOD_TIME": period_seconds,
        "GR_CONF_AUDIO_ALSA_NPERIODS": periods,
    }
    added = {name: str(value) for name, value in ours.items() if name not in os.environ}
    os.environ.update(added)
    try:
        yield math.prod(float(os.environ[name]) for name in ours)
    finally:
        for name in added:
            del os.environ[name]


class _Card:
    def __init__(self, device: Device, plays: bool) -> None:
        from gnuradio import audio  # it loads the system's sound libraries

        self.name = str(device)
        self._rate = rate = device.rate
        self._flowgraph = gr.top_block(catch_exceptions=True)
        self._refusal = (
            f"cannot open {self.name} at {rate:g} Hz; `{'aplay' if plays else 'arecord'} -L` lists "
            f"the devices, and one such as {PREFIX}plughw:1 takes any rate"
        )
        try:
            self._block = (audio.sink if plays else audio.source)(rate, device.name)
        except RuntimeError:
            raise OSError(self._refusal) from None
        self._chain: tuple[Any, ...] = ()
        self._moved_at = time.monotonic()

    def _start(self, *chain: Any, ports: int = 1) -> None:
        self._moved_at = time.monotonic()
        self._chain = chain  # a flowgraph does not keep its Python blocks alive
        try:
            for port in range(ports):
                chain[0].set_min_output_buffer(port, round(_MOST_QUEUED_SECONDS * self._rate))
                self._flowgraph.connect(*((block, port) for block in chain))
            self._flowgraph.start()
        except RuntimeError:
            raise OSError(self._refusal) from None

    def stalled_seconds(self) -> float:
        waited = time.monotonic() - self._moved_at
        return waited if self._chain and waited > _STALL_SECONDS else 0

    def close(self, flush: bool = True) -> None:
        """A card that has stalled may never let its thread go."""
        self._flowgraph.stop()
        waiter = threading.Thread(target=self._release, daemon=True)
        waiter.start()
        waiter.join(_STOP_SECONDS)

    def _release(self) -> None:
        self._flowgraph.wait()
        self._flowgraph.disconnect_all()
        self._chain, self._block, self._flowgraph = (), None, gr.top_block()


class _Calling(gr.sync_block):
    """A source or a sink of floats, whose work is a function's."""

    def __init__(self, work: Any, inputs: int = 0, outputs: int = 0) -> None:
        super().__init__("sound_card", [np.float32] * inputs, [np.float32] * outputs)
        self._work = work

    def work(self, input_items: list[Sound], output_items: list[Sound]) -> int:
        return int(self._work(*input_items, *output_items))


class Player(_Card):
    """From the first sound on it fills pauses with silence, so the card tells what has gone."""

    def __init__(self, device: Device, timeout: float, may_lag: bool) -> None:
        period = _LONG_PERIOD_SECONDS if may_lag else _SHORT_PERIOD_SECONDS
        with _alsa_queue(period, _PERIODS) as queue_seconds:
            super().__init__(device, plays=True)
        rate = device.rate
        self._timeout = min(timeout, _GONE_SECONDS)
        self._is_closing = False
        self._waiting: collections.deque[Sound] = collections.deque()
        self._changed = threading.Condition()
        self._taken = 0
        # These count in the stream to the card, with its silence.
        self._produced = self._consumed = self._sound_end = 0
        self._period = self._block.output_multiple()
        self._latency = round(rate * (queue_seconds + _LATE_SECONDS))
        self._block.set_max_noutput_items(max(self._period, round(period * rate)))

    def expect(self, samples: int) -> None:
        pass

    def write(self, samples: Sound) -> bool:
        if self._unplayed() > _MOST_QUEUED_SECONDS * self._rate:
            time.sleep(POLL_SECONDS / 2)
            return False
        if len(samples):
            with self._changed:
                self._waiting.append(samples)
                self._taken += len(samples)
                self._changed.notify()
            if not self._chain:
                source = _Calling(self._produce, outputs=1)
                self._start(source, self._block)
        return True

    def samples_written(self) -> int:
        """Those that have left the card."""
        return max(self._taken - self._unplayed(), 0)

    def close(self, flush: bool = True) -> None:
        self._is_closing = True
        super().close(flush)

    def _unplayed(self) -> int:
        with self._changed:
            self._look()
            if self.stalled_seconds() > self._timeout:
                raise OSError(f"{self.name} stopped playing; check its cable")
            waiting = sum(map(len, self._waiting))
            end = self._produced + waiting if waiting else self._sound_end
            return max(end + self._latency - self._consumed, 0) if end else 0

    def _look(self) -> None:
        if (
            self._produced
            and self._block
            and (consumed := self._block.nitems_read(0)) > self._consumed
        ):
            self._consumed, self._moved_at = consumed, time.monotonic()

    def _produce(self, room: Sound) -> int:
        """It waits here, since GNU Radio puts a source that gives nothing to sleep for 250 ms."""
        silence = max(round(_SILENCE_SECONDS * self._rate), 3 * self._period)
        with self._changed:
            while not self._waiting:
                self._look()
                if (lack := silence - self._produced + self._consumed) >= self._period:
                    count = min(lack, len(room))
                    room[:count] = 0
                    self._produced += count
                    return count
                if self._is_closing:
                    return _DONE
                self._changed.wait(_SILENCE_SECONDS / 4)
            sound = self._waiting.popleft()
            count = min(len(sound), len(room))
            room[:count] = sound[:count]
            if count < len(sound):
                self._waiting.appendleft(sound[count:])
            self._sound_end = self._produced = self._produced + count
            return count


class Recorder(_Card):
    """It begins with the first call of `pieces`."""

    def __init__(self, device: Device) -> None:
        with _alsa_queue(_PIECE_SECONDS, _PIECES):
            super().__init__(device, plays=False)
        # GNU Radio would join a stereo-only card's channels in integers, where 32 bits overflow.
        self._least_channels, self.channels = device.least_channels, 1 + device.is_stereo
        self.overflows = 0
        self._unread: queue.Queue[Sound] = queue.Queue(int(_MOST_UNREAD_SECONDS / _PIECE_SECONDS))

    def pieces(self, channels: int) -> Iterator[Sound]:
        """With a column for each channel. An empty one comes whenever it has waited a while."""
        if not self._chain:
            ports = max(channels, self._least_channels)
            period = self._block.output_multiple()
            sink = _Calling(self._take, inputs=ports)
            sink.set_output_multiple(round(_PIECE_SECONDS * self._rate / period) * period or period)
            self._start(self._block, sink, ports=ports)
        waits = 0
        while waits < _LEAST_WAITS or self.stalled_seconds() < _GONE_SECONDS:
            try:
                sound, waits = self._unread.get(timeout=POLL_SECONDS), 0
            except queue.Empty:
                sound, waits = np.empty((0, channels), np.float32), waits + 1
            yield sound
        raise OSError(f"{self.name} gives no sound; check its cable")

    def _take(self, *channels: Sound) -> int:
        self._moved_at = time.monotonic()
        sound = np.stack(channels[:2], axis=1)
        try:
            self._unread.put_nowait(sound)
        except queue.Full:
            self.overflows += 1
        return len(sound)
