# SPDX-License-Identifier: GPL-3.0-or-later
"""The half-duplex link in simulated time, with collisions and lost answers."""

import dataclasses
import hmac
import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from modem_helpers import noise
from one_frequency import FAST, VOICE, Frequency

from gnuradio.voronoi.link import frames
from gnuradio.voronoi.link.carrier import CarrierSense
from gnuradio.voronoi.link.shared_air import Transmitter
from gnuradio.voronoi.link.station import Station
from gnuradio.voronoi.link.turn_station import TurnStation


def station_for(radio, chance, **changes):
    transmitter = dataclasses.replace(radio.transmitter, **changes)
    band = radio.profile.bandwidth_hz
    return TurnStation(band, profile=radio.profile, transmitter=transmitter, chance=chance)


def pair(radio=FAST, other=None, **options):
    return Frequency(station_for, [radio, other or radio], **options)


def joined(*radios, **options):
    air = pair(*radios, **options)
    air.offer(0, 84)
    air.run(60)
    assert air.got[1] == air.accepted[0]
    return air


def shares(air, seconds, flooding=(0,), snr_db=20):
    """What each end gets, over the bare rate of the advised rung."""
    before = [sum(map(len, got)) for got in air.got]
    air.run(seconds, flooding)
    path = air.radios[0].profile
    most = path.fastest_scheme(snr_db).rate * path.bandwidth_hz * seconds / 8
    return [(sum(map(len, got)) - old) / most for got, old in zip(air.got, before, strict=True)]


def test_it_is_silent_until_it_has_a_packet_and_again_afterwards():
    air = pair(VOICE)
    air.run(1000)
    assert not air.bursts and air.stations[0].is_idle()
    air.offer(1)
    air.run(1000)
    # A call, its answer, the packet and its acknowledgement.
    assert [burst.sender for burst in air.bursts] == [1, 0, 1, 0] and air.got[0] == air.accepted[1]


def test_a_ping_over_voice_radios_takes_one_burst_each_way():
    air = joined(VOICE)
    air.on_packet = lambda index, _: index and air.at(air.now + 0.002, air.offer, 1, 84)
    start, count = air.now, len(air.bursts)
    air.offer(0, 84)
    air.run(10, until=lambda: air.got[0])
    assert air.now - start < 2.7 and len(air.bursts) == count + 2


@pytest.mark.parametrize(("radio", "seconds"), [(FAST, 20), (VOICE, 300)])
def test_one_flow_fills_the_channel_and_two_share_it(radio, seconds):
    air = joined(radio)
    assert shares(air, seconds)[1] > (0.62 if radio is VOICE else 0.65)
    forth, back = shares(air, seconds, (0, 1))
    assert forth + back > 0.7 and forth == pytest.approx(back, rel=0.15)
    assert air.collisions() == 0


def test_unlike_radios_get_like_shares():
    forth, back = shares(joined(FAST, dataclasses.replace(FAST, lead=0.15)), 40, (0, 1))
    assert forth == pytest.approx(back, rel=0.2)


@pytest.mark.parametrize("lead", [0.005, 0.3, 3])
def test_it_learns_the_turnaround(lead):
    air = joined(FAST, dataclasses.replace(FAST, lead=lead, senses_carrier=False))
    count = air.collisions()
    air.run(20 * lead + 3, flooding=[0])
    assert air.stations[0].turns.turnaround == pytest.approx(lead + 0.02, abs=0.05)
    assert air.collisions() == count


@pytest.mark.parametrize("recovery", [0.1, 0.5])
def test_answers_wait_for_a_radio_that_is_slow_to_listen_again(recovery):
    air = joined(dataclasses.replace(FAST, recovery=recovery), FAST)
    assert shares(air, 60)[1] > 0.6


