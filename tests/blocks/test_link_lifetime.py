# SPDX-License-Identifier: GPL-3.0-or-later
import gc
import sys
from pathlib import Path

import flow
import pytest

from gnuradio import blocks, gr, voronoi

SCHEME = "qam-16-gray-uncoded"


def frames_reported():
    graph, stats = gr.top_block(), blocks.message_debug()
    receiver = voronoi.receiver(SCHEME)
    data = flow.source(flow.random_bytes(1024))
    graph.connect(data, voronoi.transmitter(SCHEME), receiver, blocks.null_sink(1))
    graph.msg_connect(receiver, "stats", stats, "store")
    del receiver
    gc.collect()
    flow.run(graph)
    return stats.num_messages()


def test_the_stats_port_outlives_the_python_object():
    assert frames_reported() > 0


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_finished_links_free_their_buffers():
    """A machine has only about a thousand of these shared buffers for all of its programs."""

    def shared_mappings():
        frames_reported()
        return Path("/proc/self/maps").read_text().count("rw-s")

    counts = [shared_mappings() for _ in range(6)]
    assert min(counts[3:]) <= max(counts[:2])
