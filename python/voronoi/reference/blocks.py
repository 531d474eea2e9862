# SPDX-License-Identifier: GPL-3.0-or-later
"""The Python blocks, with the ports, parameters and tags of their C++ namesakes."""

from collections.abc import Sequence

import numpy as np

from .. import _native
from .._native import Scheme
from .arrays import Bits, Integers
from .frame_block import FrameBlock, Stream
from .labels import f, f_inverse
from .likelihoods import level_llrs
from .points import g, to_grid, to_samples
from .receiver import decide, decode_frame, estimate_snr_db, observe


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
        super().__init__(_native.mapper(scheme))
        self.scheme = scheme

    def process(self, *inputs: Stream) -> list[Stream]:
        labels = self.scheme.labeling
        count = len(inputs[0]) // labels.level_bits[self.scheme.active_levels[0]]
        u = _sum_of_levels(self.scheme, len(self.scheme.codes), inputs, count)
        return [to_samples(labels.constellation, g(labels, u))]


class demapper(FrameBlock):
    """Samples and the bits below `level` to hard decisions from `level` up: b = f^-1(w(y))."""

    def __init__(self, scheme: Scheme, level: int = 0) -> None:
        super().__init__(_native.demapper(scheme, level))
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
        self,
        scheme: Scheme,
        level: int = 0,
        snr_db: float | None = None,
        mode: str = "best",
        limit: float | None = _native.default_llr_limit,
        scale: float = 1,
    ) -> None:
        super().__init__(_native.llr(scheme, level, snr_db, mode, limit, scale))
        self.limit, self.scale = limit, scale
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
        llrs = level_llrs(self.scheme, self.level, y, coset, noise, self.mode)
        return [self.scale * (llrs if self.limit is None else _native.tamed_llr(llrs, self.limit))]


class multistage_decoder(_SoftBlock):
    """Samples to the information bits of each active level, on one thread whatever is asked."""

    def __init__(
        self, scheme: Scheme, snr_db: float | None = None, mode: str = "best", threads: int = 1
    ) -> None:
        super().__init__(_native.multistage_decoder(scheme, snr_db, mode, threads))
        self.scheme, self.mode = scheme, mode
        self.set_snr_db(snr_db)

    def process(self, *inputs: Stream) -> list[Stream]:
        frame = decode_frame(self.scheme, inputs[0], self.snr_db(), self.mode)
        self.tag("iterations", frame.iterations)
        self.tag("converged", frame.converged)
        self.tag("snr_db", frame.snr_db)
        return frame.information
