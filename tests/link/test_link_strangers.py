# SPDX-License-Identifier: GPL-3.0-or-later
"""Other links, other keys and recordings, in simulated time, in full and half duplex."""

import dataclasses
import random
import time
from pathlib import Path

import pytest
from one_frequency import FAST, VOICE, Frequency
from two_frequencies import RATE, Pair

import pmt
from gnuradio import voronoi
from gnuradio.voronoi import _native
from gnuradio.voronoi.cli.link import status_line
from gnuradio.voronoi.link import frames, streams
from gnuradio.voronoi.link.station import Station
from gnuradio.voronoi.link.turn_station import TurnStation

KEY = b"shared"


def full_duplex(key=KEY):
    """At a low SNR, there are few packets to simulate."""
    air = Pair(lambda *_: 5, key=key)
    air.stations, air.chance, air.step = air.ends, air.random, 0.03
    return air


def half_duplex(key=KEY, radio=FAST):
    def station(radio, chance):
        options = {"profile": radio.profile, "transmitter": radio.transmitter, "chance": chance}
        return TurnStation(radio.profile.bandwidth_hz, key=key, **options)

    air = Frequency(station, [radio] * 2)
    air.step = 0.3
    return air


each_kind = pytest.mark.parametrize("link", [full_duplex, half_duplex])
each_key = pytest.mark.parametrize("key", [KEY, frames.OPEN], ids=["keyed", "open"])


def talk(air, steps, played=()):
    """Each end gets a packet now and then, and hears some of what is `played`, weakly."""
    for _ in range(steps):
        air.offer(air.chance.randrange(2), 300)
        for index, station in enumerate(air.stations if played else ()):
            station.note_snr(-2)
            air.got[index] += station.receive(air.chance.choice(played), air.now, 0)
        air.run(air.step)


def cut_off(air, steps):
    before, end = air.snr_db, air.now + steps * air.step
    air.snr_db = lambda now, sender: -9 if now < end else before(now, sender)


def with_a_past(air):
    """After outages and a restart of each end, it has sent every kind of frame."""
    for end in 0, 1:
        talk(air, 10)
        cut_off(air, 25)
        talk(air, 30)
        air.restart(end)
    talk(air, 40)
    air.run(40 * air.step)
    for packets in *air.got, *air.accepted:
        packets.clear()
    return air


def dropped(air):
    return [station.status(air.now).packets_dropped for station in air.stations]


def only_greetings(recording):
    return [pdu for pdu in recording if frames.unpack(pdu).greeting]


@each_kind
@each_key
@pytest.mark.parametrize("select", [list, only_greetings])
@pytest.mark.parametrize("source", ["its own past", "another link"])
def test_what_is_played_costs_no_packet_even_in_an_outage(link, key, select, source):
    air = with_a_past(link(key))
    played = select((air if source == "its own past" else with_a_past(link(key))).recording)
    before = dropped(air)
    talk(air, 30, played)
    cut_off(air, 25)
    talk(air, 60, played)
    air.run(60 * air.step)
    assert air.got == air.accepted[::-1] and dropped(air) == before and all(air.got)


@each_key
def test_a_weak_link_nearby_changes_nothing_that_a_full_duplex_end_sends(key):
    def outcome(played):
        air = Pair(key=key)
        air.run(0.3)
        for count in range(50):
            for end in air.ends if played else ():
                end.note_snr(1), end.receive(played[count], air.now, 2)
            air.run(0.02, flooding=[0])
        return [end.status(air.now) for end in air.ends]

    assert outcome(with_a_past(full_duplex(key)).recording) == outcome([])


@each_kind
@pytest.mark.parametrize("end", [0, 1])
def test_an_end_that_starts_again_takes_nothing_from_a_recording_and_still_joins(link, end):
    air = with_a_past(link())
    played = list(air.recording)
    air.restart(end)
    for pdu in played:
        assert air.stations[end].receive(pdu, air.now, 20) == []
    assert not air.stations[end].status(air.now).is_up
    talk(air, 60, played)
    air.run(60 * air.step)
    assert air.got[1 - end] == air.accepted[end] != []
    assert air.got[end][-10:] == air.accepted[1 - end][-10:]


@each_kind
def test_an_end_whose_every_frame_comes_back_never_joins_itself(link):
    station = link().stations[0]
    for tick in range(200):
        station.offer(b"mine", now := tick / 10)
        if sent := station.poll(now):
            if link is half_duplex:
                station.shared_air.note_burst_end(now)
            assert not station.receive(sent.pdu, now, 20) and not frames.unpack(sent.pdu).session


@each_kind
def test_a_recording_does_not_keep_a_dead_link_up(link):
    air = with_a_past(link())
    cut_off(air, 1000)
    talk(air, 60, list(air.recording))
    assert not any(station.status(air.now).is_up for station in air.stations)


