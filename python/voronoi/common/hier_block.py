# SPDX-License-Identifier: GPL-3.0-or-later
"""The base of the hierarchical blocks, whose outputs are those of their last inner block."""

from gnuradio import gr


class HierBlock(gr.hier_block2):
    def __init__(
        self,
        name: str,
        input_sizes: int | list[int],
        output_size: int,
        last: gr.basic_block,
        *more_sizes: int,
    ) -> None:
        inputs = [input_sizes] if isinstance(input_sizes, int) else input_sizes
        sizes = [output_size, *more_sizes]
        super().__init__(name, *(gr.io_signaturev(len(s), len(s), s) for s in (inputs, sizes)))
        self._last = last
        for port in range(len(sizes)):
            self.connect((last, port), (self, port))

    def set_log_level(self, level: str) -> None:
        self._last.set_log_level(level)

    # GNU Radio would apply these to every inner buffer, and the stock encoders fail in small ones.
    def set_max_output_buffer(self, *port_and_items: int) -> None:
        self._last.set_max_output_buffer(0, port_and_items[-1])

    def set_min_output_buffer(self, *port_and_items: int) -> None:
        self._last.set_min_output_buffer(0, port_and_items[-1])
