# SPDX-License-Identifier: GPL-3.0-or-later
"""What the Python blocks share: the scheduler's side of working on whole symbols or frames."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import pmt
from gnuradio import gr

from .._native import FrameKeeper, FrameLayout, items_waiting
from ..common.python_block import PythonBlock

Stream = NDArray[Any]

_TYPES = {1: np.uint8, 4: np.float32, 8: np.complex64}


class Port(NamedTuple):
    dtype: type
    unit: int  # items


class FrameBlock(PythonBlock):
    """Calls process() with the same whole number of units from every input, up to a frame.

    Its ports are those of `namesake`, which has also checked the parameters. The items wait in
    memory of its own, so buffers of any size will do and one input may run a frame ahead of
    another. Tags on input 0 move to the start of their unit on output 0.
    """

    def __init__(self, namesake: gr.basic_block) -> None:
        layout = FrameLayout(namesake)
        inputs, outputs = (
            [Port(_TYPES[port.item_size], port.unit_items) for port in ports]
            for ports in (layout.inputs, layout.outputs)
        )
        signatures = ([port.dtype for port in ports] for ports in (inputs, outputs))
        super().__init__(type(self).__name__, *signatures)
        self._inputs, self._outputs, self._batch = inputs, outputs, layout.batch_units
        self.set_relative_rate(outputs[0].unit, inputs[0].unit)
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self._keeper = FrameKeeper(self.unique_id(), layout)
        self._is_wired_right, self._has_made_frame = True, False
        self._ready: list[Stream] = []
        self._clear()

    def process(self, *inputs: Stream) -> Sequence[Stream]:
        """The items of each output."""
        raise NotImplementedError

    def tag(self, key: str, value: object) -> None:
        """Within process(): tags the first item of output 0."""
        self.add_item_tag(0, self.nitems_written(0), pmt.intern(key), pmt.to_pmt(value))

    def start(self) -> bool:
        self._is_wired_right = self._keeper.is_wired_right(self.gateway)
        if not self._keeper.start(self.gateway):
            self._clear()
        self._ready = [np.empty(0, port.dtype) for port in self._outputs]
        return True

    def stop(self) -> bool:
        self._keeper.note_losses(self.gateway)
        self._keeper.note_stop(self.gateway, self._has_made_frame)
        return True

    def _clear(self) -> None:
        self._waiting: list[Stream] = [np.empty(0, port.dtype) for port in self._inputs]
        self._tags: list[tuple[int, Any]] = []  # with their places in self._waiting[0]

    def _units(self) -> list[int]:
        pairs = zip(self._waiting, self._inputs, strict=True)
        return [len(items) // port.unit for items, port in pairs]

    def _is_sending(self) -> bool:
        return any(len(items) for items in self._ready)

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        """Asks for one input only, since the scheduler cannot wait for any of several."""
        units = self._units()
        if self._is_sending() or min(units) > 0 or not self._is_wired_right:
            return [0] * ninputs
        with_room = (port for port in range(ninputs) if units[port] < self._batch)
        usable = (port for port in with_room if items_waiting(self.gateway, port))
        awaited = next(usable, units.index(0))
        return [int(port == awaited) for port in range(ninputs)]

    def general_work(self, input_items: list[Stream], output_items: list[Stream]) -> int:
        if not self._is_wired_right:
            return int(gr.WORK_DONE)
        room = self._batch * self._inputs[0].unit - len(self._waiting[0])
        stray = self._keeper.realign(self.gateway, min(room, len(input_items[0])))
        if stray is not None:
            self._clear()
            self.consume(0, stray)
            return 0
        self._collect(input_items)
        if not self._is_sending() and (units := min(self._units())):
            self._process_units(units)
        for port, space in enumerate(output_items):
            items, self._ready[port] = np.split(self._ready[port], [len(space)])
            space[: len(items)] = items
            self.produce(port, len(items))
        return int(gr.WORK_CALLED_PRODUCE)

    def _collect(self, input_items: list[Stream]) -> None:
        for port, offered in enumerate(input_items):
            held = len(self._waiting[port])
            items = offered[: self._batch * self._inputs[port].unit - held]
            if len(items) == 0:
                continue
            if port == 0:
                tags = self.get_tags_in_window(0, 0, len(items))
                self._tags += [(held + tag.offset - self.nitems_read(0), tag) for tag in tags]
            self._waiting[port] = np.concatenate([self._waiting[port], items])
            self.consume(port, len(items))

    def _process_units(self, units: int) -> None:
        self._has_made_frame = True
        self._keeper.mark_if_due(self.gateway)
        unit = self._inputs[0].unit
        for place, tag in self._tags:
            if place < units * unit:
                tag.offset = self.nitems_written(0) + place // unit * self._outputs[0].unit
                self.add_item_tag(0, tag)
        self._tags = [(at - units * unit, tag) for at, tag in self._tags if at >= units * unit]

        inputs = []
        for port, shape in enumerate(self._inputs):
            items, self._waiting[port] = np.split(self._waiting[port], [units * shape.unit])
            inputs.append(items)
        self._ready = [np.ravel(items) for items in self.process(*inputs)]
