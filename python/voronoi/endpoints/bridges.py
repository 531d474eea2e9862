# SPDX-License-Identifier: GPL-3.0-or-later
"""Blocks that join Python iterators and callbacks to a flowgraph.

GNU Radio only logs an exception in a block's thread. These end the stream and keep it in `error`.
"""

import math
import threading
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

import pmt
from gnuradio import gr

from .sample_io import SampleWriter

Array = NDArray[Any]

_DONE = -1
_POLL_SECONDS = 0.05


class IteratorSource(gr.sync_block):
    """Plays the arrays that an iterator yields."""

    def __init__(self, pieces: Iterator[Array], item: type) -> None:
        super().__init__("iterator_source", None, [item])
        self.set_min_output_buffer(0, 1 << 18)
        self._pieces = pieces
        self._rest: Array = np.empty(0, item)
        self.error: Exception | None = None

    def work(self, input_items: list[Array], output_items: list[Array]) -> int:
        if len(self._rest) == 0:
            try:
                self._rest = next(self._pieces)
            except StopIteration:
                return _DONE
            except Exception as error:
                self.error = error
                return _DONE
        count = min(len(self._rest), len(output_items[0]))
        output_items[0][:count] = self._rest[:count]
        self._rest = self._rest[count:]
        return count


class SampleSink(gr.sync_block):
    """Offers samples to `write` until it returns True."""

    def __init__(self, write: Callable[[Array], bool]) -> None:
        super().__init__("sample_sink", [np.complex64], None)
        self._write = write
        self.error: Exception | None = None

    def work(self, input_items: list[Array], output_items: list[Array]) -> int:
        try:
            return len(input_items[0]) if self._write(input_items[0]) else 0
        except Exception as error:
            self.error = error
            return _DONE


class BurstSink(SampleSink):
    """It also tells `write` whether the samples end a frame of modem_tx's, by its "burst_len" tags.

    `factor` is that of an interpolation between the two.
    """

    def __init__(self, write: Callable[[Array, bool], bool], factor: int = 1) -> None:
        super().__init__(self._write_part)
        self._write_burst, self._factor = write, factor
        self._announced = 0  # samples of the frames that have begun

    def _write_part(self, samples: Array) -> bool:
        tags = self.get_tags_in_window(0, 0, len(samples), pmt.intern("burst_len"))
        announced = self._announced + self._factor * sum(pmt.to_long(tag.value) for tag in tags)
        if is_taken := self._write_burst(samples, self.nitems_read(0) + len(samples) >= announced):
            self._announced = announced
        return is_taken


class PausingSink(SampleSink):
    """After so many of modem_tx's frames, the writer signs off and pauses before the next one."""

    def __init__(self, writer: SampleWriter, frames_in_burst: int) -> None:
        super().__init__(self._write_unpaused)
        self.writer = writer
        self.frames_in_burst = frames_in_burst
        self._frames = 0  # that have begun in this burst

    def work(self, input_items: list[Array], output_items: list[Array]) -> int:
        samples = input_items[0]
        tags = self.get_tags_in_window(0, 0, len(samples), pmt.intern("burst_len"))
        starts = sorted(tag.offset - self.nitems_read(0) for tag in tags)
        left = self.frames_in_burst - self._frames
        if len(starts) > left:
            samples = samples[: starts[left]]
        if (count := super().work([samples], output_items)) > 0:
            self._frames += min(len(starts), left)
        return count

    def _write_unpaused(self, samples: Array) -> bool:
        """It gets no samples only where the burst is full."""
        if len(samples):
            return self.writer.write(samples)
        if self.writer.sign_off():
            self.writer.pause()
            self._frames = 0
        return False


class FrameSink(gr.sync_block):
    """Cuts modem_rx's stream into frames at its length tags, and hands each to `take`."""

    def __init__(self, take: Callable[[bytes], None]) -> None:
        super().__init__("frame_sink", [np.uint8], None)
        self._take = take
        self._bytes = bytearray()
        self._lengths: list[int] = []
        self._frames, self._snr_sum = 0, 0.0
        self.error: Exception | None = None

    def mean_snr_db(self) -> float:
        return 10 * math.log10(self._snr_sum / self._frames) if self._frames else math.nan

    def work(self, input_items: list[Array], output_items: list[Array]) -> int:
        count = len(input_items[0])
        tags = self.get_tags_in_window(0, 0, count, pmt.intern("packet_len"))
        self._lengths += [pmt.to_long(tag.value) for tag in tags]
        for tag in self.get_tags_in_window(0, 0, count, pmt.intern("snr_db")):
            if math.isfinite(snr_db := pmt.to_double(tag.value)):
                self._snr_sum += 10 ** (snr_db / 10)
                self._frames += 1
        self._bytes += input_items[0].tobytes()
        try:
            while self._lengths and len(self._bytes) >= self._lengths[0]:
                length = self._lengths.pop(0)
                self._take(bytes(self._bytes[:length]))
                del self._bytes[:length]
        except Exception as error:
            self.error = error
            return _DONE
        return count


def run_flowgraph(
    flowgraph: gr.top_block, bridges: Sequence[Any], keep_going: Callable[[], bool]
) -> None:
    """Runs until it ends or `keep_going` says no, and raises what the bridges caught."""
    ended = threading.Event()

    def wait() -> None:
        flowgraph.wait()
        ended.set()

    waiter = threading.Thread(target=wait, daemon=True)
    try:
        # Ctrl-C may come here too, and a flowgraph that outlives Python aborts the process.
        flowgraph.start()
        waiter.start()
        while not ended.wait(_POLL_SECONDS) and keep_going():
            pass
    finally:
        flowgraph.stop()
        if waiter.ident is None:
            wait()
        ended.wait()
    keep_going()
    for block in bridges:
        if error := getattr(block, "error", None):
            raise error