@pytest.mark.parametrize("senses_carrier", [True, False])
def test_two_that_begin_at_once_collide_and_get_through(senses_carrier):
    for seed in range(10):
        air = pair(dataclasses.replace(VOICE, senses_carrier=senses_carrier), seed=seed)
        for _ in range(2):
            count = air.collisions()
            air.offer(0), air.offer(1)
            air.run(200)
            assert air.collisions() > count and air.got == air.accepted[::-1]


def test_a_long_burst_is_respected_even_where_its_level_does_not_show():
    air = joined(dataclasses.replace(VOICE, senses_carrier=False))
    for _ in range(8):
        air.offer(0)
    air.at(air.now + 2, air.offer, 1)
    air.run(60)
    assert air.collisions() == 0 and air.got == air.accepted[::-1]


def test_it_waits_for_a_stranger_and_for_a_callsign():
    air = pair(dataclasses.replace(VOICE, callsign=4, senses_carrier=True))
    air.occupy(8)
    air.at(1, air.offer, 0)
    air.run(100)
    assert air.collisions() == 0 and len(air.bursts) == 5 and air.got[1]


@pytest.mark.parametrize("losses", [(0, 0.5), (0.3, 0.3)])
def test_packets_leave_in_order_and_once_whatever_is_lost(losses):
    chance = random.Random(2)
    air = pair(drops=lambda _, sender: chance.random() < losses[sender])
    for _ in range(60):
        for _ in range(chance.randrange(5)):
            air.offer(chance.randrange(2), chance.choice([4, 84, 1500, 9000]))
        air.run(chance.choice([0.01, 0.2, 2]))
    air.run(200)
    assert air.got == air.accepted[::-1] and air.collisions() and air.bursts[-1].end < air.now - 60


def test_a_lost_acknowledgement_costs_a_call_and_not_the_data_again():
    air = joined(VOICE)
    start, count = air.now, len(air.bursts)
    air.drops = lambda now, sender: sender == 1 and len(air.bursts) == count + 2
    air.offer(0, 9000)
    air.run(100)
    assert air.got[1] == air.accepted[0] and air.stations[0].status(air.now).frames_lost == 0
    assert len(air.bursts) == count + 4 and air.bursts[-1].end < start + 17.5


def test_it_waits_for_a_last_frame_that_is_slow_to_decode():
    air = joined(dataclasses.replace(FAST, senses_carrier=False))
    station, receive = air.stations[1], air.stations[1].receive

    def late(pdu, now, snr_db):
        if frames.unpack(pdu).turn.left:
            return receive(pdu, now, snr_db)
        air.at(now + 0.06, lambda: receive(pdu, air.now, snr_db))
        return []

    station.receive, count = late, len(air.bursts)
    air.offer(0, 9000)
    air.run(10)
    assert len(air.bursts) == count + 2 and station.status(air.now).bytes_received == 9084


def test_it_ignores_its_own_signal():
    loud = dataclasses.replace(FAST, hears_itself=True)
    air = joined(loud, snr_db=lambda *_: 8)
    assert shares(air, 10, snr_db=8)[1] > 0.65 and not air.got[0]
    assert air.stations[0].status(air.now).snr_db == 8


def test_each_direction_follows_its_snr():
    air = joined(snr_db=lambda now, sender: 10 if sender else 28 if now < 65 else 6)
    assert shares(air, 5, snr_db=28)[1] > 0.6
    air.run(5, flooding=[0])
    assert shares(air, 10, snr_db=6)[1] > 0.5
    assert air.stations[1].status(air.now).peer_snr_db == 10


@pytest.mark.parametrize("ends", [[0], [1], [0, 1]])
@pytest.mark.parametrize("flooding", [[0], [0, 1]])
def test_after_a_restart_traffic_flows_again_and_nothing_comes_twice(ends, flooding):
    air = joined()
    air.run(1.3, flooding)
    for end in ends:
        air.restart(end)
    air.run(8, flooding)
    assert sum(shares(air, 5, flooding)) > 0.6
    assert all(got == sorted(set(got)) for got in air.got)


