# SPDX-License-Identifier: GPL-3.0-or-later
"""A stream through the modem: its pieces, its items and its pauses."""

import contextlib
import os
import socket

import flow
import numpy as np
import pytest
from flow import wait_until
from hypothesis import given, settings
from hypothesis import strategies as st
from modem_helpers import (
    QUICK,
    Reception,
    byte_source,
    messages,
    modulate,
    random_bytes,
    running,
)

import pmt
from gnuradio import blocks, filter, gr, network, pdu, voronoi
from gnuradio.voronoi import _native

SHORT = "ladder-4.19-512"


def lengths(received):
    return [len(data) for _, data in received.pdus]


def frames_of(samples):
    return [data.tobytes() for _, data in Reception(samples, piece_bytes=0).pdus]


@contextlib.contextmanager
def piped(*chain):
    """Runs the blocks behind a source that gives what is written, and then waits."""
    reading, writing = os.pipe()
    flowgraph = gr.top_block()
    flowgraph.connect(blocks.file_descriptor_source(1, reading), *chain)
    with running(flowgraph), open(writing, "wb", buffering=0) as pipe:
        yield pipe.write


@pytest.mark.parametrize("name", [QUICK, "trellis-7-reliable", "trellis-13-reliable"])
def test_the_stock_blocks_between_streams_and_pdus_take_the_pieces(name):
    sender, receiver = voronoi.modem_tx(name), voronoi.modem_rx()
    data = random_bytes(sender.frame_bytes + 99)
    to_pdus = pdu.tagged_stream_to_pdu(gr.types.byte_t, "packet_len")
    to_stream = pdu.pdu_to_tagged_stream(gr.types.byte_t, "packet_len")
    flowgraph, store, sink = gr.top_block(), blocks.message_debug(), blocks.vector_sink_b()
    flowgraph.connect(byte_source(data, repeat=True), sender, receiver, to_pdus)
    flowgraph.connect(to_stream, sink)
    flowgraph.msg_connect(to_pdus, "pdus", store, "store")
    flowgraph.msg_connect(receiver, "pdus", to_stream, "pdus")
    with running(flowgraph):
        wait_until(lambda: sink.nitems_read(0) >= len(data) and store.num_messages() > 7)
    assert bytes(sink.data()).startswith(data)
    assert b"".join(map(_native.bytes_of, messages(store))).startswith(data)


def test_a_socket_takes_pieces_of_its_mtu():
    mtu = 4000
    sender, receiver = voronoi.modem_tx(QUICK), voronoi.modem_rx(piece_bytes=mtu)
    data, arrived = random_bytes(sender.frame_bytes), b""
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as listener:
        listener.bind(("127.0.0.1", 0))
        listener.settimeout(30)
        out = network.socket_pdu("UDP_CLIENT", "127.0.0.1", str(listener.getsockname()[1]), mtu)
        flowgraph = gr.top_block()
        flowgraph.connect(byte_source(data), sender, receiver)
        flowgraph.msg_connect(receiver, "pdus", out, "pdus")
        flow.run(flowgraph)  # Socket PDU can abort if it is stopped from outside
        while len(arrived) < len(data):
            arrived += listener.recv(1 << 16)
    assert arrived == data


def test_each_piece_has_its_length_and_the_other_tags_mark_the_frame():
    frame_bytes = voronoi.modem_tx(QUICK).frame_bytes
    received = Reception(modulate(random_bytes(frame_bytes + 5)), piece_bytes=20_000)
    assert lengths(received) == [20_000, frame_bytes - 20_000, 5]
    assert [metadata["frame_number"] for metadata, _ in received.pdus] == [0, 0, 1]
    assert [at for at, name, _ in received.tags if name == "packet_len"] == [0, 20_000, frame_bytes]
    for key in ("frame_number", "snr_db", "scheme"):
        assert [at for at, name, _ in received.tags if name == key] == [0, frame_bytes]


@pytest.mark.parametrize("piece_bytes", [None, 100])
def test_a_long_packet_stays_whole(piece_bytes):
    tag = gr.python_to_tag({"offset": 0, "key": pmt.intern("n"), "value": pmt.from_long(70_000)})
    sender = voronoi.modem_tx("trellis-9-reliable", length_tag="n")
    flowgraph, sink = gr.top_block(), blocks.vector_sink_c()
    flowgraph.connect(byte_source(bytes(70_000), tags=[tag]), sender, sink)
    flowgraph.run()
    assert lengths(Reception(sink.data(), piece_bytes=piece_bytes)) == [70_000]


