# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs frames through a link: on arrays, with the blocks' own kernels, or through the modem.

A point's frames are numbered from 0 and fall into fixed batches. A batch's payload and noise depend
only on the seed, the SNR and its first frame, so it gives the same counts wherever it runs.
"""

import threading
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..channels import Multipath, Radio
from ..channels.names import name_of
from ..common.snr_lists import DECIMALS
from ..schemes.arrays import Bytes, Samples, complex_columns, part_of, snr_columns
from ..schemes.catalog import as_scheme
from .counts import KEPT_FAILURES, Counts
from .on_air import deliver
from .simulated_links import SimulatedLink

# Batches start small, for points that need few frames, and double up to sixteen times this.
_FIRST_BATCH_SAMPLES = 129_600
_MOST_FIRST_BATCHES = 16

# A sweep can be abandoned between pieces.
_PIECE_SAMPLES = 1 << 19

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
    samples: NDArray[np.complex64]  # as received; for the modem, all of the frame's batch
    received: NDArray[np.uint8]
    level_errors: tuple[int, ...]
    iterations: int
    tagged_good: bool | None  # None for a scheme without a check


def batch_of(link: SimulatedLink, frame: int) -> range:
    """The frames of the batch that holds `frame`."""
    if isinstance(link.channel, Radio) and link.channel.air is not None:
        # Frames that shared their fades would make the intervals too narrow.
        return range(frame, frame + 1)
    least = max(1, _FIRST_BATCH_SAMPLES // link.frame_samples)
    size = least * min(1 << max((frame // least).bit_length() - 1, 0), _MOST_FIRST_BATCHES)
    start = frame - frame % size
    return range(start, start + size)


@dataclass(frozen=True)
class _Outcome:
    """A row or an entry for each frame of a job."""

    sent: Bytes
    received: Bytes
    samples: Samples
    iterations: int
    good: NDArray[np.bool_] | None


def _on_arrays(
    link: SimulatedLink,
    snr_db: float,
    seed: int,
    sent: Bytes,
    wanted: slice,
    abandon: threading.Event,
) -> _Outcome:
    # Random data needs no scrambler, and without it a seed gives the points of stored results.
    clean = link.scheme.encode(sent.ravel(), scramble=False)
    if isinstance(link.channel, Multipath):
        received, told_db = link.channel.observe(clean, snr_db, seed, link.frame_samples)
    else:
        received, told_db = link.channel.observe(clean, snr_db, seed)
    source = f"the output of the channel {name_of(link.channel)}"
    if np.shape(received) != clean.shape:
        raise ValueError(f"{source} has the shape {np.shape(received)}, not {clean.shape}")
    columns = complex_columns(received, source)
    (told_db,) = snr_columns(None if link.estimate_noise else told_db, columns)

    size = link.frame_samples
    step = max(_PIECE_SAMPLES // size, 1)
    results = []
    for first in range(wanted.start, wanted.stop, step):
        if abandon.is_set():
            raise OSError("the sweep was stopped")
        piece = slice(first * size, min(first + step, wanted.stop) * size)
        snrs = part_of(told_db, piece)
        results.append(link.scheme.decode(columns[0, piece], snrs, link.mode, scramble=False))
    checks = [result.frame_good for result in results if result.frame_good is not None]
    return _Outcome(
        sent[wanted],
        np.concatenate([result.data for result in results]).reshape(-1, link.payload_bytes),
        columns[0, wanted.start * size : wanted.stop * size],
        sum(int(result.iterations.sum()) for result in results),
        np.concatenate(checks) if checks else None,
    )


def _run(
    link: SimulatedLink, job: Job, abandon: threading.Event, keeps_samples: bool = False
) -> _Outcome:
    """The whole batch crosses the channel, which may have memory, even if the job is a part."""
    batch = batch_of(link, job.first)
    snr_key = round(job.snr_db * 10**DECIMALS) % 2**32
    generator = np.random.PCG64(np.random.SeedSequence(job.seed, spawn_key=(snr_key, batch.start)))
    seed, size = int(generator.random_raw()), len(batch) * link.payload_bytes
    words = generator.random_raw(size // 8 + 1).astype("<u8", copy=False)
    sent = words.view(np.uint8)[:size].reshape(len(batch), -1)
    wanted = slice(job.first - batch.start, job.end - batch.start)
    if not isinstance(link.channel, Radio):
        return _on_arrays(link, job.snr_db, seed, sent, wanted, abandon)
    received, arrived, samples = deliver(
        as_scheme(link.scheme), link.channel, job.snr_db, seed, sent, link.mode, keeps_samples
    )
    return _Outcome(sent[wanted], received[wanted], samples, 0, arrived[wanted])


def _level_errors(link: SimulatedLink, outcome: _Outcome) -> NDArray[np.int64]:
    """The bit errors of each frame and level."""
    wrong = outcome.sent ^ outcome.received
    below = np.zeros((len(wrong), len(link.level_bits) + 1), np.int64)
    failed = np.flatnonzero(wrong.max(axis=1))
    wrong = wrong[failed]
    ones = _ONES.take(wrong)
    for level, end in enumerate(np.cumsum(link.level_bits)):
        whole, rest = divmod(int(end), 8)
        below[failed, level + 1] = ones[:, :whole].sum(axis=1, dtype=np.uint32)
        if rest:
            below[failed, level + 1] += _ONES[wrong[:, whole] >> (8 - rest)]
    return np.diff(below)


def count_errors(link: SimulatedLink, job: Job, abandon: threading.Event | None = None) -> Counts:
    abandon = abandon or threading.Event()
    try:
        outcome = _run(link, job, abandon)
    except MemoryError:
        # Another thread can take the addresses at which GNU Radio is about to map a buffer.
        outcome = _run(link, job, abandon)
    by_level = _level_errors(link, outcome)
    errors = by_level.sum(axis=1)
    failed = np.flatnonzero(errors)
    return Counts(
        frames=len(errors),
        frame_errors=len(failed),
        undetected_errors=0 if outcome.good is None else int(outcome.good[failed].sum()),
        level_errors=tuple(by_level.sum(axis=0).tolist()),
        squared_errors=int(errors @ errors),
        worst_errors=int(errors.max()),
        iterations=outcome.iterations,
        failed_frames=tuple(job.first + int(frame) for frame in failed[:KEPT_FAILURES]),
    )


def run_frame(link: SimulatedLink, snr_db: float, seed: int, frame: int) -> Frame:
    outcome = _run(link, Job(snr_db, seed, frame, frame + 1), threading.Event(), True)
    return Frame(
        outcome.sent[0],
        outcome.samples.copy(),
        outcome.received[0],
        tuple(_level_errors(link, outcome)[0].tolist()),
        outcome.iterations,
        None if outcome.good is None else bool(outcome.good[0]),
    )
