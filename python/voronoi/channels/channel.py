# SPDX-License-Identifier: GPL-3.0-or-later
"""The interface of every channel."""

import logging
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gnuradio import blocks, gr

from .. import _native
from ..python_block import PythonBlock

Samples = NDArray[np.complex64]

# For a channel that has only apply(), whose block must hold its whole input.
MAX_HELD_SAMPLES = 1 << 27

_DONE = -1


class Channel:
    """A subclass overrides `apply` or `block`, and gets the other one from it.

    The same seed gives the same noise, and None gives noise of its own.
    """

    def apply(self, samples: ArrayLike, snr_db: float, seed: int | None = None) -> Samples:
        """What a receiver gets for these samples."""
        self._require_own("block")
        graph, sink = gr.top_block(), blocks.vector_sink_c()
        graph.connect(blocks.vector_source_c(as_samples(samples)), self.block(snr_db, seed), sink)
        graph.run()
        return np.array(sink.data(), np.complex64)

    def block(self, snr_db: float, seed: int | None = None) -> gr.basic_block:
        """The same for a flowgraph. Unless overridden, it waits for the end of its input."""
        self._require_own("apply")
        _native.checked_snr_db(snr_db)
        return _WholeStream(lambda samples: self.apply(samples, snr_db, seed))

    def _require_own(self, method: str) -> None:
        if getattr(type(self), method) is getattr(Channel, method):
            raise TypeError(f"{type(self).__name__} must override apply() or block()")


def as_samples(samples: ArrayLike) -> Samples:
    values = np.asarray(samples, np.complex64)
    if values.ndim != 1:
        raise ValueError(f"samples must be one row, not the shape {values.shape}")
    return np.ascontiguousarray(values)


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