def test_it_outlasts_a_short_outage_but_does_not_call_for_ever():
    air = joined(snr_db=lambda now, _: -9 if 60 < now < 70 or 100 < now < 1000 else 20)
    air.offer(0)
    air.run(40)
    assert air.got[1] == air.accepted[0]
    air.offer(0)
    air.run(900)
    assert air.bursts[-1].end < 160 and air.stations[0].is_idle()
    air.offer(0)
    air.run(5)
    assert air.got[1] == [*air.accepted[0][:2], air.accepted[0][3]]


def test_no_burst_passes_the_longest_transmission():
    air = Frequency(lambda radio, chance: station_for(radio, chance, longest=5), [VOICE] * 2)
    air.run(60, flooding=[0])
    assert 4.5 < max(burst.end - burst.start for burst in air.bursts) <= 5.5 and air.got[1]
    with pytest.raises(ValueError, match="longest transmission"):
        TurnStation(2400, transmitter=Transmitter(longest=1))


def test_the_two_kinds_of_link_ignore_each_other_and_say_so(caplog):
    full, half = Station(1e5), TurnStation(1e5)
    half.offer(b"x", 0)
    hello, call = full.poll(0).pdu, half.poll(0).pdu
    full.receive(call, 0), half.receive(hello, 0)
    assert frames.unpack(full.poll(1).pdu).greeting.echo == 0
    assert caplog.text.count("--half-duplex") == 2


@settings(max_examples=12)
@given(st.binary(min_size=4, max_size=4), st.integers(0, 42), st.binary(max_size=8))
def test_it_recovers_from_any_frame(times, place, damage):
    air = joined(snr_db=lambda *_: 4)
    air.offer(0, 84)
    true = air.stations[0].poll(air.now).pdu[:-8]
    air.stations[0].shared_air.note_burst_end(air.now)
    for body in true[:33] + times + true[37:], true[:place] + damage + true[place + len(damage) :]:
        pdu = body + hmac.digest(b"", body, "sha256")[:8]
        for given_bytes in pdu, pdu[:place], damage:
            air.stations[1].receive(given_bytes, air.now)
    for _ in range(2):  # the first packets may go with the session
        air.offer(0), air.offer(1)
        air.run(100)
    assert [got[-1] for got in air.got] == [sent[-1] for sent in air.accepted[::-1]]


class TestCarrierSense:
    @staticmethod
    def busy_shares(*stretches, is_sending=lambda: False):
        """For stretches of (seconds, power) at 2400 symbols a second."""
        reports, shares = [], []
        sense = CarrierSense(2400, 2, reports.append, is_sending)
        for seed, (seconds, power) in enumerate(stretches):
            for piece in (noise(4800 * seconds, power, seed) + 0.3).reshape(-1, 200):
                sense.write(piece)
            shares.append(np.mean(reports[1:]))
            reports.clear()
        return shares

    @pytest.mark.parametrize("floor", [0, 1e-6, 1e-2])
    def test_it_tells_a_signal_from_noise_and_dc(self, floor):
        signal = max(4 * floor, 1e-8)
        first, quiet, loud, after = self.busy_shares(
            (1, floor), (30, floor), (10, signal), (5, floor)
        )
        assert 0.1 < first < 0.4 and quiet == after == 0 and loud == 1

    def test_noise_that_has_risen_for_good_does_not_block_it_for_good(self):
        assert self.busy_shares((1, 1e-6), (26, 1e-3), (5, 1e-3))[-1] == 0

    def test_a_short_quieting_does_not_make_the_noise_a_signal(self):
        assert self.busy_shares((2, 1e-2), (1, 1e-6), (2, 1e-2))[-1] == 0

    def test_samples_that_are_no_numbers_do_no_harm(self):
        assert self.busy_shares((1, 1e-4), (1, np.nan), (1, np.inf), (2, 1e-4))[-1] < 0.1