@each_kind
@pytest.mark.parametrize("seed", range(6))
def test_after_any_restarts_and_losses_it_flows_and_what_is_missing_was_counted(link, seed):
    air, chance, offered = link(), random.Random(seed), 0
    air.loss, air.drops = 0.2, lambda *_: chance.random() < air.loss
    for _ in range(24):
        for _ in range(chance.randrange(8)):
            air.offer(0, chance.choice([84, 3000]))
            offered += 1
        air.run(air.step * chance.choice([0.1, 1, 5, 20]))
        if chance.random() < 0.4:
            air.restart(1)
    air.loss = 0
    air.run(200 * air.step)
    assert air.got[1] == sorted(set(air.got[1]))
    assert offered - len(air.got[1]) <= dropped(air)[0] < offered
    air.offer(1), air.run(20 * air.step), air.offer(0), air.run(20 * air.step)
    assert [got[-1] for got in air.got] == [sent[-1] for sent in air.accepted[::-1]]


@each_kind
def test_exactly_the_packets_that_go_with_a_session_are_counted(link):
    air = link()
    air.offer(0), air.run(30 * air.step)
    air.restart(1)
    air.offer(0, 50), air.offer(0, 50), air.run(100 * air.step)
    assert air.got[1] == air.accepted[0][:1] and dropped(air) == [2, 0]


def test_a_half_duplex_end_that_gives_up_counts_every_packet():
    air = half_duplex()
    air.offer(0), air.run(10)
    cut_off(air, 1000)
    air.offer(0), air.run(1), air.offer(0), air.run(200)
    assert air.stations[0].is_idle() and dropped(air) == [2, 0]


def test_a_voice_station_that_starts_again_needs_only_one_call():
    air = half_duplex(radio=VOICE)
    air.offer(0, 84), air.run(15)
    air.restart(0)
    count = len(air.bursts)
    air.offer(0, 84), air.run(15)
    assert air.got[1] == air.accepted[0] and len(air.bursts) == count + 4


@each_kind
@pytest.mark.parametrize(
    ("key", "words"), [(b"other", ["another key"] * 2), (frames.OPEN, ["no key", "a key"])]
)
def test_a_station_with_another_key_cannot_join_and_is_named_once(link, key, words, caplog):
    air = link()
    air.stations[1] = link(key).stations[1]
    talk(air, 60)
    assert air.got == [[], []] and len(caplog.messages) == 2
    assert all(f"a station with {kind} is heard" in caplog.text for kind in words)
    status = air.stations[0].status(air.now)
    assert "another key" in status_line(status, status, 1)


def test_no_bit_of_a_frame_can_be_changed():
    air = full_duplex()
    air.run(0.5)
    air.offer(0, 20)
    pdu = air.ends[0].poll(air.now + 0.05).pdu
    for bit in range(8 * len(pdu)):
        changed = (int.from_bytes(pdu, "big") ^ 1 << bit).to_bytes(len(pdu), "big")
        assert air.ends[1].receive(changed, air.now) == []
    assert air.ends[1].receive(pdu, air.now) == air.accepted[0]


def test_an_earlier_release_is_named_and_not_let_in(caplog):
    station = Station(RATE)
    stored = Path(__file__).parents[1] / "stored/0.2.0/link.frame"
    assert station.receive(stored.read_bytes(), 0) == [] and "upgrade it" in caplog.text


def test_a_session_ends_before_its_frame_numbers_do():
    air = full_duplex()
    air.run(0.5)
    air.ends[0]._outgoing.number = frames.NUMBERS - 3
    air.run(1.5), air.offer(0), air.run(0.1)
    assert air.got[1] == air.accepted[0]


def test_streams_go_on_past_4_gib():
    sender, receiver = streams.OutgoingStream(), streams.IncomingStream()
    sender.delivered = sender._sent = receiver.delivered = (1 << 32) - 5
    for packet in b"across", b"beyond":
        sender.write(packet)
        segments = sender.next_frame(100)
        frame = frames.Frame(1, sender.number, 0, 0, 0, 0, segments)
        assert receiver.take(frames.unpack(frame.pack(KEY))) == [packet]
        answer = dataclasses.replace(frame, delivered=receiver.delivered)
        sender.acknowledge(frames.unpack(answer.pack(KEY)))
        assert not (sender.is_waiting or sender.undelivered_packets)


@pytest.mark.parametrize("metadata", [{"snr_db": 20.0}, {}])
def test_the_block_takes_a_decoded_frames_snr_from_its_pdu_or_else_its_report(metadata):
    controller, peer = voronoi.link_controller(RATE), Station(RATE)
    station = controller._station

    def hear(pdu, snr_db):
        controller.take_status(pmt.to_pmt({"snr_db": snr_db, "locked": True}))
        controller.take_pdus(pmt.cons(pmt.to_pmt(metadata), pmt.cdr(_native.pdu_of(pdu))))

    hear(peer.poll(0).pdu, 20.0)
    peer.receive(station.poll(time.monotonic()).pdu, 1, 20)
    hear(peer.poll(2).pdu, 20.0)
    hear(Station(RATE).poll(0).pdu, 3.0)
    peer.poll(3)  # it is lost
    hear(peer.poll(4).pdu, 20.0)
    assert (station._meter.snr_db == 20) == bool(metadata) and station._meter.snr_db > 3
