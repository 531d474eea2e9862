# SPDX-License-Identifier: GPL-3.0-or-later
"""Whole links as streams: lengths, tags, hostile samples and the scheduler's moods."""

import signal
import subprocess
import sys
import time

import numpy as np
import pytest
from flow import random_bytes, run, sink, source, through, through_ports

import pmt
from gnuradio import blocks, gr, voronoi

KINDS = ["leech-72-hybrid", "e8-24-gray", "e8-48-sp", "trellis-7-reliable", "qam-64-gray-uncoded"]


def link(scheme, **options):
    return (
        voronoi.transmitter(scheme),
        voronoi.awgn_channel(60, seed=0),
        voronoi.receiver(scheme, **options),
    )


class tap(gr.sync_block):
    """A source that gives `limit` items and then waits, without ending."""

    def __init__(self, items, limit):
        super().__init__("tap", None, [items.dtype.type])
        self.items, self.limit, self.sent, self.idle_calls = items, limit, 0, 0

    def work(self, _, outputs):
        ready = self.items[self.sent : self.limit][: len(outputs[0])]
        outputs[0][: len(ready)] = ready
        self.sent += len(ready)
        self.idle_calls += len(ready) == 0
        time.sleep(0.002)
        return len(ready)


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


@pytest.mark.parametrize("name", KINDS)
@pytest.mark.parametrize("frames", [0, 1e-9, 1, 3.5])
def test_finite_streams_come_back_with_their_own_length(name, frames):
    scheme = voronoi.scheme(name)
    data = random_bytes(int(np.ceil(frames * scheme.payload_bytes)))
    assert np.array_equal(through(data, *link(scheme)), data)


