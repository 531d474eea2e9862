# SPDX-License-Identifier: GPL-3.0-or-later
"""A modem for each of a source's streams, such as the two channels of stereo audio."""

import threading
from collections.abc import Callable

from gnuradio import blocks, gr

from ..endpoints.bridges import FrameSink
from ..modem.blocks import modem_rx


class Listeners:
    def __init__(self, modems: list[modem_rx], take: Callable[[bytes], None]) -> None:
        one_at_a_time = threading.Lock()

        def take_alone(frame: bytes) -> None:
            with one_at_a_time:
                take(frame)

        self._modems = modems
        self.sinks = [FrameSink(take_alone) for _ in modems]

    def connect(self, flowgraph: gr.top_block, source: gr.sync_block) -> None:
        if len(self._modems) > 1:
            flowgraph.connect(source, source := blocks.deinterleave(gr.sizeof_gr_complex))
        for port, (modem, sink) in enumerate(zip(self._modems, self.sinks, strict=True)):
            modem.set_log_level("error")  # the error at the end says more
            flowgraph.connect((source, port), modem, sink)

    def busiest(self) -> int | None:
        """The stream that has shown the most of a signal, if any has."""
        statuses = [modem.status() for modem in self._modems]
        counts = [(one.frames_received, one.frames_held, one.frames_failed) for one in statuses]
        return counts.index(max(counts)) if any(max(counts)) else None

    @property
    def modem(self) -> modem_rx:
        return self._modems[self.busiest() or 0]

    def mean_snr_db(self) -> float:
        return self.sinks[self.busiest() or 0].mean_snr_db()
