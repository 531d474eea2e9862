# SPDX-License-Identifier: GPL-3.0-or-later
"""What the Python blocks share: arrays in place of the memory that the C++ frame block lends."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

import pmt
from gnuradio import gr

from .. import _native
from ..common.python_block import KeptAlive

Stream = NDArray[Any]

_TYPES = {1: np.uint8, 4: np.float32, 8: np.complex64}


def _as_arrays(memory: list[memoryview], ports: gr.io_signature) -> list[Stream]:
    return [np.frombuffer(own, _TYPES[ports.sizeof_stream_item(i)]) for i, own in enumerate(memory)]


class FrameBlock(KeptAlive, _native.frame_block):
    """Calls process() with the same whole number of units from every input, up to a frame.

    Its ports and tags are those of `namesake`, which has also checked the parameters.
    """

    def __init__(self, namesake: gr.basic_block) -> None:
        super().__init__(type(self).__name__, namesake)
        self._tags: dict[str, Any] = {}

    def process(self, *inputs: Stream) -> Sequence[Stream]:
        """The items of each output."""
        raise NotImplementedError

    def tag(self, key: str, value: object) -> None:
        """Within process(): tags the first item of output 0."""
        self._tags[key] = pmt.to_pmt(value)

    def _work(self, inputs: list[memoryview], outputs: list[memoryview]) -> dict[str, Any]:
        self._tags = {}
        # Copies, since process() may keep or change them.
        results = self.process(*map(np.copy, _as_arrays(inputs, self.input_signature())))
        for room, items in zip(_as_arrays(outputs, self.output_signature()), results, strict=True):
            room[:] = np.reshape(items, room.shape)
        return self._tags
