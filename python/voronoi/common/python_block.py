# SPDX-License-Identifier: GPL-3.0-or-later
"""The base of Python blocks that users may create in passing."""

from typing import Any, ClassVar

from gnuradio import gr


class PythonBlock(gr.basic_block):
    # A flowgraph does not keep its Python blocks alive, and crashes on one that was collected.
    _connected: ClassVar[set["PythonBlock"]] = set()

    def to_basic_block(self) -> Any:
        self._connected.add(self)
        return super().to_basic_block()