@pytest.mark.parametrize(
    "name",
    [
        *voronoi.scheme_names(),
        *("leech-96-gray", "bw16-92-sp", "d4-17-sp"),
        *("trellis-8-gray", "trellis-9-sp", "qam-2048-sp"),
        *("tdhq-76-hybrid", "qam-512-reliable"),
        *("bw16-76-reliable", "e8-28-hybrid", "d4-5-gray"),
        *(
            f"{c}-{k}-uncoded"
            for c in ("e8-24", "tdhq-76", "trellis-6")
            for k in ("gray", "hybrid", "sp")
        ),
    ],
)
def test_every_scheme_carries_its_data_at_unit_power(name):
    scheme = voronoi.scheme(name)
    data = random_bytes(scheme.payload_bytes * -(-200_000 // scheme.frame_samples))
    samples = through(data, voronoi.transmitter(scheme), dtype=np.complex64)
    assert 8 * len(data) / len(samples) == pytest.approx(scheme.rate)
    assert abs(10 * np.log10(np.mean(np.abs(samples) ** 2))) < 0.02
    for mode in ("best", "paper"):
        first = through(samples[: scheme.frame_samples], voronoi.receiver(scheme, mode=mode))
        assert np.array_equal(first, data[: scheme.payload_bytes])


@pytest.mark.parametrize("pace", ["throttled", "a few items at a time"])
@pytest.mark.parametrize("threads", [1, 2])
def test_slow_sources_lose_nothing(pace, threads):
    scheme = voronoi.scheme("e8-24-hybrid", frame="short")
    data = random_bytes(scheme.payload_bytes * 7 // 2)
    gates = [
        blocks.throttle(size, 2e5) if pace == "throttled" else blocks.copy(size) for size in (1, 8)
    ]
    for gate in gates:
        gate.set_max_noutput_items(1000 if pace == "throttled" else 7)
    transmitter, _, receiver = link(scheme, threads=threads)
    received = through(data, gates[0], transmitter, gates[1], receiver)
    assert np.array_equal(received, data)


@pytest.mark.parametrize("threads", [1, 3])
def test_a_whole_frame_comes_out_without_waiting_for_more(threads):
    scheme = voronoi.scheme("leech-72-hybrid")
    data = random_bytes(scheme.payload_bytes)
    graph, end, start = gr.top_block(), sink(np.uint8), tap(data, len(data))
    graph.connect(start, *link(scheme, threads=threads), end)
    graph.start()
    try:
        wait_until(lambda: len(end.data()) == len(data))
    finally:
        graph.stop()
        graph.wait()
    assert np.array_equal(end.data(), data)


def test_threads_keep_the_order_and_the_decisions():
    scheme = voronoi.scheme("e8-24-hybrid", frame="short")
    data = random_bytes(40 * scheme.payload_bytes)
    samples = through(
        data, voronoi.transmitter(scheme), voronoi.awgn_channel(17.6, seed=0), dtype=np.complex64
    )
    one, four = (through(samples, voronoi.receiver(scheme, threads=count)) for count in (1, 4))
    assert np.array_equal(one, four) and 0 < np.mean(one != data) < 0.1


@pytest.mark.parametrize("threads", [1, 3])
def test_a_backlog_keeps_its_tags_and_realigns_at_a_frame_mark(threads):
    scheme = voronoi.scheme("e8-24-hybrid", frame="short")
    data, size = random_bytes(30 * scheme.payload_bytes), scheme.frame_samples
    samples = through(data, voronoi.transmitter(scheme), dtype=np.complex64)
    samples = np.insert(samples, 11 * size, np.ones(777))
    starts = [frame * size + 777 * (frame >= 11) for frame in range(30)]
    marks = [(start + 5, "number", frame) for frame, start in enumerate(starts)]
    marks += [(starts[frame], "frame_start", True) for frame in (4, 11)]
    tags = [
        gr.tag_utils.python_to_tag((at, pmt.intern(key), pmt.to_pmt(value)))
        for at, key, value in sorted(marks)
    ]
    graph, end = gr.top_block(), sink(np.uint8)
    graph.connect(source(samples, tags), voronoi.receiver(scheme, threads=threads), end)
    run(graph)
    assert np.array_equal(end.data(), data)
    numbers = [
        (pmt.to_long(tag.value), tag.offset) for tag in end.tags() if str(tag.key) == "number"
    ]
    assert numbers == [(frame, frame * scheme.payload_bytes) for frame in range(30)]


@pytest.mark.parametrize("name", [*KINDS, "bw16-92-gray"])
def test_tags_reach_their_frame(name):
    scheme = voronoi.scheme(name)
    size = scheme.payload_bytes
    offsets = [0, size - 1, size, 2 * size + 17]
    tags = [
        gr.tag_utils.python_to_tag((at, pmt.intern("mark"), pmt.from_long(at))) for at in offsets
    ]
    graph, middle, end = gr.top_block(), sink(np.complex64), sink(np.uint8)
    transmitter, *rest = link(scheme)
    graph.connect(source(random_bytes(2 * size + 18), tags), transmitter, *rest, end)
    graph.connect(transmitter, middle)
    run(graph)
    for tap, frame in ((middle, scheme.frame_samples), (end, size)):
        marks = [(pmt.to_long(t.value), t.offset) for t in tap.tags() if str(t.key) == "mark"]
        assert sorted(marks) == [(at, at // size * frame) for at in offsets]


@pytest.mark.parametrize("name", [*KINDS, "qam-2048-gray"])
@pytest.mark.parametrize("snr_db", [None, 50])
def test_hostile_samples_spoil_only_their_frame(name, snr_db):
    scheme = voronoi.scheme(name, frame="short")
    data = random_bytes(5 * scheme.payload_bytes)
    frames = through(data, voronoi.transmitter(scheme), dtype=np.complex64).reshape(5, -1)
    frames[1] = np.nan
    frames[3, ::3], frames[3, 1::3] = complex(np.inf, -np.inf), 3e38
    received = through(frames, voronoi.receiver(scheme, snr_db))
    assert np.array_equal(received.reshape(5, -1)[::2], data.reshape(5, -1)[::2])


@pytest.mark.parametrize("name", KINDS)
def test_the_smallest_output_buffers(name):
    scheme = voronoi.scheme(name)
    data = random_bytes(2 * scheme.payload_bytes)
    stages = link(scheme)
    for stage in stages:
        stage.set_max_output_buffer(1)
    assert np.array_equal(through(data, *stages), data)


def test_low_level_blocks_with_the_smallest_buffers_and_an_odd_dimension():
    points = voronoi.constellation([[8, 0, 0], [4, 4, 0], [4, 0, 4]])
    scheme = voronoi.Scheme(voronoi.labeling(points, "hybrid"))
    data = random_bytes(30 * scheme.payload_bytes)
    kinds = voronoi.level_splitter, voronoi.mapper, voronoi.demapper, voronoi.level_merger
    splitter, mapper, demapper, merger = stages = [kind(scheme) for kind in kinds]
    for stage in stages:
        stage.set_max_output_buffer(1)
    graph, end = gr.top_block(), sink(np.uint8)
    graph.connect(source(data), splitter, mapper, demapper, merger, end)
    graph.connect((splitter, 1), (mapper, 1))
    graph.connect((demapper, 1), (merger, 1))
    run(graph)
    assert np.array_equal(end.data(), data)


def test_llr_and_demapper_blocks_use_the_earlier_levels():
    scheme = voronoi.scheme("e8-32-hybrid-uncoded", planes=(1, 2))
    bits = np.unpackbits(random_bytes(4 * scheme.frame_symbols)).reshape(-1, 32)
    samples = through(
        scheme.labeling.modulate(bits), voronoi.awgn_channel(24, seed=0), dtype=np.complex64
    )
    (llr,) = through_ports(
        voronoi.llr(scheme, 1, 24, limit=None), [samples, bits[:, :8]], [np.float32]
    )
    assert np.array_equal(llr, scheme.llr(samples, 24, 1, bits[:, :8]).ravel())
    inputs = [samples, bits[:, :8], bits[:, 8:16]]
    (top,) = through_ports(voronoi.demapper(scheme, 2), inputs, [np.uint8])
    assert np.array_equal(top, bits[:, 16:].ravel())


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("name", ["e8-24-gray", "trellis-7-reliable"])
def test_a_busy_link_carries_on_after_locks_and_setters(name, threads):
    scheme = voronoi.scheme(name)
    graph, end = gr.top_block(), sink(np.uint8)
    transmitter, channel, receiver = link(scheme, threads=threads)
    start = blocks.vector_source_b([0x5A], True)
    graph.connect(start, transmitter, blocks.throttle(8, 2e6), channel, receiver, end)
    graph.start()
    try:
        for snr_db in (50, None, 55, None):
            wait_until(lambda: end.nitems_read(0) > 2 * scheme.payload_bytes)
            graph.lock()
            graph.unlock()
            channel.set_snr_db(snr_db or 60)
            receiver.set_snr_db(snr_db)
    finally:
        graph.stop()
        graph.wait()
    assert set(end.data()) == {0x5A}


@pytest.mark.parametrize("side", ["transmitter", "receiver"])
def test_an_idle_link_keeps_its_unfinished_frame_through_a_lock(side):
    scheme = voronoi.scheme("leech-72-hybrid")
    data = random_bytes(scheme.payload_bytes)
    transmitter, _, receiver = link(scheme)
    stream = data if side == "transmitter" else through(data, transmitter, dtype=np.complex64)
    graph, end, start = gr.top_block(), sink(np.uint8), tap(stream, 1000)
    graph.connect(start, *([transmitter] if side == "transmitter" else []), receiver, end)
    graph.start()
    try:
        wait_until(lambda: start.idle_calls > 1)
        graph.lock()
        graph.unlock()
        start.limit = len(stream)
        wait_until(lambda: len(end.data()) == len(data))
    finally:
        graph.stop()
        graph.wait()
    assert np.array_equal(end.data(), data)


@pytest.mark.parametrize("threads", [1, 2])
def test_a_restart_begins_a_new_frame(threads):
    scheme = voronoi.scheme("trellis-7-reliable")
    data = random_bytes(3 * scheme.payload_bytes)
    graph, end = gr.top_block(), sink(np.uint8)
    start = blocks.vector_source_b(data[:1001].tolist(), True)
    graph.connect(start, *link(scheme, threads=threads), end)
    for _ in range(3):
        start.rewind()
        end.reset()
        graph.start()
        wait_until(lambda: end.nitems_read(0) > len(data))
        graph.stop()
        graph.wait()
        assert np.array_equal(end.data()[: len(data)], np.resize(data[:1001], len(data)))


def test_ctrl_c_ends_a_running_link():
    script = """
from gnuradio import blocks, gr, voronoi as v
graph, name = gr.top_block(), "trellis-7-reliable"
ends = blocks.null_source(1), blocks.null_sink(1)
link = v.transmitter(name), v.awgn_channel(10), v.receiver(name, threads=2)
graph.connect(ends[0], *link, ends[1])
graph.start()
print(flush=True)
graph.wait()
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as child:
        child.stdout.readline()
        time.sleep(0.3)
        child.send_signal(signal.SIGINT)
        assert child.wait(60) in (0, -signal.SIGINT)
