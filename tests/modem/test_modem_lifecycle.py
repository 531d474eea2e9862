# SPDX-License-Identifier: GPL-3.0-or-later
"""The modem's blocks under whatever a flowgraph can do to them."""

import gc
import os
from pathlib import Path

import flow
import numpy as np
import pytest
from flow import wait_until
from modem_helpers import QUICK, Inlet, byte_source, pdu, random_bytes

from gnuradio import blocks, gr, voronoi
from gnuradio import pdu as pdu_blocks


class Loopback(gr.top_block):
    def __init__(self, frames):
        super().__init__()
        self.sender, self.receiver = voronoi.modem_tx(QUICK), voronoi.modem_rx()
        self.data = random_bytes(int(frames * self.sender.frame_bytes))
        self.source, self.sink = byte_source(self.data), blocks.vector_sink_b()
        self.connect(self.source, self.sender, self.receiver, self.sink)

    def frames(self):
        return self.receiver.status().frames_received


def relock(link):
    link.sender.set_backoff_db(link.sender.backoff_db() + 3)
    link.lock()
    link.unlock()


def restart(link):
    link.stop()
    link.wait()
    link.start()


@pytest.mark.parametrize("interrupt", [relock, restart])
def test_a_busy_link_carries_on(interrupt):
    """Both empty GNU Radio's buffers, so the frames that were under way are lost."""
    link = Loopback(1)
    # The same byte throughout, so that frames are the same wherever the stream is cut.
    link.disconnect(link.source, link.sender)
    link.connect(byte_source(b"v" * 1000, repeat=True), link.sender)
    link.start()
    for _ in range(5):
        interrupt(link)
        wanted = link.frames() + 8
        wait_until(lambda wanted=wanted: link.frames() >= wanted)
    link.stop()
    link.wait()
    assert set(link.sink.data()) == {ord("v")}
    assert link.receiver.status().frames_failed <= 5


def test_an_idle_link_loses_nothing_to_unlock():
    inlet, sender, sink = Inlet(), voronoi.modem_tx(QUICK), blocks.vector_sink_b()
    flowgraph = gr.top_block()
    flowgraph.msg_connect(inlet, "out", sender, "pdus")
    flowgraph.connect(sender, voronoi.modem_rx(), sink)
    flowgraph.start()
    for count in range(1, 5):
        inlet.send(pdu([count]))
        wait_until(lambda count=count: len(sink.data()) == count)
        flowgraph.lock()
        flowgraph.unlock()
    flowgraph.stop()
    flowgraph.wait()
    assert sink.data() == [1, 2, 3, 4]


def test_finished_links_end_their_threads_and_free_their_buffers():
    def resources():
        flow.run(Loopback(0.1))
        gc.collect()
        shared = Path("/proc/self/maps").read_text().count("rw-s")
        return shared + len(os.listdir("/proc/self/task"))

    counts = [resources() for _ in range(6)]
    assert min(counts[3:]) <= max(counts[:2])


def test_a_finished_link_runs_again():
    link = Loopback(1.5)
    flow.run(link)
    link.source.rewind()
    flow.run(link)
    assert bytes(link.sink.data()) == link.data * 2


@pytest.mark.parametrize("most_items", [7, 10**7])
def test_the_smallest_buffers(most_items):
    link = Loopback(1.2)
    for block in (link.source, link.sender, link.receiver):
        block.set_max_output_buffer(1)
    link.sender._sender.set_max_noutput_items(most_items)
    link.receiver._receiver.set_max_noutput_items(most_items)
    flow.run(link)
    assert bytes(link.sink.data()) == link.data


def test_a_finite_source_of_pdus_ends_the_flowgraph():
    data = random_bytes(300)
    cutter = blocks.stream_to_tagged_stream(1, 1, 100, "packet_len")
    packer = pdu_blocks.tagged_stream_to_pdu(gr.types.byte_t, "packet_len")
    sender, sink = voronoi.modem_tx(QUICK), blocks.vector_sink_b()
    flowgraph = gr.top_block()
    flowgraph.connect(byte_source(data), cutter, packer)
    flowgraph.msg_connect(packer, "pdus", sender, "pdus")
    flowgraph.connect(sender, voronoi.modem_rx(), sink)
    flow.run(flowgraph)
    assert bytes(sink.data()) == data


def test_a_pdu_passes_a_stream_that_is_waiting():
    sender, sink = voronoi.modem_tx(QUICK), blocks.vector_sink_c()
    inlet = Inlet()
    trickle = blocks.throttle(1, 1000)
    trickle.set_max_noutput_items(10)
    flowgraph = gr.top_block()
    flowgraph.connect(blocks.null_source(1), trickle, sender, sink)
    flowgraph.msg_connect(inlet, "out", sender, "pdus")
    flowgraph.start()
    inlet.send(pdu(b"urgent", tx_time=5))
    try:
        wait_until(lambda: "tx_time" in [str(tag.key) for tag in sink.tags()])
    finally:
        flowgraph.stop()
        flowgraph.wait()
    assert np.any(sink.data())
