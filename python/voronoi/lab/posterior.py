# SPDX-License-Identifier: GPL-3.0-or-later
"""Weighted draws from P(x | y), for constellations too large to enumerate.

Under a Gaussian prior of the constellation's power, the posterior on the integer grid factors over
the coordinates and is easy to draw from. Weights then undo that prior, and are zero for a point
that is not in the constellation. The point that was sent always stands as draw 0.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._native import Constellation

Reals = NDArray[np.float64]

# From this many grid steps on, a rounded Gaussian is as good as a discrete one.
_WIDE_DEVIATION = 2.0


@dataclass(frozen=True)
class Draws:
    points: Reals  # (symbols, draws, n)
    log_proposal: Reals  # (symbols, draws), as is the next
    log_weight: Reals


def _discrete_gaussian(
    mean: Reals, deviation: float, draws: int, rng: np.random.Generator
) -> tuple[Reals, Reals]:
    """Integers of shape (symbols, draws, n), and the logarithm of each symbol's normalizer."""
    shape = len(mean), draws, mean.shape[1]
    if deviation >= _WIDE_DEVIATION:
        spread = math.sqrt(deviation**2 - 1 / 12) * rng.standard_normal(shape)
        log_total = mean.shape[1] * math.log(deviation * math.sqrt(2 * math.pi))
        return np.rint(mean[:, None] + spread), np.full(len(mean), log_total)
    reach = math.ceil(5 * deviation)
    lowest = np.floor(mean) + 1 - reach
    exponents = -0.5 * ((lowest - mean + np.arange(2 * reach)[:, None, None]) / deviation) ** 2
    peak = exponents.max(axis=0)
    cumulative = np.cumsum(np.exp(exponents - peak), axis=0)
    uniform = rng.random(shape, np.float32)
    steps = np.zeros(shape, np.uint8)
    for edge in (cumulative[:-1] / cumulative[-1]).astype(np.float32):
        steps += uniform >= edge[:, None]
    return lowest[:, None] + steps, (np.log(cumulative[-1]) + peak).sum(axis=1)


def _is_member(points: Constellation, x: Reals) -> NDArray[np.bool_]:
    moved = points.quantize(x) if points.wraps else points.encode(points.decode(x)) - x
    return np.asarray(np.einsum("ij,ij->i", moved, moved) < 0.25)


def draw(
    points: Constellation,
    sent: Reals,
    y: Reals,
    snr_db: float,
    planes: int,
    draws: int,
    rng: np.random.Generator,
) -> Draws:
    """Draws from the points that equal `sent` modulo 2^planes."""
    power, step = points.energy / points.dimension, 1 << planes
    gain = 1 / (1 + 10 ** (-snr_db / 10))
    deviation = math.sqrt(power * gain * 10 ** (-snr_db / 10)) / step
    mean = (gain * y - sent) / step
    moves, log_total = _discrete_gaussian(mean, deviation, draws, rng)
    moves[:, 0] = 0
    miss = moves - mean[:, None]
    log_proposal = -np.einsum("sdi,sdi->sd", miss, miss) / (2 * deviation**2) - log_total[:, None]
    x = sent[:, None] + step * moves
    log_weight = np.einsum("sdi,sdi->sd", x, x) / (2 * power)
    if points.shapes_whole_frames:
        log_weight[:] = 0  # no single symbol tells whether a frame is in the constellation
    else:
        others = moves.any(axis=2)
        log_weight[others] += np.where(_is_member(points, x[others]), 0, -np.inf)
    return Draws(x, log_proposal, log_weight)
