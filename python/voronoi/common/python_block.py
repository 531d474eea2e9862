# SPDX-License-Identifier: GPL-3.0-or-later
"""The base of Python blocks that users may create in passing."""

from typing import Any, ClassVar

from gnuradio import gr


class KeptAlive:
    """A flowgraph does not keep its Python blocks alive, and crashes on one that was collected."""

    _connected: ClassVar[set["KeptAlive"]] = set()

    def to_basic_block(self) -> Any:
        self._connected.add(self)
        return super().to_basic_block()  # type: ignore[misc]


class PythonBlock(KeptAlive, gr.basic_block):
    pass
