# SPDX-License-Identifier: GPL-3.0-or-later
"""The link's choice of rung on fading paths, in simulated time."""

import functools
import heapq
import math

import numpy as np
import pytest

from gnuradio import voronoi
from gnuradio.voronoi.link.adaptation import SnrMeter
from gnuradio.voronoi.link.station import Station
from gnuradio.voronoi.modem.profiles import signal_of

PATH = voronoi.profile("multipath", 1.25e6)
SIGNAL = signal_of(PATH)
SECONDS, STEP = 10, 0.001
# On EVA, the modem's frames arrive when their SNR is this far above their rung's.
LOSS_DB = 1.5


class Eva:
    """A frame's SNR is that of the Rayleigh channel with the capacity of its true cells."""

    def __init__(self, doppler_hz, seed, mean_db):
        rate = PATH.bandwidth_hz
        channel = voronoi.channels.Multipath("eva", rate, doppler_hz)
        times = np.arange(0, SECONDS + 1, STEP)
        gains = channel.response(times * rate, np.linspace(-0.5, 0.5, 12) * rate, seed)
        snrs = abs(gains) ** 2 * 10 ** (mean_db(times)[:, None] / 10)
        self._capacities = np.log1p(snrs).mean(axis=1)

    def snr_db(self, start, end):
        cells = self._capacities[int(start / STEP) : int(end / STEP) + 1]
        return 10 * math.log10(math.expm1(cells.mean())) + 2.5


RUNG_DB = {rung.name: rung.snr_db + LOSS_DB for rung in SIGNAL.rungs()}


@functools.cache
def full_frame(name):
    size = SIGNAL.pdu_bytes_in(name, 64_000)
    return size, SIGNAL.pdu_symbols(name, size) / PATH.bandwidth_hz


def best_fixed_rate(air, since=0):
    size, seconds = full_frame("fading-4.75")
    starts = np.arange(since, SECONDS, seconds)
    snrs = np.array([air.snr_db(start, start + seconds) for start in starts])
    per_bit = 8 * size / seconds / 4.75
    return max(per_bit * r.rate * np.mean(snrs > RUNG_DB[r.name]) for r in SIGNAL.rungs())


def link_rate(airs, since=0):
    """One end floods, and the other answers every second packet, as TCP does."""
    ends = [Station(PATH.bandwidth_hz, profile=PATH) for _ in airs]
    now, flying, free_at, count, counted = 0.0, [], [0, 0], 0, 0
    while now < SECONDS:
        while ends[0].offer(bytes(1500), now):
            pass
        for index, end in enumerate(ends):
            if sent := end.poll(now):
                start = max(free_at[index], now)
                seconds = SIGNAL.pdu_symbols(sent.scheme, len(sent.pdu)) / PATH.bandwidth_hz
                free_at[index] = start + seconds
                snr_db = airs[index].snr_db(start, start + seconds)
                heapq.heappush(flying, (start + seconds + 0.02, index, snr_db, sent))
        now = max(min(*(e.next_time(now) for e in ends), *(f[0] for f in flying)), now + 1e-6)
        while flying and flying[0][0] <= now:
            _, index, snr_db, sent = heapq.heappop(flying)
            if snr_db <= (3 if len(sent.pdu) < 60 else RUNG_DB[sent.scheme]):
                ends[1 - index].note_snr(snr_db)
            else:
                for _ in ends[1 - index].receive(sent.pdu, now, snr_db) * (index == 0):
                    count, counted = count + 1, counted + (now > since)
                    if count % 2:
                        ends[1].offer(bytes(52), now)
    return 8 * 1500 * counted / (SECONDS - since)


@pytest.mark.parametrize("doppler_hz", [0, 5, 70])
def test_on_eva_it_comes_near_the_best_fixed_rung(doppler_hz):
    airs = [Eva(doppler_hz, seed, lambda times: 25 + 0 * times) for seed in (1, 2)]
    assert link_rate(airs, since=2) > 0.8 * best_fixed_rate(airs[0], since=2)


@pytest.mark.parametrize(("before", "after"), [(28, 12), (12, 28)])
def test_it_follows_a_step_of_the_mean(before, after):
    airs = [Eva(70, seed, lambda times: np.where(times < 3, before, after)) for seed in (3, 4)]
    assert link_rate(airs, since=7) > 0.7 * best_fixed_rate(airs[0], since=7)


def test_greetings_do_not_hide_what_full_frames_have_shown():
    """Their own distortion keeps them near 20 dB."""
    meter = SnrMeter(PATH)
    for snr_db, scheme in [(28, "fading-6.08")] * 5 + [(20, "fading-0.42-2048")] * 100:
        meter.note(snr_db, scheme)
    assert meter.snr_db == 28
    for _ in range(100):
        meter.note(9, "fading-0.42-2048")
    assert meter.snr_db < 10


def test_the_scatter_of_short_frames_does_not_ratchet_a_steady_snr_up():
    meter = SnrMeter(voronoi.profile("ssb", 2400))
    for snr_db in 20 * [22.3, 24]:
        meter.note(snr_db, "fading-4.06-512")
    assert meter.snr_db == pytest.approx(23.2, abs=0.3)
    meter.note(19, "fading-0.62-512")  # whose peaks are cut hard
    assert meter.snr_db > 23
