# SPDX-License-Identifier: GPL-3.0-or-later
"""A scheme inside the outer code, on the blocks that a flowgraph would have."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from gnuradio import gr

from .. import _native
from ..common.limits import whole_number
from ..common.snr_lists import canonical
from ..endpoints.bridges import IteratorSource, run_flowgraph
from ..schemes import zipper
from ..schemes.arrays import Bytes
from ..schemes.catalog import as_scheme
from ..schemes.design import Scheme
from ..schemes.transceiver import receiver, transmitter
from .intervals import binomial_interval
from .snr import shannon_snr_db

MAX_BITS = 10**15


@dataclass(frozen=True)
class OuterRun:
    scheme: str
    snr_db: float
    rate: float  # of both codes together
    bits: int
    bit_errors: int
    blocks: int
    failed_blocks: int
    corrected_bits: int

    @property
    def gap_db(self) -> float:
        return self.snr_db - shannon_snr_db(self.rate)

    @property
    def inner_ber(self) -> float | None:
        """What the receiver left. It is known only if every block was corrected."""
        coded_bits = 8 * zipper.BLOCK_BYTES * self.blocks
        return None if self.failed_blocks else self.corrected_bits / coded_bits

    @property
    def failure_interval(self) -> tuple[float, float]:
        """Of the share of blocks that fail, at 95%."""
        return binomial_interval(self.failed_blocks, self.blocks)


def _payloads(seed: int, blocks: int) -> Iterator[Bytes]:
    generator = np.random.PCG64(seed)
    for _ in range(blocks):
        yield generator.random_raw(zipper.DATA_BYTES // 8).view(np.uint8)


def through_outer_code(
    scheme: Scheme | str,
    snr_db: float,
    bits: int,
    *,
    seed: int = 0,
    progress: Callable[[float], None] | None = None,
) -> OuterRun:
    """Sends at least `bits`, in whole blocks, over the Gaussian channel."""
    scheme, snr_db = as_scheme(scheme), canonical(snr_db)
    blocks = -(-whole_number("bits", bits, 1, MAX_BITS) // (8 * zipper.DATA_BYTES))
    seed = whole_number("seed", seed, 0, 2**64 - 1)
    # The counter has a source of its own, since the codes hold more than a buffer does.
    sources = [IteratorSource(_payloads(seed, blocks), np.uint8) for _ in range(2)]
    decoder, counter = (
        _native.zipper_decoder(),
        _native.error_counter(zipper.DATA_BYTES, quiet=True),
    )
    inner = receiver(scheme, snr_db, threads=2)
    inner.set_log_level("error")  # the result tells of failed frames
    flowgraph = gr.top_block()
    flowgraph.connect(sources[0], counter)
    flowgraph.connect(
        sources[1],
        _native.zipper_encoder(),
        transmitter(scheme),
        _native.awgn_channel(snr_db, seed),
        inner,
        decoder,
        (counter, 1),
    )

    def report() -> bool:
        if progress:
            progress(decoder.counts().blocks / blocks)
        return True

    run_flowgraph(flowgraph, sources, report)
    compared, decoded = counter.counts(), decoder.counts()
    return OuterRun(
        *(scheme.name, snr_db, scheme.rate * zipper.RATE, compared.bits, compared.bit_errors),
        *(decoded.blocks, decoded.failed_blocks, decoded.corrected_bits),
    )
