# SPDX-License-Identifier: GPL-3.0-or-later
"""QAM, which has an edge where a Voronoi constellation wraps around.

Each pair of coordinates is one QAM. A box twice as wide as high stands for a cross: the union of a
wide and a tall rectangle, which for a square are the same.
"""

import functools

import numpy as np

from .._native import Constellation
from .arrays import Integers, Reals

Range = tuple[Integers, Integers]


def _ranges(points: Constellation) -> tuple[Range, Range]:
    """(first, last) on each axis: through the arms of the cross, and between them."""
    width, height = points.box.reshape(-1, 2).T
    arm = np.where(width > height, height // 4, 0)
    first = np.column_stack([arm, -arm]).ravel()
    last = points.box - 1 - first
    arms = arm.repeat(2)
    return (first, last), (first + arms, last - arms)


def _partner(values: Reals) -> Reals:
    return values.reshape(len(values), -1, 2)[..., ::-1].reshape(values.shape)


def extent(points: Constellation) -> Range:
    """The first and last point on each axis."""
    return _ranges(points)[0]


def limits(points: Constellation, y: Reals) -> Range:
    """The first and last point of the row or column along which each coordinate of y can move."""
    long, short = _ranges(points)
    overhang = np.maximum(short[0] - y, y - short[1])
    across_arm = _partner(overhang) > np.maximum(overhang, 0.5)
    return np.where(across_arm, short[0], long[0]), np.where(across_arm, short[1], long[1])


def clip(z: Integers, spacing: int, first: Integers, last: Integers) -> Integers:
    """The nearest to z between the limits, moving by multiples of `spacing`."""
    return np.asarray(
        np.clip(z // spacing, first // spacing, last // spacing) * spacing + z % spacing
    )


def pull_inside(points: Constellation, y: Reals, z: Integers, spacing: int) -> Integers:
    """The constellation's nearest point to y, given the nearest one z of an endless grid."""
    long, short = _ranges(points)
    is_x = np.arange(points.dimension) % 2 == 0
    wide = clip(z, spacing, *np.where(is_x, long, short))
    tall = clip(z, spacing, *np.where(is_x, short, long))
    gain = (y - wide) ** 2 - (y - tall) ** 2
    return np.where(gain + _partner(gain) > 0, tall, wide)


@functools.cache
def _fold(width: int, height: int, planes: int) -> Integers:
    """The point z for each label, indexed by [u0, u1].

    The outer columns of the box move to its top and bottom, in blocks that keep the low planes.
    """
    u = np.indices((width, height)).transpose(1, 2, 0)
    if width == height:
        return u
    blocks = np.array([width, height]) >> planes
    centred = 2 * (u >> planes) + 1 - blocks
    x, y = np.abs(centred).transpose(2, 0, 1)
    s = blocks[1] // 2
    moved = np.where(y > s, [x - 2 * s, 4 * s - y], [4 * s - x, y + 2 * s])
    folded = np.sign(centred) * np.where(x > 3 * s, moved, [x, y]).transpose(1, 2, 0)
    return np.asarray(u + ((folded - centred) // 2 << planes))


@functools.cache
def _unfold(width: int, height: int, planes: int) -> Integers:
    """The label of each point, indexed by z modulo twice the width, and -1 where there is none."""
    table = np.full((2 * width, 2 * width, 2), -1)
    z = _fold(width, height, planes)
    table[z[..., 0], z[..., 1]] = np.indices((width, height)).transpose(1, 2, 0)
    return table


def encode(points: Constellation, u: Integers, planes: int) -> Integers:
    pairs = zip(points.box.reshape(-1, 2), np.hsplit(u, points.dimension // 2), strict=True)
    return np.hstack([_fold(*box, planes)[pair[:, 0], pair[:, 1]] for box, pair in pairs])


def decode(points: Constellation, z: Integers, planes: int) -> Integers:
    """The inverse of encode(), with -1 for the pairs of z that lie a little outside."""
    pairs = zip(points.box.reshape(-1, 2), np.hsplit(z, points.dimension // 2), strict=True)
    return np.hstack([_unfold(*box, planes)[pair[:, 0], pair[:, 1]] for box, pair in pairs])