@settings(max_examples=12)
@given(st.integers(1, 3000), st.integers(1, 9000))
def test_frames_hold_as_many_whole_items_as_fit(item_size, frame_symbols):
    options = {"frame_symbols": frame_symbols, "tail": 0}
    room = voronoi.modem_tx(SHORT, **options).frame_bytes
    sender = voronoi.modem_tx(SHORT, item_size=item_size, **options)
    assert sender.frame_bytes == max(room // item_size, 1) * item_size
    data = random_bytes(2 * sender.frame_bytes + 1)
    samples = modulate(data, SHORT, item_size=item_size, **options)
    first, _, last = frames_of(samples)
    assert (first, last) == (data[: sender.frame_bytes], data[-1:])
    assert frames_of(samples[: sender.frame_samples]) == [first]


def test_a_lost_frame_leaves_a_transport_stream_aligned_in_every_datagram():
    packets = np.frombuffer(random_bytes(100 * 188), np.uint8).reshape(-1, 188).copy()
    packets[:, 0] = 0x47
    samples = modulate(packets.tobytes(), SHORT, item_size=188, frame_symbols=8000)
    samples[20_000:24_000] = 0
    received = Reception(samples, piece_bytes=7 * 188)
    assert 0 < len(received.data) < packets.size
    assert all(len(data) % 188 == 0 and (data[::188] == 0x47).all() for _, data in received.pdus)


def test_neither_a_flush_nor_a_slower_scheme_cuts_an_item():
    sender = voronoi.modem_tx(SHORT, item_size=188, frame_symbols=4000, flush_seconds=0.01)
    sink, data = blocks.vector_sink_b(), random_bytes(188 * 40)
    with piped(sender, voronoi.modem_rx(piece_bytes=0), sink) as write:
        write(data[:400])
        wait_until(lambda: len(sink.data()) == 376)
        write(data[400:2300])
        sender.set_scheme("ladder-1.00-512")
        write(data[2300:])
        wait_until(lambda: len(sink.data()) == len(data))
    assert bytes(sink.data()) == data
    assert all(tag.offset % 188 == 0 for tag in sink.tags())


def radio():
    return [voronoi.radio_channel(snr_db=15, seed=1)]


def long_filter():
    return [filter.fft_filter_ccf(1, filter.firdes.low_pass(1, 1, 0.4, 0.003))]


def whole_blocks():
    return [blocks.stream_to_vector(8, 1 << 17), blocks.vector_to_stream(8, 1 << 17)]


@pytest.mark.parametrize(
    ("between", "options"),
    [
        (radio, {}),
        (long_filter, {"radio_block": 0}),
        (whole_blocks, {}),
    ],
)
def test_a_full_frame_comes_out_each_time_that_the_source_pauses(between, options):
    sender = voronoi.modem_tx(QUICK, frame_symbols=1, pause_seconds=0.01, **options)
    sink, size = blocks.vector_sink_b(), sender.frame_bytes
    data = random_bytes(2 * size)
    with piped(sender, *between(), voronoi.modem_rx(), sink) as write:
        write(data[: size + 100])
        wait_until(lambda: len(sink.data()) == size)
        write(data[size + 100 :])
        wait_until(lambda: len(sink.data()) == 2 * size)
    assert bytes(sink.data()) == data


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: voronoi.modem_tx(QUICK, item_size=0), "an item has from 1 to"),
        (lambda: voronoi.modem_tx(QUICK, item_size=10**9), "an item has from 1 to"),
        (lambda: voronoi.modem_tx(QUICK, item_size=200_000).set_scheme("ladder-0.88"), "an item"),
        (lambda: voronoi.modem_tx(QUICK, item_size=4, length_tag="n"), "plain stream"),
        (lambda: voronoi.modem_tx(QUICK, pause_seconds=np.nan), "pause_seconds"),
        (lambda: voronoi.modem_rx(piece_bytes=-1), "piece_bytes"),
    ],
)
def test_bad_settings_are_refused(build, cause):
    with pytest.raises(ValueError, match=cause):
        build()
