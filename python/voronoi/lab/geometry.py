# SPDX-License-Identifier: GPL-3.0-or-later
"""Figures of merit of a constellation and its labels."""

import math
import re

import numpy as np
from numpy.typing import NDArray

from .._native import Constellation, Labeling
from ..channels.amplifier import waveform_of
from ..schemes import catalog
from ..schemes.catalog import AnyScheme

PEAK_SHARE = 1e-4

_SAMPLED_VALUES = 1 << 18
_TRELLIS_SPACING = 16  # beyond the memory of any trellis, so that errors do not meet


def carried_bits(points: Constellation) -> int:
    """Of a point, before coding. With planes below a coarse constellation, its label has more."""
    match = re.fullmatch(r".*-(\d+)\+(\d)", points.name)
    return int(match[1]) + int(match[2]) * points.dimension if match else points.bits


def shaping_gain_db(points: Constellation) -> float:
    """The power saved against a cube of as many points on the same grid, such as square QAM."""
    cube = points.dimension * (4 ** (carried_bits(points) / points.dimension) - 1) / 12
    return 10 * math.log10(cube / points.energy)


def label_vectors(points: Constellation, most: int) -> NDArray[np.int64]:
    """Every u if there are at most `most`, or else that many at random, always the same."""
    if points.prior is not None:
        coarse, planes = points.name.split("+")
        sender = catalog.scheme(f"{coarse}-fading", planes=int(planes))
        code = sender.codes[0]
        rows = -(-most * points.bits // code.length)
        words = code.encode(np.random.default_rng(0).integers(0, 2, (rows, code.information_bits)))
        return sender.labeling.map(words.reshape(-1, points.bits)[:most])
    if 2**points.bits <= most and not points.shapes_whole_frames:
        return np.indices(tuple(points.box), np.int64).reshape(points.dimension, -1).T
    return np.random.default_rng(0).integers(0, points.box, (most, points.dimension))


def peak_to_average_db(points: Constellation) -> float:
    """Of complex samples: over all points of a small constellation, or over 2^17 random samples."""
    x = points.encode(label_vectors(points, _SAMPLED_VALUES // points.dimension))
    if points.dimension % 2:
        x = np.hstack([x, np.random.default_rng(0).permutation(x)])  # symbols travel in pairs
    peak = (x.reshape(-1, 2) ** 2).sum(axis=1).max()
    return 10 * math.log10(peak * points.scale**2)


def waveform_peak_db(scheme: AnyScheme) -> float:
    """The power over the mean that the modem's waveform exceeds for 1e-4 of the time."""
    frames = -(-_SAMPLED_VALUES // scheme.frame_samples)
    samples = scheme.encode(np.random.default_rng(0).bytes(frames * scheme.payload_bytes))
    power = np.abs(waveform_of(samples)) ** 2
    return 10 * math.log10(np.quantile(power, 1 - PEAK_SHARE) / power.mean())


def gray_penalty(labels: Labeling) -> float:
    """The mean number of label bits that flip when a point is taken for its neighbour on the grid.

    It is 1 for true Gray labels. A step out of a Voronoi constellation counts, since it wraps.
    """
    points = labels.constellation
    u = label_vectors(points, _SAMPLED_VALUES // points.dimension**2)
    x, bits = points.encode(u, labels.planes), labels.demap(u)
    rows = slice(None, None, _TRELLIS_SPACING if points.shapes_whole_frames else 1)
    flips = errors = 0
    for step in np.vstack([np.eye(points.dimension), -np.eye(points.dimension)]):
        y = x.copy()
        y[rows] += step
        taken = points.decode(y, labels.planes)
        counted = np.ones(len(u), bool)
        if not points.wraps:
            counted = np.isclose(points.encode(taken, labels.planes), y).all(axis=1)
        flips += int((labels.demap(taken) != bits)[counted].sum())
        errors += int(counted[rows].sum())
    return flips / errors
