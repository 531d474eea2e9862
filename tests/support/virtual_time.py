# SPDX-License-Identifier: GPL-3.0-or-later
"""The simulated radio on a clock that runs as fast as the processor can."""

import heapq
import itertools
import json
import random
from dataclasses import dataclass

import numpy as np

from gnuradio.voronoi.endpoints import Endpoint
from gnuradio.voronoi.endpoints.clock import Clock
from gnuradio.voronoi.endpoints.soapy.drivers import import_soapy
from gnuradio.voronoi.link.pacer import pacer_for

_numbers = itertools.count()


class VirtualRadio(Clock):
    """The clock of a simulated device. SoapySDR gives the same device to all who name it."""

    def __init__(self, arguments):
        self.address = f"soapy:driver=voronoi_loopback,clock=virtual,n={next(_numbers)},{arguments}"
        self.device = import_soapy().Device(self.address.removeprefix("soapy:"))
        self.lateness = lambda: 0  # of a thread that wakes
        self.hold_up, self._held_up_at = 0, 0  # for how long the thread is stopped, now and then
        self.events, self.next_event = iter(()), (np.inf, None)

    def endpoint(self, rate=1e6, frequency=915e6, **settings):
        return Endpoint(self.address, rate, frequency, clock=self, **settings)

    def report(self):
        return json.loads(self.device.readSetting("report"))

    def schedule(self, events):
        """Pairs of a time and what another thread does then, in order."""
        self.events = events
        self.next_event = next(events)

    def now(self):
        now = 1e-9 * self.device.getHardwareTime()
        if self.hold_up and now > self._held_up_at + 0.0731:
            now = self._held_up_at = now + self.hold_up
            self.device.setHardwareTime(int(1e9 * now))
        return now

    def sleep(self, seconds):
        if seconds > 0:
            self.device.setHardwareTime(int(1e9 * (self.now() + seconds + self.lateness())) + 1)

    def take(self, waiting, seconds):
        now = self.now()
        if not waiting.queue:
            if self.next_event[0] > now + max(seconds, 0):
                return self.sleep(seconds)
            self.sleep(self.next_event[0] - now)
            self.next_event[1]()
            self.next_event = next(self.events)
        return waiting.get_nowait()


def frame_of(samples):
    """It ends softly and with a zero, as the modem's do."""
    frame = np.full(samples, 0.3, np.complex64)
    frame[-2:] = 0.001, 0
    return frame


def idle_traffic(rate, chance):
    """When each frame is ready, and its samples: ten greetings a second, and a ping."""
    hello, ping = frame_of(2300), frame_of(4000)
    return heapq.merge(
        ((0.5 + (0.1 + len(hello) / rate) * n, hello) for n in itertools.count()),
        ((0.5 + n + chance.random(), ping) for n in itertools.count()),
        key=lambda pair: pair[0],
    )


def loaded_traffic(rate, chance):
    """Frames back to back, as a station sends them, each after some time for its encoding."""
    frames, free_at = [frame_of(size) for size in (64_000, 64_000, 70_001, 9000)], 0.5
    while True:
        frame = chance.choice(frames)
        yield free_at + chance.uniform(0, 0.004), frame
        free_at += 1.002 * len(frame) / rate


@dataclass
class Outcome:
    frames: int
    gaps: int
    longest_delay: float  # from when a frame is ready until it begins on the air
    reported_underflows: int


def paced(arguments, traffic, rate=2e6, seconds=600, hold_up=0.004, make_pacer=pacer_for):
    """Feeds the radio as `link` does. Each frame comes in two pieces, a millisecond apart.

    The pacer's thread wakes up to half a millisecond late, and is stopped for `hold_up` about
    13 times a second.
    """
    radio, chance = VirtualRadio(arguments), random.Random(1)
    radio.lateness, radio.hold_up = lambda: 0.0005 * chance.random(), hold_up
    writer = radio.endpoint(rate, gain=0).open_writer()
    pacer, ready = make_pacer(writer, rate, radio), []

    def offers():
        for time, frame in traffic(rate, random.Random(2)):
            if time > seconds:
                break
            ready.append(time)
            yield time, lambda frame=frame: pacer.offer(frame[:1000], False)
            yield time + 0.001, lambda frame=frame: pacer.offer(frame[1000:], True)
        yield np.inf, None

    radio.schedule(offers())
    while radio.now() < seconds + 1:
        pacer.step()
    writer.close(flush=False)
    report = radio.report()
    is_whole = len(report["starts"]) == len(ready)
    delay = max(np.subtract(report["starts"], ready)) if is_whole else np.inf
    return Outcome(len(ready), report["gaps"], delay, writer.underflows)
