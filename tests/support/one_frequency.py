# SPDX-License-Identifier: GPL-3.0-or-later
"""Stations on one frequency, in simulated time. What overlaps on the air is lost."""

import functools
import heapq
import itertools
import math
import random
from dataclasses import dataclass

from gnuradio import voronoi
from gnuradio.voronoi.link.shared_air import Transmitter
from gnuradio.voronoi.modem.profiles import signal_of


@dataclass(frozen=True)
class Radio:
    """Times are in seconds. A station is told only of the lead, the tail and the callsign."""

    profile: object
    lead: float
    tail: float
    latency: float  # from the air to the station
    recovery: float = 0  # for which it stays deaf after a burst
    callsign: float = 0  # after the first burst
    senses_carrier: bool = True
    hears_itself: bool = False

    @property
    def transmitter(self):
        return Transmitter(self.lead, self.tail, self.callsign, reports_ends=True)


VOICE = Radio(voronoi.profile("ssb", 2400), lead=0.35, tail=0.15, latency=0.25)
FAST = Radio(voronoi.profile("direct", 1e5), lead=0.03, tail=0.02, latency=0.02)


@functools.cache
def needed_snr_db(profile, scheme):
    """A TNC may be given a rung that the profile would not choose."""
    return profile.needed_snr_db().get(scheme, voronoi.scheme(scheme).needed_snr_db + 1)


@dataclass
class Burst:
    sender: int
    start: float
    end: float = math.inf


class Frequency:
    """`snr_db(now, sender)` is the path's, and `drops(now, sender)` loses further frames."""

    def __init__(self, make_station, radios, seed=1, snr_db=lambda *_: 20, drops=lambda *_: False):
        self.radios, self.snr_db, self.drops = radios, snr_db, drops
        self.now, self.chance, self._make = 0.0, random.Random(seed), make_station
        self.stations = [self._make(radio, self.chance) for radio in radios]
        self.got, self.accepted = [[] for _ in radios], [[] for _ in radios]
        self.bursts, self._events, self._order = [], [], itertools.count()
        self._carriers = [0] * len(radios)
        self.recording = []
        self.on_packet = lambda index, packet: None

    def restart(self, index):
        self.stations[index] = self._make(self.radios[index], self.chance)

    def offer(self, index, size=1500):
        packet = next(self._order).to_bytes(4, "big").ljust(size, b".")
        if is_taken := self.stations[index].offer(packet, self.now):
            self.accepted[index].append(packet)
        return is_taken

    def at(self, time, action, *arguments):
        heapq.heappush(self._events, (time, next(self._order), action, arguments))

    def run(self, seconds, flooding=(), until=lambda: False):
        stop = self.now + seconds
        while self.now < stop and not until():
            for index, station in enumerate(self.stations):
                while index in flooding and self.offer(index):
                    pass
                if self._carriers[index] and self.radios[index].senses_carrier:
                    station.shared_air.note_carrier(self.now, True)
                if sent := station.poll(self.now):
                    self._send(index, sent)
            times = [station.next_time(self.now) for station in self.stations]
            self.now = max(min(*times, *(e[0] for e in self._events[:1]), stop), self.now + 1e-6)
            while self._events and self._events[0][0] <= self.now:
                *_, action, arguments = heapq.heappop(self._events)
                action(*arguments)

    def collisions(self):
        return sum(a.end > b.start for a, b in itertools.pairwise(self.bursts))

    def occupy(self, seconds):
        """A stranger's signal."""
        self.bursts.append(Burst(-1, self.now, self.now + seconds))
        self._announce(self.bursts[-1])

    def _send(self, index, sent):
        radio, station = self.radios[index], self.stations[index]
        before, after = getattr(station, "margins", lambda: (0, 0))()
        is_first = not any(burst.sender == index for burst in self.bursts)
        burst, time = Burst(index, self.now), self.now + radio.lead + before
        self.bursts.append(burst)
        while sent:
            self.recording.append(sent.pdu)
            symbols = signal_of(radio.profile).pdu_symbols(sent.scheme, len(sent.pdu))
            start, time = time, time + symbols / radio.profile.bandwidth_hz
            for other, listener in enumerate(self.radios):
                if other != index or radio.hears_itself:
                    self.at(time + listener.latency, self._arrive, other, burst, start, time, sent)
            sent = None if sent.ends_burst else station.poll(self.now)
        burst.end = time + after + radio.tail + radio.callsign * is_first
        self.at(burst.end, lambda: station.shared_air.note_burst_end(self.now))
        self._announce(burst)

    def _announce(self, burst):
        for index, radio in enumerate(self.radios):
            if index != burst.sender:
                self.at(burst.start + radio.latency, self._sense, index, 1)
                self.at(burst.end + radio.latency, self._sense, index, -1)

    def _sense(self, index, change):
        self._carriers[index] += change
        if not self._carriers[index]:
            self.stations[index].shared_air.note_carrier(self.now, False)

    def _arrive(self, index, burst, start, end, sent):
        radio = self.radios[index]
        for other in self.bursts[-8:]:
            deaf = radio.recovery * (other.sender == index)
            if other is not burst and other.start < end and start < other.end + deaf:
                return
        snr_db = 40 if index == burst.sender else self.snr_db(self.now, burst.sender)
        snr_db = self.heard_at(radio, sent, snr_db)
        if snr_db is not None and not self.drops(self.now, burst.sender):
            for packet in self.stations[index].receive(sent.pdu, self.now, snr_db):
                self.got[index].append(packet)
                self.on_packet(index, packet)

    def heard_at(self, radio, sent, snr_db):
        """The SNR that the receiver reports, or None if it loses the frame."""
        needed_db = needed_snr_db(radio.profile, sent.scheme)
        # The shortest frames go on a slow rung, whatever the station's.
        return snr_db if snr_db >= min(needed_db, 1.5 if len(sent.pdu) < 50 else math.inf) else None
