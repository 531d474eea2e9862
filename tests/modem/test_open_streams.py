# SPDX-License-Identifier: GPL-3.0-or-later
"""What the modem does by default with streams that stay open, strings, and samples of no frame."""

import contextlib
import math
import os
import time

import numpy as np
import pytest
from flow import random_bytes, through, wait_until

import pmt
from gnuradio import blocks, gr, voronoi

RUNG = "ladder-4.36"
LINKS = {
    "one carrier": lambda: (voronoi.modem_tx(RUNG), voronoi.radio_channel(25), voronoi.modem_rx()),
    "OFDM": lambda: (
        voronoi.modem_tx("fading-3.37", profile="multipath"),
        voronoi.modem_rx(profile="multipath"),
    ),
    "audio": lambda: (voronoi.audio_tx(RUNG), voronoi.audio_rx()),
}


@contextlib.contextmanager
def open_stream(*chain):
    """Gives a function that writes to the stream, and the sink."""
    reading, writing = os.pipe()
    graph, end = gr.top_block(), blocks.vector_sink_b()
    graph.connect(blocks.file_descriptor_source(1, reading), *chain, end)
    graph.start()
    try:
        yield lambda data: os.write(writing, data), end
    finally:
        os.close(writing)
        graph.wait()


@pytest.mark.parametrize("link", LINKS)
def test_short_messages_arrive_while_the_stream_stays_open(link):
    with open_stream(*LINKS[link]()) as (write, end):
        for count in (1, 2):
            write(b"hello lattice\n")
            wait_until(lambda count=count: bytes(end.data()) == count * b"hello lattice\n", 20)


def test_a_steady_slow_source_is_not_cut_into_frames():
    receiver = voronoi.modem_rx()
    with open_stream(voronoi.modem_tx(RUNG), receiver) as (write, end):
        moments = []
        for _ in range(10):
            write(b"tick")
            moments.append(time.monotonic())
            time.sleep(0.2)
    assert bytes(end.data()) == 10 * b"tick"
    stalls = np.count_nonzero(np.diff(moments) > 0.6)  # of a busy machine
    assert receiver.status().frames_received <= 1 + stalls


def test_an_infinite_flush_time_waits_for_the_end():
    with open_stream(voronoi.modem_tx(RUNG, flush_seconds=math.inf), voronoi.modem_rx()) as (
        write,
        end,
    ):
        write(b"late")
        time.sleep(1.3)
        assert not end.data()
    assert bytes(end.data()) == b"late"


@pytest.mark.parametrize("link", ["one carrier", "audio"])
def test_a_string_goes_as_a_packet(link):
    chain, graph, store = LINKS[link](), gr.top_block(), blocks.message_debug()
    graph.connect(*chain)
    graph.msg_connect(chain[-1], "pdus", store, "store")
    for message in (pmt.intern("Grüße"), pmt.cons(pmt.intern("text"), pmt.intern("from a box"))):
        graph.msg_connect(blocks.message_strobe(message, 300), "strobe", chain[0], "pdus")

    def texts():
        messages = map(store.get_message, range(store.num_messages()))
        return {bytes(pmt.u8vector_elements(pmt.cdr(pdu))).decode() for pdu in messages}

    graph.start()
    try:
        wait_until(lambda: texts() == {"Grüße", "from a box"}, 30)
    finally:
        graph.stop()
        graph.wait()


@pytest.mark.parametrize("kind", [voronoi.modem_tx, voronoi.audio_tx])
def test_a_scheme_without_a_check_is_refused_unless_allowed(kind):
    with pytest.raises(ValueError, match="allow_errors"):
        kind("leech-72-hybrid")
    with pytest.raises(ValueError, match="allow_errors"):
        kind(RUNG).set_scheme("e8-24-gray")
    kind("leech-72-hybrid", allow_errors=True).set_scheme("e8-24-gray")


@pytest.mark.parametrize("count", [10_000, 5_000_000])
def test_samples_without_a_frame_are_logged_once(count, capfd):
    graph = gr.top_block()
    noise = blocks.null_source(8), blocks.head(8, count), voronoi.awgn_channel(20)
    graph.connect(*noise, voronoi.modem_rx())
    graph.run()
    assert capfd.readouterr().out.count("samples and no frame") == 1
    through(random_bytes(99), voronoi.modem_tx(RUNG), voronoi.modem_rx())
    assert capfd.readouterr().out == ""
