# SPDX-License-Identifier: GPL-3.0-or-later
"""The full-duplex link in simulated time."""

import dataclasses
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from two_frequencies import NEEDS, RATE, Pair

from gnuradio import voronoi
from gnuradio.voronoi.link import frames
from gnuradio.voronoi.link.station import Station
from gnuradio.voronoi.link.streams import WINDOW_BYTES


def stream_rate(snr_db):
    modem = voronoi.modem_tx(voronoi.fastest_reliable_scheme(snr_db, modem=True))
    return 8 * modem.frame_bytes * 2 * RATE / modem.frame_samples


@pytest.mark.parametrize("snr_db", [2, 12, 30])
def test_it_comes_up_by_itself_and_fills_the_channel(snr_db):
    pair = Pair(lambda *_: snr_db)
    pair.run(0.2)
    assert all(end.status(pair.now).is_up for end in pair.ends)
    assert pair.bit_rate(4) > 0.88 * stream_rate(snr_db)


@pytest.mark.parametrize("snr_db", range(3, 36, 4))
def test_its_rung_is_one_that_works_and_is_near_the_best_that_does(snr_db):
    pair = Pair(lambda *_: snr_db)
    pair.run(1.5, flooding=[0])
    status = pair.ends[0].status(pair.now)
    assert status.frames_sent > 30 and status.frames_lost <= 1
    assert snr_db - 2 < NEEDS[status.scheme] < snr_db


def test_a_lone_packet_goes_at_once():
    pair = Pair()
    pair.run(0.55)
    pair.offer(0, 84)
    pair.run(0.02)
    assert pair.got[1] == pair.accepted[0]


@pytest.mark.parametrize("loss", [0.1, 0.4])
def test_packets_leave_in_order_and_once_whatever_is_lost(loss):
    pair = Pair(loss=loss)
    for _ in range(60):
        for end in (0, 1):
            for _ in range(pair.random.randrange(8)):
                pair.offer(end, pair.random.choice([4, 84, 1500, 9000]))
        pair.run(0.05)
    pair.run(8)
    assert pair.got == pair.accepted[::-1]
    assert pair.ends[0].status(pair.now).frames_lost > 0


def test_it_follows_the_snr_down_and_up():
    def snr_db(now, _=0):
        return 8 + 22 * abs(now - 10) / 10

    pair = Pair(snr_db)
    best = sum(stream_rate(snr_db(second + 0.5)) for second in range(10)) / 10
    assert pair.bit_rate(20) > 0.85 * best
    assert pair.got[1] == pair.accepted[0][: len(pair.got[1])]


def test_each_direction_has_its_own_rung():
    pair = Pair(lambda _, sender: [25, 6][sender])
    pair.run(1)
    forth, back = (end.status(pair.now) for end in pair.ends)
    assert forth.bit_rate > 7e6 and back.bit_rate < 2e6
    assert (forth.peer_snr_db, forth.snr_db) == pytest.approx((25, 6), abs=0.3)


def test_losses_that_the_snr_does_not_show_bring_the_rate_down():
    pair = Pair(hidden_db=5)
    pair.run(2, flooding=[0])
    assert pair.bit_rate(4) > 0.65 * stream_rate(15)


@pytest.mark.parametrize("senders", [[0], [1], [0, 1]])
@pytest.mark.parametrize("seconds", [3, 20])
def test_after_an_outage_traffic_flows_again_and_nothing_is_missing(senders, seconds):
    pair = Pair(lambda now, sender: -9 if 1 < now < 1 + seconds and sender in senders else 20)
    pair.run(1 + seconds, flooding=[0])
    assert not pair.ends[0].status(pair.now).is_up
    assert pair.bit_rate(1) > 0.6 * stream_rate(20)
    assert pair.got[1] == pair.accepted[0][: len(pair.got[1])]


@pytest.mark.parametrize("ends", [[0], [1], [0, 1]])
def test_after_a_restart_traffic_flows_again_and_nothing_comes_twice(ends):
    pair = Pair()
    pair.run(1, flooding=[0, 1])
    for end in ends:
        pair.restart(end)
    pair.run(0.3)
    assert pair.bit_rate(1) > 0.6 * stream_rate(20)
    assert all(got == sorted(set(got)) for got in pair.got)


def test_an_end_that_hears_only_itself_stays_down():
    end = Station(RATE)
    for tick in range(20):
        if sent := end.poll(tick / 10):
            end.note_snr(30)
            end.receive(sent.pdu, tick / 10)
    assert not end.status(2).is_up


def test_the_queue_is_bounded_and_drops_are_counted():
    pair = Pair()
    taken = sum(pair.offer(0) for _ in range(1000))
    assert not (pair.ends[0].offer(b"", 0) or pair.ends[1].offer(bytes(65_536), 0))
    assert 10 < taken < 30 and pair.ends[0].status(0).packets_dropped == 1001 - taken


def words(bits):
    return st.integers(0, 2**bits - 1) | st.integers(0, 300_000) | st.integers(0, 40)


FORGERIES = st.fixed_dictionaries(
    {},
    optional={
        **{name: words(32) for name in ("number", "last_heard", "delivered")},
        **{name: words(64) for name in ("session", "heard")},
        "greeting": st.builds(frames.Greeting, words(64), words(64)),
        "snr_db": st.sampled_from([math.nan, -327.0, 327.0]),
        "segments": st.lists(st.tuples(words(64), st.binary(max_size=40)), max_size=3).map(tuple),
    },
)


@settings(max_examples=30, deadline=None)
@given(st.lists(FORGERIES, min_size=1, max_size=4), st.binary(max_size=60), st.booleans())
def test_it_recovers_from_any_frame(forgeries, noise, continues_stream):
    pair = Pair(lambda *_: 4)
    pair.run(0.3, flooding=[0, 1])
    true = frames.unpack(pair.ends[0].poll(pair.now + 1).pdu)
    pair.now += 1
    if continues_stream:
        forgeries[0]["segments"] = ((pair.ends[1]._incoming.delivered, noise + b"?"),)
    for changes in forgeries:
        pdu = dataclasses.replace(true, **changes).pack(pair.key)
        for given_bytes in pdu, pdu[:-1], pdu + noise, noise:
            pair.ends[1].receive(given_bytes, pair.now)
    pair.run(7, flooding=[0, 1])
    before = list(map(len, pair.got))
    pair.run(0.5, flooding=[0, 1])
    assert all(len(got) > count for got, count in zip(pair.got, before, strict=True))


@pytest.mark.parametrize("size", [1, 60_000])
def test_frames_behind_a_gap_cannot_fill_the_memory(size):
    pair = Pair()
    pair.run(0.3)
    true = frames.unpack(pair.ends[0].poll(pair.now + 1).pdu)
    for count in range(300):
        segments = tuple((1 + count + n, bytes(size)) for n in range(64 if size == 1 else 1))
        forged = dataclasses.replace(true, number=true.number + count, segments=segments)
        pair.ends[1].receive(forged.pack(pair.key), pair.now)
    held = pair.ends[1]._incoming._held
    assert 50 < len(held) <= 8192 and sum(len(data) for _, data in held) < 1.1 * WINDOW_BYTES


def test_a_lone_packet_goes_at_once_and_a_rush_shares_a_frame():
    pair = Pair()
    pair.run(1)
    station, now = pair.ends[0], pair.now
    assert station.offer(b"lone", now) and b"lone" in station.poll(now).pdu
    for index in range(3):
        assert station.offer(b"rush", now := now + 0.001)
        assert station.poll(now) is None, index
    assert station.poll(now + 0.005).pdu.count(b"rush") == 3
