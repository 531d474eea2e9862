# SPDX-License-Identifier: GPL-3.0-or-later
"""Information rates from samples that were sent and received, over any channel.

They are what a receiver achieves that takes the noise as Gaussian, with its LLRs scaled at best:
lower bounds on the channel's own rates. With Gray labels that is the GMI.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from .._native import Labeling
from ..schemes.arrays import Samples, complex_columns, part_of, snr_columns
from ..schemes.catalog import AnyScheme, as_any_scheme
from ..schemes.design import Scheme, labeling
from ..schemes.pas import Pas
from .information import MAX_SAMPLES, Bits, Rates, shaped_rates
from .posterior import Reals

LEAST_SAMPLES = 100

_CHUNK_SAMPLES = 1 << 16
_SCALING_LLRS = 1 << 17
_MOST_SNR_DB = 100
# In steps of the grid. Another constellation's points are further off.
_TOLERANCE = 0.05
# Of a coordinate. Three times a signal is on its grid too, with a power of 4.5.
_MOST_POWER = 2
# Noise alone gives a correlation this many times its deviation once in 10^10.
_LEAST_CORRELATION = 4.8


@dataclass(frozen=True)
class _Chunk:
    sent: Samples
    received: Samples  # divided by the gain
    snr_db: Any


def _level_llrs(scheme: AnyScheme, labels: Labeling | None, chunk: _Chunk) -> list[Reals]:
    """For each level, a row for each symbol. They are positive where they are wrong."""
    if labels is None:
        known = scheme.llr(chunk.sent, _MOST_SNR_DB) > 0
        return [scheme.llr(chunk.received, chunk.snr_db) * (1 - 2.0 * known)]
    points, uncoded = labels.constellation, Scheme(labels)
    x = chunk.sent.view(np.float32).reshape(-1, points.dimension) / points.scale
    bits: Bits = labels.demap(points.decode(x, labels.planes))
    levels, first = [], 0
    for level, width in enumerate(labels.level_bits):
        llr = uncoded.llr(chunk.received, chunk.snr_db, level, bits[:, :first] if level else None)
        levels.append(llr * (1 - 2.0 * bits[:, first : first + width]))
        first += width
    return levels


def _best_scale(wrongness: Reals) -> float:
    some = wrongness[:: wrongness.size // _SCALING_LLRS + 1].ravel()
    best = optimize.minimize_scalar(
        lambda power: np.logaddexp(0, 2**power * some).mean(),
        bounds=(-12, 4),
        method="bounded",
        options={"xatol": 0.01},
    )
    return float(2**best.x)


def _entropies(
    scheme: AnyScheme, labels: Labeling | None, chunks: list[_Chunk]
) -> tuple[Reals, float]:
    """Each label bit's, and the standard error of their sum."""
    spread = [_level_llrs(scheme, labels, chunk) for chunk in chunks[:: len(chunks) // 4 + 1]]
    scales = [_best_scale(np.vstack(level)) for level in zip(*spread, strict=True)]
    totals: Any = 0.0
    squares, symbols = 0.0, 0
    for chunk in chunks:
        levels = zip(scales, _level_llrs(scheme, labels, chunk), strict=True)
        each = np.hstack([np.logaddexp(0, scale * llr) for scale, llr in levels]) / math.log(2)
        totals, symbols = totals + each.sum(axis=0), symbols + len(each)
        squares += float((each.sum(axis=1) ** 2).sum())
    means = totals / symbols
    return means, math.sqrt(max(squares / symbols - means.sum() ** 2, 0) / symbols)


def _grid_of(scheme: AnyScheme) -> tuple[float, Reals]:
    """Its step, and the offset of each coordinate of a symbol."""
    if isinstance(scheme, Pas):
        return 2 * scheme.scale, np.array([0.5])
    return scheme.constellation.scale, scheme.constellation.offset


def _are_points(scheme: AnyScheme, x: Reals) -> bool:
    """`x` is on the grid. A shaped constellation's edge is not checked."""
    if isinstance(scheme, Pas):
        return bool(np.abs(x).max() < len(scheme.composition))
    points = scheme.constellation
    if np.abs(x).max() > 2 * points.box.max() or np.mean(x**2) * points.scale**2 > _MOST_POWER:
        return False
    return points.wraps or np.allclose(points.encode(points.decode(x)), x)


def _fills_grid(z: Reals) -> bool:
    """A smaller QAM fits a larger one's grid at some scale, with steps that it never takes."""
    return bool(np.gcd.reduce(np.rint(z - z[0]).astype(int), axis=None) <= 1)


def _likeliest_step(x: Reals, offset: Reals, unit_step: float) -> float:
    """Near the one for unit power, which a short or padded signal does not quite have."""
    some = x[:: len(x) // 500 + 1]
    guess = unit_step * math.sqrt(2 * np.mean(x**2) or 1)
    steps = guess * np.exp(np.arange(-0.7, 0.7, 0.02 * guess / max(np.abs(some).max(), guess)))
    return float(max(steps, key=lambda step: np.cos(2 * np.pi * (some / step + offset)).mean()))


def _as_sent(scheme: AnyScheme, sent: Samples) -> Samples:
    """At the scheme's own scale, which a file may not have kept."""
    unit_step, offset = _grid_of(scheme)
    x = sent.view(np.float32).reshape(-1, len(offset)).astype(float)
    for step in (unit_step, _likeliest_step(x, offset, unit_step)):
        nearest = np.rint(x / step + offset) - offset
        if (
            np.abs(x / step - nearest).max() < _TOLERANCE
            and _are_points(scheme, nearest)
            and _fills_grid(nearest + offset)
        ):
            return np.asarray(nearest * unit_step, np.float32).ravel().view(np.complex64)
    raise ValueError(
        f"the sent samples are not points of {scheme.name}: they must be what its encode() gave, "
        "from the first of a frame"
    )


def _equalized(sent: Samples, received: Samples) -> Samples:
    x, y = sent.astype(complex), received.astype(complex)
    product, energy = np.vdot(x, y), np.vdot(x, x).real
    if not abs(product) ** 2 * len(x) > _LEAST_CORRELATION**2 * energy * np.vdot(y, y).real:
        raise ValueError(
            "the received samples do not follow the sent ones: align them, take out any frequency "
            "offset, and check the order of the columns"
        )
    return np.asarray(y * energy / product, np.complex64)


def _snr_db(sent: Samples, received: Samples) -> float:
    noise = float(np.mean(np.abs(received.astype(complex) - sent) ** 2))
    return max(-10 * math.log10(noise + 10 ** (-_MOST_SNR_DB / 10)), -50)


def _chunks(scheme: AnyScheme, sent: Samples, received: Samples, snr_db: Any) -> Iterator[_Chunk]:
    is_trellis = isinstance(scheme, Scheme) and scheme.constellation.shapes_whole_frames
    size = scheme.frame_samples * (1 if is_trellis else _CHUNK_SAMPLES // scheme.frame_samples + 1)
    for first in range(0, len(sent), size):
        part = slice(first, first + size)
        yield _Chunk(sent[part], received[part], part_of(snr_db, part))


def _checked_pair(
    scheme: AnyScheme, sent: ArrayLike, received: ArrayLike
) -> tuple[Samples, Samples]:
    x, y = (
        complex_columns(sent, "the sent samples"),
        complex_columns(received, "the received samples"),
    )
    if x.shape != y.shape:
        raise ValueError(
            f"the sent samples have the shape {np.shape(sent)}, and the received ones "
            f"{np.shape(received)}"
        )
    if not LEAST_SAMPLES <= x.shape[1] <= MAX_SAMPLES:
        raise ValueError(f"rates take {LEAST_SAMPLES} to {MAX_SAMPLES} samples, not {x.shape[1]}")
    if isinstance(scheme, Scheme) and 2 * x.shape[1] % (n := scheme.constellation.dimension):
        raise ValueError(f"{x.shape[1]} samples are no whole number of points of {n} dimensions")
    return x, y


def measured_rates(
    scheme: AnyScheme | str, sent: ArrayLike, received: ArrayLike, snr_db: ArrayLike | None = None
) -> Rates:
    """From aligned samples, with a column for each polarization. Rates are their mean.

    Without `snr_db` each column's complex gain and noise are measured. With it, as in decode(), the
    samples are taken as they are. The result's `snr_db` is always the measured one.
    """
    scheme = as_any_scheme(scheme)
    x, y = _checked_pair(scheme, sent, received)
    chunks: list[_Chunk] = []
    noise = 0.0
    for own, got, told_db in zip(x, y, snr_columns(snr_db, y), strict=True):
        own = _as_sent(scheme, own)
        got = _equalized(own, got) if told_db is None else got
        measured_db = _snr_db(own, got)
        noise += 10 ** (-measured_db / 10) / len(x)
        chunks += _chunks(scheme, own, got, measured_db if told_db is None else told_db)
    mean_db = -10 * math.log10(noise)
    if isinstance(scheme, Pas) or scheme.constellation.prior is not None:
        return shaped_rates(scheme, mean_db, *_entropies(scheme, None, chunks))

    labels, points = scheme.labeling, scheme.constellation
    own_bits = _entropies(scheme, labels, chunks)
    gray = (
        own_bits if labels.kind == "gray" else _entropies(scheme, labeling(points, "gray"), chunks)
    )
    bicm, multilevel = (
        (
            max(points.bits - float(bits.sum()), 0) * 2 / points.dimension,
            error * 2 / points.dimension,
        )
        for bits, error in (gray, own_bits)
    )
    sums, errors = zip(max(bicm, multilevel), bicm, multilevel, strict=True)
    by_level = np.split(np.clip(1 - own_bits[0], 0, 1), np.cumsum(labels.level_bits)[:-1])
    bit_rates = [level.tolist() for level in by_level]
    return Rates(scheme.name, mean_db, sums[0], sums[1], sums[2], bit_rates, list(errors), True)
