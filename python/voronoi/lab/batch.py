# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs frames through the transmitter, channel and receiver blocks.

A point's frames are numbered from 0 and fall into fixed batches. A batch's payload and noise depend
only on the seed, the SNR and its first frame, so it gives the same counts wherever it runs.
"""

from __future__ import annotations

import threading
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

import pmt
from gnuradio import blocks, gr

from ..design import Scheme
from ..link import receiver, transmitter
from .counts import KEPT_FAILURES, Counts
from .links import Link, payload_bits
from .snr import DECIMALS

# Batches start small, for points that need few frames, and double up to sixteen times this.
_FIRST_BATCH_SAMPLES = 129_600
_MOST_FIRST_BATCHES = 16

_WORK_DONE = -1
_ONES = np.array([byte.bit_count() for byte in range(256)], np.uint8)


@dataclass(frozen=True)
class Job:
    """The frames from `first` to before `end`, all in one batch."""

    snr_db: float
    seed: int
    first: int
    end: int


@dataclass(frozen=True)
class Frame:
    """One frame of a sweep, run again."""

    sent: NDArray[np.uint8]
    samples: NDArray[np.complex64]  # with their noise
    received: NDArray[np.uint8]
    level_errors: tuple[int, ...]
    iterations: int
    tagged_good: bool | None  # None for a scheme without a check


def batch_of(scheme: Scheme, frame: int) -> range:
    """The frames of the batch that holds `frame`."""
    least = max(1, _FIRST_BATCH_SAMPLES // scheme.frame_samples)
    size = least * min(1 << max((frame // least).bit_length() - 1, 0), _MOST_FIRST_BATCHES)
    start = frame - frame % size
    return range(start, start + size)


class _Source(gr.sync_block):
    """Stock vector blocks convert through Python lists, which takes half as long as the link."""

    def __init__(self, data: NDArray[np.uint8], abandon: threading.Event) -> None:
        super().__init__("payload_source", None, [np.uint8])
        self._left = data
        self._abandon = abandon

    def work(self, _: Any, outputs: list[NDArray[np.uint8]]) -> int:
        count = min(len(self._left), len(outputs[0]))
        outputs[0][:count], self._left = self._left[:count], self._left[count:]
        return count if count and not self._abandon.is_set() else _WORK_DONE


class _Sink(gr.sync_block):
    def __init__(self, size: int, keys: list[str]) -> None:
        super().__init__("payload_sink", [np.uint8], None)
        self.data = np.zeros(size, np.uint8)
        self.filled = 0
        self.tags: dict[str, list[Any]] = {key: [] for key in keys}

    def work(self, inputs: list[NDArray[np.uint8]], _: Any) -> int:
        count = min(len(inputs[0]), len(self.data) - self.filled)
        self.data[self.filled : self.filled + count] = inputs[0][:count]
        self.filled += count
        for key, values in self.tags.items():
            values += [tag.value for tag in self.get_tags_in_window(0, 0, count, pmt.intern(key))]
        return len(inputs[0])


def _run(
    link: Link, job: Job, abandon: threading.Event, tap: gr.basic_block | None = None
) -> tuple[NDArray[np.uint8], NDArray[np.uint8], list[int], list[bool]]:
    """The sent and received bytes, iterations and checks, one row or entry for each frame."""
    scheme = link.scheme
    start = batch_of(scheme, job.first).start
    snr_key = round(job.snr_db * 10**DECIMALS) % 2**32
    generator = np.random.PCG64(np.random.SeedSequence(job.seed, spawn_key=(snr_key, start)))
    channel = link.channel.block(job.snr_db, int(generator.random_raw()))
    size = (job.end - start) * scheme.payload_bytes
    sent = generator.random_raw(size // 8 + 1).astype("<u8", copy=False).view(np.uint8)[:size]

    is_coded = any(not (code.is_uncoded or code.is_frozen) for code in scheme.codes)
    sink = _Sink(size, ["iterations"] * is_coded + ["frame_good"] * scheme.has_check)
    decoder = receiver(scheme, None if link.estimate_noise else job.snr_db, link.mode)
    chain = _Source(sent, abandon), transmitter(scheme), channel, decoder, sink
    graph = gr.top_block()
    graph.connect(*chain)
    if tap is not None:
        graph.connect(channel, tap)
    graph.run()
    if sink.filled != size:
        raise OSError(f"the flowgraph of {scheme.name} stopped after {sink.filled} of {size} bytes")

    skipped = job.first - start
    return (
        sent.reshape(-1, scheme.payload_bytes)[skipped:],
        sink.data.reshape(-1, scheme.payload_bytes)[skipped:],
        [pmt.to_long(value) for value in sink.tags.get("iterations", [])[skipped:]],
        [pmt.to_bool(value) for value in sink.tags.get("frame_good", [])[skipped:]],
    )


def _level_errors(scheme: Scheme, wrong: NDArray[np.uint8]) -> NDArray[np.int64]:
    """The bit errors of each frame and level, from the XOR of the bytes sent and received."""
    below = np.zeros((len(wrong), len(scheme.codes) + 1), np.int64)
    failed = np.flatnonzero(wrong.max(axis=1))
    wrong = wrong[failed]
    ones = _ONES.take(wrong)
    for level, end in enumerate(np.cumsum(payload_bits(scheme))):
        whole, rest = divmod(int(end), 8)
        below[failed, level + 1] = ones[:, :whole].sum(axis=1, dtype=np.uint32)
        if rest:
            below[failed, level + 1] += _ONES[wrong[:, whole] >> (8 - rest)]
    return np.diff(below)


def count_errors(link: Link, job: Job, abandon: threading.Event | None = None) -> Counts:
    abandon = abandon or threading.Event()
    try:
        sent, received, iterations, good = _run(link, job, abandon)
    except MemoryError:
        # Another thread can take the addresses at which GNU Radio is about to map a buffer.
        sent, received, iterations, good = _run(link, job, abandon)
    by_level = _level_errors(link.scheme, sent ^ received)
    errors = by_level.sum(axis=1)
    failed = np.flatnonzero(errors)
    return Counts(
        frames=len(errors),
        frame_errors=len(failed),
        undetected_errors=sum(good[frame] for frame in failed) if good else 0,
        level_errors=tuple(by_level.sum(axis=0).tolist()),
        squared_errors=int(errors @ errors),
        worst_errors=int(errors.max()),
        iterations=sum(iterations),
        failed_frames=tuple(job.first + int(frame) for frame in failed[:KEPT_FAILURES]),
    )


def run_frame(link: Link, snr_db: float, seed: int, frame: int) -> Frame:
    tap = blocks.vector_sink_c()
    job = Job(snr_db, seed, frame, frame + 1)
    sent, received, iterations, good = _run(link, job, threading.Event(), tap)
    return Frame(
        sent[0],
        np.array(tap.data()[-link.scheme.frame_samples :], np.complex64),
        received[0],
        tuple(_level_errors(link.scheme, sent ^ received)[0].tolist()),
        sum(iterations),
        good[0] if good else None,
    )
