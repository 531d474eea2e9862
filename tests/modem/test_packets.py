# SPDX-License-Identifier: GPL-3.0-or-later
"""PDUs and tagged streams through the modem, and changes while it runs."""

import itertools

import numpy as np
import pytest
from flow import wait_until
from modem_helpers import (
    QUICK,
    Inlet,
    Reception,
    byte_source,
    modulate,
    pdu,
    random_bytes,
    run,
    running,
    waiting,
    with_noise,
)

import pmt
from gnuradio import blocks, gr, voronoi
from gnuradio import pdu as gr_pdu
from gnuradio.voronoi import _native
from gnuradio.voronoi.channels import Radio
from gnuradio.voronoi.modem.profiles import Profile, signal_of

RUNG = "ladder-5.66"


def tag(offset, key, value):
    return gr.python_to_tag({"offset": offset, "key": pmt.intern(key), "value": pmt.to_pmt(value)})


def packets_of(samples):
    return [data.tobytes() for _, data in Reception(samples).pdus]


def test_a_ping_is_short_and_as_robust_as_its_length_allows():
    scheme, ping = voronoi.fastest_reliable_scheme(18), random_bytes(84)
    samples, _ = waiting(voronoi.modem_tx(scheme, tail=0), [pdu(ping)])
    assert len(samples) <= 2 * 1200
    assert packets_of(Radio().apply(samples, 6, seed=1)) == [ping]


@pytest.mark.parametrize("name", [RUNG, "ladder-1.20", "trellis-9-reliable", "qam-16-reliable"])
def test_a_pdu_of_any_size_works_where_its_scheme_does_and_takes_no_longer(name):
    scheme = voronoi.scheme(name)
    needed_db = voronoi.schemes.advice.working_snr_db(scheme)
    for size in (1, 300, 1500, 5000, scheme.payload_bytes - 200):
        samples, _ = waiting(voronoi.modem_tx(scheme, tail=0), [pdu(random_bytes(size))])
        ((metadata, data),) = Reception(Radio().apply(samples, needed_db + 0.5, seed=size)).pdus
        assert data.tobytes() == random_bytes(size)
        assert (
            voronoi.schemes.advice.working_snr_db(voronoi.scheme(metadata["scheme"])) <= needed_db
        )
        assert (
            len(samples)
            == 2 * signal_of(Profile("direct")).pdu_symbols(name, size)
            <= len(modulate(data, name, tail=0))
        )


