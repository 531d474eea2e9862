# SPDX-License-Identifier: GPL-3.0-or-later
"""The interface of every channel."""

import logging
import math
import secrets
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from gnuradio import blocks, gr

from .. import _native
from ..common.limits import whole_number
from ..common.python_block import PythonBlock
from ..schemes.arrays import Samples as Samples
from ..schemes.arrays import as_samples as as_samples

# The received samples, and the SNR in dB that the receiver is told: one, or one for each sample.
Observed = tuple[Samples, ArrayLike]

# For a channel that has only apply(), whose block must hold its whole input.
MAX_HELD_SAMPLES = 1 << 27

_DONE = -1


class Channel:
    """A subclass overrides `apply`, `observe` or `block`, and gets the others from it.

    The same seed gives the same noise, and None gives noise of its own.
    """

    def apply(self, samples: ArrayLike, snr_db: float, seed: int | None = None) -> Samples:
        """What a receiver gets for these samples."""
        if self._has_own("observe"):
            return self.observe(samples, snr_db, seed)[0]
        self._require_own("block")
        graph, sink = gr.top_block(), blocks.vector_sink_c()
        graph.connect(blocks.vector_source_c(as_samples(samples)), self.block(snr_db, seed), sink)
        graph.run()
        return np.array(sink.data(), np.complex64)

    def observe(self, samples: ArrayLike, snr_db: float, seed: int | None = None) -> Observed:
        """The same, with what the receiver knows of their SNR: the arguments of decode().

        Where a waveform would need an equalizer, as in Multipath, this includes an ideal one.
        """
        return self.apply(samples, snr_db, seed), snr_db

    def block(self, snr_db: float, seed: int | None = None) -> gr.basic_block:
        """apply() for a flowgraph. Unless overridden, it waits for the end of its input."""
        self._require_own("apply", "observe")
        _native.checked_snr_db(snr_db)
        return _WholeStream(lambda samples: self.apply(samples, snr_db, seed))

    def capacity(self, snr_db: float) -> float:
        """Bits a symbol at this mean SNR: the Gaussian channel's, unless overridden.

        In fading it is the mean over the gains, for a receiver that knows them.
        """
        return math.log2(1 + 10 ** (snr_db / 10))

    def shannon_snr_db(self, rate: float) -> float:
        """The least mean SNR at which the capacity is `rate` bits a symbol."""
        if not 0 < rate < math.inf:
            raise ValueError(f"the rate must be a positive number, not {rate}")
        gaussian_db = 10 * math.log10(2**rate - 1)
        if self.capacity(gaussian_db) == Channel.capacity(self, gaussian_db):
            return gaussian_db
        low, high = gaussian_db - 200, gaussian_db + 200
        while high - low > 1e-9:
            middle = (low + high) / 2
            low, high = (middle, high) if self.capacity(middle) < rate else (low, middle)
        return high

    def _has_own(self, method: str) -> bool:
        return getattr(type(self), method) is not getattr(Channel, method)

    def _require_own(self, *methods: str) -> None:
        if not any(map(self._has_own, methods)):
            raise TypeError(f"{type(self).__name__} must override apply(), observe() or block()")


def whole_seed(seed: int | None) -> int:
    return secrets.randbits(64) if seed is None else whole_number("seed", seed, 0, 2**64 - 1)


def generator(seed: int) -> np.random.Generator:
    """Apart from default_rng(seed), with which a caller may have drawn the data."""
    return np.random.default_rng([seed, 1])


class _WholeStream(PythonBlock):
    def __init__(self, transform: Callable[[Samples], Samples]) -> None:
        super().__init__("channel", [np.complex64], [np.complex64])
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self._transform = transform
        self._pieces: list[Samples] = []
        self._result: Samples = np.empty(0, np.complex64)

    def _is_due(self) -> bool:
        return bool(self._pieces) and _native.input_is_over(self.gateway)

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [0 if len(self._result) or self._is_due() else 1]

    def general_work(self, inputs: list[Samples], outputs: list[Samples]) -> int:
        try:
            return self._advance(inputs, outputs)
        except Exception:
            # Raised in this thread, it would leave the flowgraph waiting for ever.
            logging.getLogger(__name__).exception("the channel failed, so its stream ends here")
            self._pieces = []
            return _DONE

    def _advance(self, inputs: list[Samples], outputs: list[Samples]) -> int:
        if len(inputs[0]):
            if self.nitems_read(0) + len(inputs[0]) > MAX_HELD_SAMPLES:
                raise ValueError(f"this channel takes a stream of up to {MAX_HELD_SAMPLES} samples")
            self._pieces.append(inputs[0].copy())
            self.consume_each(len(inputs[0]))
        elif self._is_due():
            whole, self._pieces = np.concatenate(self._pieces), []
            self._result = self._transform(whole)
        count = min(len(self._result), len(outputs[0]))
        outputs[0][:count], self._result = self._result[:count], self._result[count:]
        if len(self._result) == 0:
            self._result = self._result.copy()  # frees the whole
        return count
