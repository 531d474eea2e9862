# SPDX-License-Identifier: GPL-3.0-or-later
"""unlock() empties GNU Radio's buffers. Receivers find their frames again, and counts stay true."""

import numpy as np
import pytest
from flow import random_bytes, sink, wait_until
from hand_wired import receiving_half, sending_half

from gnuradio import blocks, gr, voronoi

SCHEME = voronoi.scheme("e8-24-hybrid", frame="short")
DATA = {
    "random": random_bytes(1_000_003),
    "repeating": random_bytes(1000),
    "sparse": (random_bytes(100_003) == 0).astype(np.uint8),
}


def receiver_of(kind, graph, samples):
    if kind in ("C++ parts", "Python parts"):
        return receiving_half(
            graph, SCHEME, samples, voronoi.reference if "Python" in kind else voronoi
        )
    if kind == "Python decoder":
        decoder, merger = voronoi.reference.multistage_decoder(SCHEME), voronoi.level_merger(SCHEME)
        graph.connect(samples, decoder, merger)
        graph.connect((decoder, 1), (merger, 1))
        return merger
    graph.connect(
        samples, receiver := voronoi.receiver(SCHEME, threads=2 if "threads" in kind else 1)
    )
    return receiver


def relock(graph, progress, step, times=4):
    graph.start()
    try:
        for number in range(times + 1):
            if number:
                graph.lock()
                graph.unlock()
            goal = progress() + step
            wait_until(lambda goal=goal: progress() >= goal, 60)
    finally:
        graph.stop()
        graph.wait()


KINDS = ["receiver", "threads", "C++ parts", "Python parts", "Python decoder"]


@pytest.mark.parametrize(
    ("kind", "data"),
    [*((kind, "random") for kind in KINDS), ("receiver", "repeating"), ("receiver", "sparse")],
)
def test_a_busy_link_goes_on_counting_no_errors(kind, data):
    graph, start = gr.top_block(), blocks.vector_source_b(DATA[data].tolist(), True)
    splitter, mapper = sending_half(
        graph, SCHEME, voronoi.reference if "Python" in kind else voronoi
    )
    counter = voronoi.error_counter(SCHEME.payload_bytes)
    graph.connect(start, splitter)
    graph.connect(mapper, channel := voronoi.awgn_channel(30))
    graph.connect(receiver_of(kind, graph, channel), (counter, 1))
    graph.connect(start, counter)
    relock(graph, lambda: counter.counts().frames, 3)
    assert counter.counts().bit_errors == 0


@pytest.mark.parametrize("is_busy", [True, False])
def test_a_noisy_link_keeps_its_error_rate(is_busy):
    scheme = voronoi.scheme("qam-16-gray-uncoded")
    graph, start = gr.top_block(), blocks.vector_source_b(DATA["random"].tolist(), True)
    if not is_busy:  # the transmitter then holds a part of a frame, which it keeps
        graph.connect(start, start := blocks.throttle(1, 2e5))
        start.set_max_noutput_items(77)
    counter = voronoi.error_counter(scheme.payload_bytes)
    link = voronoi.transmitter(scheme), voronoi.awgn_channel(10), voronoi.receiver(scheme)
    graph.connect(start, *link, (counter, 1))
    graph.connect(start, counter)
    relock(graph, lambda: counter.counts().frames, 20)
    assert counter.ber() == pytest.approx(0.059, rel=0.05)  # 3/4 Q(sqrt(2)) + 1/2 Q(3 sqrt(2))


@pytest.mark.parametrize("kind", KINDS)
def test_a_receiver_of_recorded_samples_finds_its_frames_again(kind):
    frames = random_bytes((3, SCHEME.payload_bytes))
    graph, end = gr.top_block(), sink(np.uint8)
    recording = blocks.vector_source_c(SCHEME.encode(frames.ravel()), True)
    graph.connect(recording, channel := voronoi.awgn_channel(30))
    graph.connect(receiver_of(kind, graph, channel), end)
    relock(graph, lambda: len(end.data()), 3 * SCHEME.payload_bytes)
    # The sink has lost the ends of frames too, so each piece is looked up.
    got, sent = bytes(end.data()), 2 * frames.tobytes()
    strays = [at for at in range(0, len(got), 500) if got[at : at + 8] not in sent]
    assert len(strays) <= 4


def test_the_counter_prints_its_result_at_the_end(capfd):
    for quiet in (False, True):
        graph, counter = gr.top_block(), voronoi.error_counter(5, quiet=quiet)
        assert counter.status_text() == "No bits have been compared"
        graph.connect(blocks.vector_source_b([0] * 10), counter)
        graph.connect(blocks.vector_source_b([0] * 9 + [3]), (counter, 1))
        graph.run()
    assert capfd.readouterr().out == "BER 2.50e-02 in 2 frames: 2 of 80 bits are wrong\n"
