# SPDX-License-Identifier: GPL-3.0-or-later
"""The maps g and w between label vectors and points, and the samples that carry them."""

import numpy as np

from .._native import Constellation, Labeling
from . import qam
from .arrays import Integers, Reals, Samples
from .lattice import reduce

# Received coordinates are cut off here, so that any sample can be rounded to an integer.
_FAR = 2.0**20


def g(labels: Labeling, u: Integers) -> Reals:
    """The constellation points x of (9), with the quantizer (2)."""
    points = labels.constellation
    if points.shapes_whole_frames:
        return points.encode(u, labels.planes)
    if not points.wraps:
        return qam.encode(points, u, labels.planes) - points.offset
    x = u - points.offset
    return x - points.quantize(x)


def w(labels: Labeling, z: Integers) -> Integers:
    """The label vectors of the grid points z = x + a. closest() does the paper's rounding."""
    points = labels.constellation
    if points.shapes_whole_frames:
        return points.decode(z - points.offset, labels.planes)
    if not points.wraps:
        return qam.decode(points, z, labels.planes)
    return reduce(z, points.generator)


def round_to_coset(y: Reals, coset: Integers, spacing: int) -> Integers:
    return spacing * np.rint((y - coset) / spacing).astype(np.int64) + coset


def closest(points: Constellation, y: Reals, coset: Integers, spacing: int) -> Integers:
    """The point of coset + spacing Z^n that is nearest to y, which includes the offset a: (37)."""
    z = round_to_coset(y, coset, spacing)
    return z if points.wraps else qam.pull_inside(points, y, z, spacing)


def to_samples(points: Constellation, x: Reals) -> Samples:
    return (points.scale * x).astype(np.float32).ravel().view(np.complex64)


def to_grid(points: Constellation, samples: Samples, gain: float = 1.0) -> Reals:
    """The paper's y + a, which is called y from here on."""
    parts = np.ascontiguousarray(samples, np.complex64).view(np.float32)
    x = np.nan_to_num(parts).astype(float).reshape(-1, points.dimension) * gain / points.scale
    return np.asarray(x + points.offset).clip(-_FAR, _FAR)
