# SPDX-License-Identifier: GPL-3.0-or-later
"""Flowgraph helpers for the tests."""

import threading
import time

import numpy as np

from gnuradio import blocks, gr, voronoi

_STREAMS = {
    np.dtype(np.uint8): (blocks.vector_source_b, blocks.vector_sink_b),
    np.dtype(np.float32): (blocks.vector_source_f, blocks.vector_sink_f),
    np.dtype(np.complex64): (blocks.vector_source_c, blocks.vector_sink_c),
}


def random_bytes(count, seed=0):
    return np.random.default_rng(seed).integers(0, 256, count, dtype=np.uint8)


def random_bits(shape, seed=0):
    return np.random.default_rng(seed).integers(0, 2, shape, dtype=np.uint8)


def split_mix(seed):
    while True:
        seed = (seed + 0x9E3779B97F4A7C15) % 2**64
        mixed = (seed ^ seed >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        mixed = (mixed ^ mixed >> 27) * 0x94D049BB133111EB % 2**64
        yield mixed ^ mixed >> 31


def source(values, tags=()):
    return _STREAMS[values.dtype][0](values.ravel().tolist(), False, 1, list(tags))


def sink(dtype):
    return _STREAMS[np.dtype(dtype)][1]()


def run(graph, seconds=120):
    """Run to the end, and fail where a flowgraph would hang."""
    graph.start()
    waiter = threading.Thread(target=graph.wait, daemon=True)
    waiter.start()
    waiter.join(seconds)
    if waiter.is_alive():
        graph.stop()
        raise AssertionError("the flowgraph did not end by itself")


def through(values, *stages, dtype=np.uint8):
    """What comes out of a chain of blocks."""
    graph = gr.top_block()
    end = sink(dtype)
    graph.connect(source(values), *stages, end)
    run(graph)
    return np.array(end.data(), dtype)


def through_ports(block, inputs, dtypes):
    """What comes out of each port of a block with several."""
    graph = gr.top_block()
    ends = [sink(dtype) for dtype in dtypes]
    for port, values in enumerate(inputs):
        graph.connect(source(values), (block, port))
    for port, end in enumerate(ends):
        graph.connect((block, port), end)
    run(graph)
    return [np.array(end.data(), dtype) for end, dtype in zip(ends, dtypes, strict=True)]


def count_errors(scheme, frames, *between):
    """The error counter after random frames have crossed a transmitter and the given blocks."""
    graph = gr.top_block()
    sent = blocks.head(1, frames * scheme.payload_bytes)
    counter = voronoi.error_counter(scheme.payload_bytes)
    data = blocks.vector_source_b(random_bytes(100_003).tolist(), True)
    graph.connect(data, sent, voronoi.transmitter(scheme), *between, (counter, 1))
    graph.connect(sent, counter)
    run(graph)
    assert counter.counts().frames == frames
    return counter


def link_ber(scheme, snr_db, frames, mode="best", estimate=False):
    channel = voronoi.awgn_channel(snr_db, seed=1)
    receiver = voronoi.receiver(scheme, None if estimate else snr_db, mode)
    return count_errors(scheme, frames, channel, receiver).ber()


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.005)
