# SPDX-License-Identifier: GPL-3.0-or-later
"""Two full-duplex ends in simulated time, over an air that loses what the real modem loses."""

import heapq
import itertools
import json
import random
from pathlib import Path

from gnuradio.voronoi.link.station import Station
from gnuradio.voronoi.modem.profiles import Profile, signal_of

RATE = 1e6
# From the real modem, by `tools/measure/run packets`.
NEEDS = json.loads(Path(__file__).with_name("measured_rungs.json").read_text())
HEADER_ALONE = "a link's header alone"


class Pair:
    """`snr_db(now, sender)` is what the other end reports, and `hidden_db` what it misses."""

    def __init__(self, snr_db=lambda *_: 20, loss=0, hidden_db=0, key=b"shared"):
        self.ends, self.got = [Station(RATE, key=key) for _ in range(2)], [[], []]
        self.key, self.recording = key, []
        self.snr_db, self.loss, self.hidden_db = snr_db, loss, hidden_db
        self.now, self.random = 0.0, random.Random(1)
        self._air, self._free, self._order = [], [0, 0], itertools.count()
        self.accepted = [[], []]

    def restart(self, index):
        self.ends[index] = Station(RATE, key=self.key)

    def offer(self, end, size=1500):
        packet = next(self._order).to_bytes(4, "big").ljust(size, b".")
        if taken := self.ends[end].offer(packet, self.now):
            self.accepted[end].append(packet)
        return taken

    def run(self, seconds, flooding=()):
        stop = self.now + seconds
        while self.now < stop:
            for index, end in enumerate(self.ends):
                while index in flooding and self.offer(index):
                    pass
                if sent := end.poll(self.now):
                    self.recording.append(sent.pdu)
                    air_time = (
                        signal_of(Profile("direct")).pdu_symbols(sent.scheme, len(sent.pdu)) / RATE
                    )
                    self._free[index] = max(self._free[index], self.now + 0.002) + air_time
                    assert self._free[index] < self.now + 0.05, "a backlog is growing"
                    heapq.heappush(
                        self._air, (self._free[index] + 0.01, index, sent.scheme, sent.pdu)
                    )
            times = [end.next_time(self.now) for end in self.ends] + [e[0] for e in self._air[:1]]
            self.now = max(min(*times, stop), self.now + 1e-6)
            while self._air and self._air[0][0] <= self.now:
                self._arrive(*heapq.heappop(self._air)[1:])

    def _arrive(self, sender, scheme, pdu):
        snr_db = self.snr_db(self.now, sender) + self.random.gauss(0, 0.1)
        needed_db = NEEDS[HEADER_ALONE] if len(pdu) < 42 else NEEDS[scheme] + self.hidden_db
        if snr_db > needed_db and self.random.random() >= self.loss:
            self.got[1 - sender] += self.ends[1 - sender].receive(pdu, self.now, snr_db)
        elif snr_db > NEEDS[HEADER_ALONE] - 0.5:
            self.ends[1 - sender].note_snr(snr_db)

    def bit_rate(self, seconds):
        before = len(self.got[1])
        self.run(seconds, flooding=[0])
        return 8 * 1500 * (len(self.got[1]) - before) / seconds
