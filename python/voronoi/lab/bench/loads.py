# SPDX-License-Identifier: GPL-3.0-or-later
"""The work that the cases time: flowgraphs, and calls on arrays."""

import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gnuradio import analog, blocks, digital, gr

from ..._native import Code, awgn_channel, zipper_decoder, zipper_encoder
from ...schemes import zipper
from ...schemes.design import Scheme
from ...schemes.transceiver import receiver, transmitter
from .. import PAPER_BER, threshold
from .meter import Load

_SOURCES = {
    np.dtype(np.uint8): blocks.vector_source_b,
    np.dtype(np.float32): blocks.vector_source_f,
    np.dtype(np.complex64): blocks.vector_source_c,
}
_DISTINCT_SAMPLES = 250_000
_FEED_BYTES = 1 << 19


def random_bits(*shape: int) -> NDArray[np.uint8]:
    return np.random.default_rng(0).integers(0, 2, shape, dtype=np.uint8)


def random_bytes(size: int) -> NDArray[np.uint8]:
    return np.packbits(random_bits(8 * size))


def signal_of(data: NDArray[np.uint8], *chain: gr.basic_block) -> NDArray[np.complex64]:
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    graph.connect(blocks.vector_source_b(data.tolist()), *chain, sink)
    graph.run()
    return np.array(sink.data(), np.complex64)


def streamed(
    data: NDArray[Any],
    make_block: Callable[[], gr.basic_block],
    frame_in: int,
    frame_items: int,
    *other_inputs: NDArray[Any],
) -> Load:
    """Source, head, block, null sink. A frame is `frame_in` inputs and counts `frame_items`."""
    inputs = [(array.dtype, array.ravel().tolist()) for array in (data, *other_inputs)]

    def load(items: int) -> tuple[int, Callable[[], object]]:
        frames = math.ceil(items / frame_items)
        graph, block = gr.top_block(), make_block()
        for port, (dtype, values) in enumerate(inputs):
            source = _SOURCES[dtype](values, True)
            head = blocks.head(dtype.itemsize, frames * frame_in)
            # With the default buffers, these two spend more on switching threads than on work.
            for feeder in (source, head):
                feeder.set_min_output_buffer(0, _FEED_BYTES // dtype.itemsize)
            graph.connect(source, head, (block, port))
        graph.connect(block, blocks.null_sink(block.output_signature().sizeof_stream_item(0)))
        return frames * frame_items, graph.run

    return load


def repeated(call: Callable[[], object], call_items: int) -> Load:
    def load(items: int) -> tuple[int, Callable[[], object]]:
        calls = math.ceil(items / call_items)

        def work() -> None:
            for _ in range(calls):
                call()

        return calls * call_items, work

    return load


def scaled(load: Load, factor: float) -> Load:
    """The same work, with each item counted as `factor` of another unit."""

    def in_other_unit(items: int) -> tuple[int, Callable[[], object]]:
        count, work = load(math.ceil(items / factor))
        return round(count * factor), work

    return in_other_unit


def zipper_encoding() -> Load:
    data = random_bytes(zipper.DATA_BYTES)
    return streamed(data, zipper_encoder, len(data), 8 * zipper.BLOCK_BYTES)


def zipper_decoding() -> Load:
    coded = zipper.encode(b"0")
    coded ^= np.packbits(np.random.default_rng(0).random(8 * len(coded), np.float32) < PAPER_BER)
    return streamed(coded, zipper_decoder, len(coded), 8 * len(coded))


def yardstick() -> Load:
    points = digital.qam_constellation(256).points()
    constellation = digital.constellation_calcdist(points, [], 4, 1)
    constellation.gen_soft_dec_lut(8)
    # Without noise it is at its fastest, since it reads little of its table.
    samples = np.random.default_rng(0).choice(points, 1 << 16).astype(np.complex64)
    return streamed(samples, lambda: digital.constellation_soft_decoder_cf(constellation), 1, 1)


def payload(scheme: Scheme) -> NDArray[np.uint8]:
    frames = math.ceil(_DISTINCT_SAMPLES / scheme.frame_samples)
    return random_bytes(frames * scheme.payload_bytes)


def transmitting(scheme: Scheme) -> Load:
    make = functools.partial(transmitter, scheme)
    return streamed(payload(scheme), make, scheme.payload_bytes, scheme.frame_samples)


def operating_snr_db(scheme: Scheme) -> float:
    """0.3 dB above a BER of 1.81e-3, or for a reliable scheme above the loss of half the frames."""
    target = {"fer": 0.5} if scheme.has_check else {}
    found = threshold(scheme, precision_db=0.03, **target).snr_db
    if found is None:
        raise ValueError(f"{scheme.name} has no threshold")
    return found + 0.3


def receiving(scheme: Scheme, snr_db: float, threads: int = 1) -> Load:
    samples = signal_of(payload(scheme), transmitter(scheme), awgn_channel(snr_db, seed=0))
    make = functools.partial(receiver, scheme, snr_db, threads=threads)
    return streamed(samples, make, scheme.frame_samples, scheme.frame_samples)


def bpsk_llrs(code: Code, eb_n0_db: float, words: int) -> NDArray[np.float32]:
    signs = 2.0 * code.encode(random_bits(words, code.information_bits)) - 1
    variance = code.length / code.information_bits / 2 / 10 ** (eb_n0_db / 10)
    received = signs + np.random.default_rng(1).normal(0, math.sqrt(variance), signs.shape)
    llrs: NDArray[np.float32] = (2 * received / variance).astype(np.float32)
    return llrs


class stock_channel(gr.hier_block2):
    """GNU Radio's exact noise: a noise source and an adder."""

    def __init__(self) -> None:
        signature = gr.io_signature(1, 1, gr.sizeof_gr_complex)
        super().__init__("stock_channel", signature, signature)
        adder = blocks.add_cc()
        self.connect(self, adder, self)
        self.connect(analog.noise_source_c(analog.GR_GAUSSIAN, 0.1), (adder, 1))
