# SPDX-License-Identifier: GPL-3.0-or-later
"""Running the modem's blocks on arrays."""

import contextlib

import flow
import numpy as np

import pmt
from gnuradio import blocks, gr, voronoi

# Quick to encode and decode, with a check on every frame. It works from about 7 dB.
QUICK = "qam-16-reliable"


def random_bytes(count, seed=0):
    return flow.random_bytes(count, seed).tobytes()


def byte_source(data, repeat=False, tags=()):
    return blocks.vector_source_b(list(data), repeat, 1, list(tags))


def pdu(data, **metadata):
    return pmt.cons(pmt.to_pmt(metadata), pmt.init_u8vector(len(data), list(data)))


class Inlet(gr.basic_block):
    """Lets a test post messages to a hierarchical block's port."""

    def __init__(self):
        super().__init__("inlet", None, None)
        self.message_port_register_out(pmt.intern("out"))

    def send(self, message):
        self.message_port_pub(pmt.intern("out"), message)


def run(*chain):
    flowgraph = gr.top_block()
    flowgraph.connect(*chain)
    flow.run(flowgraph)


def modulate(data, scheme=QUICK, **settings):
    sink = blocks.vector_sink_c()
    run(byte_source(data), voronoi.modem_tx(scheme, **{"allow_errors": True} | settings), sink)
    return np.array(sink.data(), np.complex64)


def low_peak(samples_a_symbol=2):
    """modem_tx's settings for tests that count that carrier's own symbols."""
    return {"profile": "low-peak", "sps": samples_a_symbol * 4 / 5}


# Its SNR for each symbol is this much above that in its band.
LOW_PEAK_DB = 10 * np.log10(5 / 4)


@contextlib.contextmanager
def running(flowgraph):
    flowgraph.start()
    try:
        yield
    finally:
        flowgraph.stop()
        flowgraph.wait()


def messages(store):
    return [store.get_message(i) for i in range(store.num_messages())]


class Reception:
    """Everything that modem_rx gives for some samples."""

    def __init__(self, samples, **settings):
        modem = voronoi.modem_rx(**settings)
        sink, pdus, reports = blocks.vector_sink_b(), blocks.message_debug(), blocks.message_debug()
        flowgraph = gr.top_block()
        flowgraph.connect(blocks.vector_source_c(samples), modem, sink)
        flowgraph.msg_connect(modem, "pdus", pdus, "store")
        flowgraph.msg_connect(modem, "status", reports, "store")
        flow.run(flowgraph)
        self.data = bytes(sink.data())
        self.tags = [(tag.offset, str(tag.key), pmt.to_python(tag.value)) for tag in sink.tags()]
        self.numbers = [value for _, key, value in self.tags if key == "frame_number"]
        self.pdus = [pmt.to_python(message) for message in messages(pdus)]
        self.reports = [pmt.to_python(message) for message in messages(reports)]
        self.status = modem.status()


def noise(count, power, seed=0):
    parts = np.random.default_rng(seed).standard_normal(2 * count, np.float32)
    return parts.view(np.complex64) * np.float32(np.sqrt(power / 2))


def with_noise(samples, snr_db, sps=2):
    power = np.mean(np.abs(samples[samples != 0]) ** 2) * sps * 10 ** (-snr_db / 10)
    return samples + noise(len(samples), power)


def waiting(sender, messages):
    """The samples and tags for messages that all wait when the flowgraph starts."""
    for message in messages:
        sender._sender.to_basic_block()._post(pmt.intern("pdus"), message)
    sink = blocks.vector_sink_c()
    run(byte_source(b""), sender, sink)
    return np.array(sink.data(), np.complex64), sink.tags()
