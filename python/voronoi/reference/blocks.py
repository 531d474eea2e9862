# SPDX-License-Identifier: GPL-3.0-or-later
"""The Python blocks, with the ports, parameters and tags of their C++ namesakes.

Each builds its namesake once and drops it, to refuse the same parameters in the same words.
"""

from collections.abc import Sequence

import numpy as np

from .. import _native
from .._native import Scheme
from .arrays import Bits, Integers
from .frame_block import FrameBlock, Port, Stream
from .labels import f, f_inverse
from .likelihoods import level_llrs
from .points import g, to_grid, to_samples
from .receiver import decide, decode_frame, estimate_snr_db, observe


def _sample_port(scheme: Scheme, symbols: int) -> Port:
    return Port(np.complex64, symbols * scheme.constellation.dimension // 2)


def _bit_ports(scheme: Scheme, symbols: int, levels: range) -> list[Port]:
    widths = scheme.labeling.level_bits
    return [Port(np.uint8, symbols * widths[i]) for i in scheme.active_levels if i in levels]


def _sum_of_levels(scheme: Scheme, end: int, streams: Sequence[Bits], count: int) -> Integers:
    """f of the levels below `end`. Frozen levels have no stream, and are zeros."""
    given = dict(zip(scheme.active_levels, streams, strict=False))
    levels = [
        given[level].reshape(count, width) & np.uint8(1)
        if level in given
        else np.zeros((count, width), np.uint8)
        for level, width in enumerate(scheme.labeling.level_bits[:end])
    ]
    return f(scheme.labeling, levels, count)


class mapper(FrameBlock):
    """The coded bits of each active level to samples: x = g(f(b))."""

    def __init__(self, scheme: Scheme) -> None:
        _native.mapper(scheme)
        symbols = scheme.block_symbols
        super().__init__(
            _bit_ports(scheme, symbols, range(len(scheme.codes))),
            [_sample_port(scheme, symbols)],
            batch=scheme.frame_symbols // symbols,
        )
        self.scheme = scheme

    def process(self, *inputs: Stream) -> list[Stream]:
        labels = self.scheme.labeling
        count = len(inputs[0]) // labels.level_bits[self.scheme.active_levels[0]]
        u = _sum_of_levels(self.scheme, len(self.scheme.codes), inputs, count)
        return [to_samples(labels.constellation, g(labels, u))]


class demapper(FrameBlock):
    """Samples and the bits below `level` to hard decisions from `level` up: b = f^-1(w(y))."""

    def __init__(self, scheme: Scheme, level: int = 0) -> None:
        _native.demapper(scheme, level)
        symbols = scheme.block_symbols
        super().__init__(
            [_sample_port(scheme, symbols), *_bit_ports(scheme, symbols, range(level))],
            _bit_ports(scheme, symbols, range(level, len(scheme.codes))),
            batch=scheme.frame_symbols // symbols,
        )
        self.scheme, self.level = scheme, level

    def process(self, *inputs: Stream) -> list[Stream]:
        samples, *earlier = inputs
        labels = self.scheme.labeling
        y = to_grid(labels.constellation, samples)
        u = decide(labels, self.level, y, _sum_of_levels(self.scheme, self.level, earlier, len(y)))
        return [f_inverse(labels, i, u) for i in self.scheme.active_levels if i >= self.level]


class _SoftBlock(FrameBlock):
    _snr_db: float | None

    def set_snr_db(self, snr_db: float | None) -> None:
        """None estimates the noise from each frame."""
        self._snr_db = None if snr_db is None else _native.checked_snr_db(snr_db)

    def snr_db(self) -> float | None:
        return self._snr_db


class llr(_SoftBlock):
    """Samples and the bits below `level` to that level's LLRs, a frame at a time."""

    def __init__(
        self, scheme: Scheme, level: int = 0, snr_db: float | None = None, mode: str = "best"
    ) -> None:
        _native.llr(scheme, level, snr_db, mode)
        symbols = scheme.frame_symbols
        super().__init__(
            [_sample_port(scheme, symbols), *_bit_ports(scheme, symbols, range(level))],
            [Port(np.float32, scheme.coded_bits(level))],
        )
        self.scheme, self.level, self.mode = scheme, level, mode
        self.set_snr_db(snr_db)

    def process(self, *inputs: Stream) -> list[Stream]:
        samples, *earlier = inputs
        labels = self.scheme.labeling
        snr_db = self.snr_db()
        if snr_db is None:
            snr_db = estimate_snr_db(labels, samples, self.scheme.gaussian_snr_db)
        y, noise = observe(labels, samples, snr_db, self.mode)
        coset = _sum_of_levels(self.scheme, self.level, earlier, len(y))
        return [level_llrs(self.scheme, self.level, y, coset, noise, self.mode)]


class multistage_decoder(_SoftBlock):
    """Samples to the information bits of each active level, on one thread whatever is asked."""

    def __init__(
        self, scheme: Scheme, snr_db: float | None = None, mode: str = "best", threads: int = 1
    ) -> None:
        _native.multistage_decoder(scheme, snr_db, mode, threads)
        super().__init__(
            [_sample_port(scheme, scheme.frame_symbols)],
            [Port(np.uint8, scheme.information_bits(level)) for level in scheme.active_levels],
        )
        self.scheme, self.mode = scheme, mode
        self.set_snr_db(snr_db)

    def process(self, *inputs: Stream) -> list[Stream]:
        frame = decode_frame(self.scheme, inputs[0], self.snr_db(), self.mode)
        self.tag("iterations", frame.iterations)
        self.tag("converged", frame.converged)
        self.tag("snr_db", frame.snr_db)
        return frame.information
