# SPDX-License-Identifier: GPL-3.0-or-later
"""The Python blocks while the flowgraph is stopped, locked, retuned or short of buffers."""

import signal
import subprocess
import sys
import time

import numpy as np
import pytest
from flow import run, sink
from small_links import noisy_symbols, uncoded_scheme

from gnuradio import gr
from gnuradio.voronoi import reference

SCHEME = uncoded_scheme("e8-32", "hybrid", 1)
FRAMES = 20


class Tap(gr.sync_block):
    """A source that can pause after its first half and one item, within a frame and a symbol."""

    def __init__(self, values):
        super().__init__("tap", None, [values.dtype])
        self.values = values.ravel()
        self.sent, self.limit = 0, self.values.size

    def work(self, input_items, output_items):
        if self.sent == self.values.size:
            return -1
        items = self.values[self.sent : self.limit][: len(output_items[0])]
        output_items[0][: len(items)] = items
        self.sent += len(items)
        return len(items)


class Rig:
    """One block between sources and sinks, with what it should give."""

    def __init__(self, name):
        levels, samples = noisy_symbols(SCHEME, FRAMES * SCHEME.frame_symbols, 45)
        sent = SCHEME.labeling.modulate(np.hstack(levels))
        llrs = SCHEME.llr(samples, 20, mode="paper")
        self.block, inputs, self.expected = {
            "mapper": (reference.mapper(SCHEME), levels, [sent]),
            "demapper": (reference.demapper(SCHEME, 1), [samples, levels[0]], levels[1:]),
            "llr": (reference.llr(SCHEME, 0, 20, "paper", limit=None), [samples], [llrs]),
            "multistage_decoder": (reference.multistage_decoder(SCHEME), [samples], levels),
        }[name]
        self.graph = gr.top_block()
        self.taps = [Tap(values) for values in inputs]
        self.sinks = [sink(values.dtype) for values in self.expected]
        for port, tap in enumerate(self.taps):
            self.graph.connect(tap, (self.block, port))
        for port, end in enumerate(self.sinks):
            self.graph.connect((self.block, port), end)

    def run_half(self):
        for tap in self.taps:
            tap.limit = tap.values.size // 2 + 1
        self.graph.start()
        deadline = time.monotonic() + 60
        while not self._is_idle():
            assert time.monotonic() < deadline
            time.sleep(0.01)

    def _is_idle(self):
        read = (self.block.nitems_read(port) == tap.limit for port, tap in enumerate(self.taps))
        pairs = zip(self.sinks, self.expected, strict=True)
        return all(read) and all(2 * len(end.data()) == values.size for end, values in pairs)

    def open_taps(self):
        for tap in self.taps:
            tap.limit = tap.values.size

    def run_again(self):
        for tap in self.taps:
            tap.sent = 0
        for end in self.sinks:
            end.reset()
        self.open_taps()
        run(self.graph)

    def check(self):
        for end, values in zip(self.sinks, self.expected, strict=True):
            np.testing.assert_allclose(end.data(), values.ravel(), atol=1e-3)


each_block = pytest.mark.parametrize("name", reference.__all__)


@each_block
def test_smallest_buffers(name):
    rig = Rig(name)
    for block in (rig.block, *rig.taps):
        block.set_max_output_buffer(1)
        block.set_max_noutput_items(501)
    run(rig.graph)
    rig.check()


@each_block
def test_restart_forgets_the_unfinished_frame(name):
    rig = Rig(name)
    rig.run_half()
    rig.graph.stop()
    rig.graph.wait()
    rig.run_again()
    rig.check()


def test_an_idle_decoder_keeps_its_unfinished_frame_through_unlock():
    rig = Rig("multistage_decoder")
    rig.run_half()
    rig.graph.lock()
    rig.graph.unlock()
    rig.open_taps()
    rig.graph.wait()
    rig.check()


@each_block
def test_a_busy_block_survives_locks(name):
    """GNU Radio empties its buffers in unlock(), so only the next run is whole."""
    rig = Rig(name)
    rig.graph.start()
    for _ in range(5):
        rig.graph.lock()
        rig.graph.unlock()
    rig.graph.wait()
    rig.run_again()
    rig.check()


def test_a_new_snr_applies_from_the_next_frame():
    rig = Rig("llr")
    rig.run_half()
    with pytest.raises(ValueError, match="SNR"):
        rig.block.set_snr_db(1000)
    rig.block.set_snr_db(30)
    assert rig.block.snr_db() == 30
    rig.open_taps()
    rig.graph.wait()
    rig.expected[0][len(rig.expected[0]) // 2 :] *= 10
    rig.check()


def test_the_decoder_takes_new_snrs_while_it_runs():
    rig = Rig("multistage_decoder")
    rig.graph.start()
    for snr_db in (40, None, 50, 200, None):
        rig.block.set_snr_db(snr_db)
        assert rig.block.snr_db() == snr_db
        time.sleep(0.002)
    rig.graph.wait()
    rig.check()


def test_ctrl_c_ends_an_endless_flowgraph():
    script = """
from gnuradio import blocks, gr, voronoi
decoder = voronoi.reference.multistage_decoder(voronoi.scheme("e8-24-gray-uncoded"))
graph = gr.top_block()
graph.connect(blocks.null_source(8), decoder, blocks.null_sink(1))
try:
    graph.start()
    print(flush=True)
    graph.wait()
except KeyboardInterrupt:
    graph.stop()
    graph.wait()
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as child:
        try:
            child.stdout.readline()
            time.sleep(0.3)
            child.send_signal(signal.SIGINT)
            assert child.wait(30) == 0
        finally:
            child.kill()
