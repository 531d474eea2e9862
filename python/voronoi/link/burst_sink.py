# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds where a station's bursts end in the samples of modem_tx."""

from collections.abc import Callable

import pmt

from ..endpoints.bridges import Array, BurstSink
from .station_block import ENDS_BURST


class WholeBurstSink(BurstSink):
    """It tells `write` whether the samples end a burst's last frame."""

    def __init__(self, write: Callable[[Array, bool], bool], factor: int = 1) -> None:
        super().__init__(self._write_frames, factor)
        self._write_bursts = write
        self._is_last = False

    def _write_frames(self, samples: Array, ends_frame: bool) -> bool:
        tags = self.get_tags_in_window(0, 0, len(samples), ENDS_BURST)
        is_last = self._is_last or any(pmt.to_bool(tag.value) for tag in tags)
        if is_taken := self._write_bursts(samples, is_last and ends_frame):
            self._is_last = is_last and not ends_frame
        return is_taken
