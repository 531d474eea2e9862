# SPDX-License-Identifier: GPL-3.0-or-later
"""The sent and the received samples of an experiment, however their files lay out I and Q.

Real numbers without names can mean several things. The right reading is the one in which the
received samples follow the sent ones, and the user is told which that was.
"""

import os
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..common.notes import note
from ..schemes.catalog import AnyScheme, as_any_scheme
from .measured import LEAST_SAMPLES
from .sample_files import Array, load_samples

Source = str | os.PathLike[str]

_COMPARED_SAMPLES = 20_000
# A less usual reading must leave clearly less of the received power unexplained.
_MARGIN = 0.95


@dataclass(frozen=True)
class _Reading:
    samples: Array
    how: str = ""  # empty if the file leaves no doubt


def _without_index(values: Array) -> tuple[Array, list[str]]:
    """No signal rises from each sample to the next, as an index or a time does."""
    if values.ndim == 2 and len(values) >= LEAST_SAMPLES:
        first = values[:, 0].real
        if (first[1:] > first[:-1]).all():
            return values[:, 1:].squeeze(), ["its first column as an index"]
    return values, []


def _layouts(values: Array) -> Iterator[tuple[str, Array, Array]]:
    """Each with its I and its Q."""
    width = values.shape[1:]
    if width == (2,):
        yield "its two columns as I and Q", values[:, 0], values[:, 1]
    if width == (4,):
        yield "its columns as XI, XQ, YI and YQ", values[:, ::2], values[:, 1::2]
        yield "its columns as XI, YI, XQ and YQ", values[:, :2], values[:, 2:]
    if width in ((), (2,)) and len(values) % 2 == 0:
        half = len(values) // 2
        yield "its numbers as I and Q in turn", values[::2], values[1::2]
        yield "its first half as I and its second as Q", values[:half], values[half:]


def _as_samples(values: Array) -> Iterator[_Reading]:
    values, steps = _without_index(values)
    is_complex = np.iscomplexobj(values)
    if values.size and values.real.min() >= 0 and (not is_complex or values.imag.min() >= 0):
        values = values - values.mean(axis=0)
        steps.append("its mean as zero")
    if is_complex:
        yield _Reading(values, ", and ".join(steps))
        return
    for layout, real, imaginary in _layouts(values):
        yield _Reading(real + 1j * imaginary, ", and ".join([*steps, layout]))


def _as_bytes(scheme: AnyScheme, values: Array) -> Iterator[_Reading]:
    if np.iscomplexobj(values) or values.shape[1:] not in ((), (2,)):
        return
    with np.errstate(invalid="ignore"):
        data = values.astype(np.uint8)
    if np.array_equal(data, values):
        yield _Reading(scheme.encode(data), "its numbers as bytes" * (values.dtype != np.uint8))
        yield _Reading(scheme.encode(data, scramble=False), "its bytes not scrambled")


def _unexplained(sent: Array, received: Array) -> float:
    """The share of the received power that does not follow the sent samples."""
    x, y = (samples[:_COMPARED_SAMPLES].astype(complex) for samples in (sent, received))
    with np.errstate(all="ignore"):
        powers = (abs(x) ** 2).sum(axis=0) * (abs(y) ** 2).sum(axis=0)
        return float(1 - np.mean(abs((x.conj() * y).sum(axis=0)) ** 2 / powers))


def load_capture(scheme: AnyScheme | str, sent: Source, received: Source) -> tuple[Array, Array]:
    """Complex samples for measured_rates(). Each source is as for load_samples().

    `sent` may also hold the bytes that the scheme's encode() took.
    """
    x, y = load_samples(sent), load_samples(received)
    if os.fspath(sent) == os.fspath(received) and not np.iscomplexobj(x):
        raise ValueError(f"say which part of {sent} was sent and which received, as FILE:NAME")
    readings = [*_as_bytes(as_any_scheme(scheme), x), *_as_samples(x)]
    pairs = [(a, b) for b in _as_samples(y) for a in readings if a.samples.shape == b.samples.shape]
    if not pairs:
        shapes = [f"{one.shape}, {'complex' if np.iscomplexobj(one) else 'real'}" for one in (x, y)]
        raise ValueError(
            f"the sent samples have the shape {shapes[0]}, and the received ones {shapes[1]}; both "
            "must be complex, or real I and Q, and as many. FILE:I,Q names two columns or variables"
        )
    shares = [_unexplained(a.samples, b.samples) for a, b in pairs]
    least = min(shares)
    best = next((p for p, s in zip(pairs, shares, strict=True) if s * _MARGIN <= least), pairs[0])
    for source, reading in zip((sent, received), best, strict=True):
        if reading.how:
            note(f"{source} is read with {reading.how}")
    return best[0].samples, best[1].samples