def test_no_rung_that_works_there_is_shorter():
    usable = [
        r for r in _native.ladder_rungs() if r.snr_db + 0.4 <= voronoi.scheme(RUNG).needed_snr_db
    ]
    for size in range(1, 30_000, 397):
        least = min(
            -(-size // (int(r.rate * r.frame_samples / 8) - 120 * (r.frame_samples > 2048) - 6))
            * r.frame_samples
            for r in usable
        )
        assert (
            signal_of(Profile("direct")).pdu_symbols(RUNG, size)
            <= (626 + least * 32 / 31) * 29 / 28
        )


@pytest.mark.parametrize("how", ["pdus", "length_tag"])
def test_waiting_packets_share_frames_and_come_out_separately(how):
    packets = [random_bytes(1500, n) for n in range(100)]
    sender = voronoi.modem_tx(RUNG, length_tag="len" if how == "length_tag" else None)
    if how == "pdus":
        samples, _ = waiting(sender, map(pdu, packets))
    else:
        sink = blocks.vector_sink_c()
        run(
            byte_source(b"".join(packets), tags=[tag(1500 * n, "len", 1500) for n in range(100)]),
            sender,
            sink,
        )
        samples = np.array(sink.data(), np.complex64)
    received = Reception(samples)
    assert [data.tobytes() for _, data in received.pdus] == packets
    assert [at for at, key, _ in received.tags if key == "packet_len"] == [*range(0, 150_000, 1500)]
    assert 150_000 / len(samples) > 0.85 * sender.frame_bytes / sender.frame_samples


def test_a_frame_holds_a_limited_number_of_packets():
    samples, _ = waiting(voronoi.modem_tx(RUNG), [pdu(b"x")] * 5000)
    assert np.bincount(Reception(samples).numbers).tolist() == [4096, 904]


def test_a_lost_block_costs_only_its_own_packets():
    packets = [random_bytes(1500, n) for n in range(59)]
    samples, _ = waiting(voronoi.modem_tx(RUNG, tail=0), map(pdu, packets))
    samples = with_noise(samples, 20)
    samples[90_000:96_000] = 0
    assert packets_of(samples) == packets[:15] + packets[31:]


def test_a_timed_burst_gets_a_frame_of_its_own():
    messages = [pdu(b"a"), pdu(b"b"), pdu(b"c", tx_time=7), pdu(b"d"), pdu(b"e")]
    samples, tags = waiting(voronoi.modem_tx(RUNG), messages)
    assert [metadata["frame_number"] for metadata, _ in Reception(samples).pdus] == [0, 0, 1, 2, 2]
    assert [t.offset for t in tags if str(t.key) == "tx_time"] == [2 * 1195]


def test_a_tagged_stream_with_mistakes_loses_only_those():
    tags = [tag(2, "n", 3), tag(5, "n", 0), tag(7, "n", "x"), tag(8, "n", 1), tag(9, "n", 5)]
    sender, sink = (
        voronoi.modem_tx(QUICK, length_tag="n"),
        blocks.vector_sink_c(),
    )
    run(byte_source(b"..abc...dcut", tags=tags), sender, sink)
    assert packets_of(np.array(sink.data())) == [b"abc", b"d"]
    assert sender.pdus_dropped() == 4


def test_the_queue_holds_so_many_seconds_and_drops_are_logged_once_in_a_while(capfd):
    sender = voronoi.modem_tx(RUNG, queue_seconds=0.1, sample_rate=2e6)
    samples, _ = waiting(sender, (pdu(bytes(1500)) for _ in range(400)))
    assert len(samples) / 2e6 == pytest.approx(0.1, rel=0.15)
    assert sender.pdus_dropped() == 400 - len(packets_of(samples)) > 300
    lines = [line for line in "".join(capfd.readouterr()).splitlines() if "dropped" in line]
    assert 2 <= len(lines) < 30 and f"{sender.pdus_dropped()} in all" in lines[-1]


def test_the_queue_counts_the_whole_frame_of_a_packet_that_goes_alone():
    def air_samples(count, **settings):
        sender = voronoi.modem_tx(QUICK, tail=0, **settings)
        return len(waiting(sender, [pdu(bytes(20), tx_time=1)] * count)[0])

    one = air_samples(1)
    assert air_samples(20, queue_seconds=2.5, sample_rate=one) == 3 * one


def test_a_timer_flushes_a_slow_stream():
    def heard(awaited, **settings):
        inlet, source = Inlet(), gr_pdu.pdu_to_tagged_stream(gr.types.byte_t)
        flowgraph, sink = gr.top_block(), blocks.vector_sink_b()
        sender = voronoi.modem_tx(QUICK, **settings)
        flowgraph.msg_connect(inlet, "out", source, "pdus")
        flowgraph.connect(source, sender, voronoi.modem_rx(), sink)
        with running(flowgraph):
            inlet.send(pdu(b"slow"))
            wait_until(lambda: sender._sender.nitems_read(0) == 4)
            sender._sender.to_basic_block()._post(pmt.intern("pdus"), pdu(b"!"))
            wait_until(lambda: len(sink.data()) >= awaited)
            return sorted(sink.data())

    assert heard(1) == sorted(b"!")
    assert heard(5, flush_seconds=0.05) == sorted(b"slow!")


@pytest.mark.parametrize("has_stream", [False, True])
def test_the_last_packet_gets_through_a_radio_that_takes_large_blocks(has_stream):
    inlet, sender, sink = Inlet(), voronoi.modem_tx(RUNG), blocks.vector_sink_b()
    radio = blocks.stream_to_vector(8, 1 << 17), blocks.vector_to_stream(8, 1 << 17)
    flowgraph = gr.top_block()
    flowgraph.msg_connect(inlet, "out", sender, "pdus")
    flowgraph.connect(
        *[gr_pdu.pdu_to_tagged_stream(gr.types.byte_t)] * has_stream,
        sender,
        *radio,
        voronoi.modem_rx(),
        sink,
    )
    with running(flowgraph):
        for count in (1, 2):
            inlet.send(pdu([count]))
            wait_until(lambda count=count: len(sink.data()) == count)


def test_the_scheme_changes_while_a_stream_runs_and_nothing_is_lost():
    data, names = random_bytes(100_003), ["ladder-8.23", "ladder-1.20", "e8-24-reliable", RUNG]
    sender, receiver = voronoi.modem_tx(names[0], frame_symbols=1), voronoi.modem_rx()
    inlet, sink, flowgraph = Inlet(), blocks.vector_sink_b(), gr.top_block()
    flowgraph.connect(byte_source(data, repeat=True), sender, receiver, sink)
    flowgraph.msg_connect(inlet, "out", sender, "scheme")
    with running(flowgraph):
        inlet.send(pmt.intern("no such scheme"))
        for before, name in itertools.pairwise(names):
            wait_until(lambda before=before: receiver.status().scheme == before)
            inlet.send(pmt.intern(name)) if name == RUNG else sender.set_scheme(name)
        wait_until(lambda: receiver.status().scheme == RUNG)
        so_far = sink.nitems_read(0)
        wait_until(lambda: sink.nitems_read(0) > so_far + len(data))
        status = receiver.status()
    arrived = bytes(sink.data())
    assert arrived == (data * (len(arrived) // len(data) + 1))[: len(arrived)]
    assert (status.scheme, status.frames_missed) == (RUNG, 0)
    assert sender.frame_bytes == voronoi.modem_tx(RUNG, frame_symbols=1).frame_bytes


def test_the_recovered_symbols_lie_on_the_grid():
    scheme, sink = voronoi.scheme(RUNG), blocks.vector_sink_c()
    receiver, flowgraph = voronoi.modem_rx(symbols=True), gr.top_block()
    flowgraph.connect(
        blocks.vector_source_c(Radio().apply(modulate(random_bytes(22_000), scheme), 35, seed=1)),
        receiver,
    )
    flowgraph.connect((receiver, 1), sink)
    flowgraph.run()
    on_grid = np.array(sink.data()).view(float) / scheme.constellation.scale + 0.5
    assert len(sink.data()) == scheme.frame_samples
    assert np.std(on_grid - np.rint(on_grid)) < 0.07


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"pilot_period": 48}, "power of two"),
        ({"frame_symbols": 0}, "from 1 to"),
        ({"flush_seconds": 0}, "flush_seconds"),
        ({"queue_seconds": 1}, "sample_rate"),
        ({"queue_seconds": np.nan, "sample_rate": 100}, "queue_seconds"),
        ({"length_tag": ""}, "length_tag"),
        ({"radio_block": -1}, "radio_block"),
    ],
)
def test_bad_settings_are_refused(settings, cause):
    with pytest.raises(ValueError, match=cause):
        voronoi.modem_tx(QUICK, **settings)


@pytest.mark.parametrize("profile", [None, "direct"])
def test_a_fading_rungs_packets_take_short_fading_rungs(profile):
    long = voronoi.fastest_reliable_scheme(20, fading=True)
    length = gr.python_to_tag({"offset": 0, "key": pmt.intern("n"), "value": pmt.from_long(84)})
    sink = blocks.vector_sink_c()
    sender = voronoi.modem_tx(long, length_tag="n", profile=profile)
    run(byte_source(bytes(84), tags=[length]), sender, sink)
    received = Reception(sink.data(), profile=profile)
    short = voronoi.scheme(received.status.scheme)
    assert received.data == bytes(84) and short.name.startswith("fading-")
    assert short.frame_samples == 512 and short.needed_snr_db < long.needed_snr_db
