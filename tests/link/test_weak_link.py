# SPDX-License-Identifier: GPL-3.0-or-later
"""The half-duplex link on `hf`, far below the noise, in simulated time."""

import dataclasses
import math

import pytest
from one_frequency import VOICE, Frequency
from weak_hf import Ionosphere

from gnuradio import voronoi
from gnuradio.voronoi.link.turn_station import TurnStation

HF = dataclasses.replace(VOICE, profile=voronoi.profile("hf", 2400), senses_carrier=False)


def pair(kind=Frequency, longest=math.inf, **options):
    transmitter = dataclasses.replace(HF.transmitter, longest=longest)

    def station(radio, chance):
        return TurnStation(2400, profile=radio.profile, transmitter=transmitter, chance=chance)

    return kind(station, [HF, HF], **options)


def seconds_for(air, size):
    start = air.now
    air.offer(0, size)
    air.run(600, until=lambda: air.got[1] == air.accepted[0])
    assert air.got[1] == air.accepted[0]
    return air.now - start


def test_through_the_modem_it_connects_at_minus_5_db_climbs_and_falls_back():
    air = pair(Ionosphere, snr_db=lambda *_: -5)
    assert seconds_for(air, 100) < 200
    air.snr_db = lambda *_: 20
    assert min(seconds_for(air, 1500) for _ in range(3)) < 8
    air.snr_db = lambda *_: -5
    assert seconds_for(air, 100) < 300


def test_at_a_good_snr_the_first_contact_takes_short_calls():
    assert seconds_for(pair(), 100) < 10


@pytest.mark.parametrize("snrs_db", [(-4, -4), (-4, 20), (20, -4), (1, 1)])
def test_each_end_waits_for_the_others_slow_frames(snrs_db):
    air = pair(snr_db=lambda _, sender: snrs_db[sender])
    seconds_for(air, 100)
    count = air.collisions()
    air.run(1500, flooding=(0, 1))
    assert air.collisions() == count and min(map(len, air.got)) >= 3


def test_it_falls_back_no_further_than_the_longest_transmission_allows():
    air = pair(longest=12, snr_db=lambda *_: -4)
    air.offer(0, 100)
    air.run(600)
    assert air.stations[0].is_idle() and max(b.end - b.start for b in air.bursts) < 4
