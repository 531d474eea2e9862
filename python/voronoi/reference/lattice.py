# SPDX-License-Identifier: GPL-3.0-or-later
"""Arithmetic on lattices with a lower-triangular basis."""

import numpy as np

from .arrays import Integers


def reduce(z: Integers, basis: Integers) -> Integers:
    """The point of z + lattice that lies in the box (12), below the diagonal h of the basis."""
    u = np.array(z, np.int64)
    for i in reversed(range(len(basis))):
        u -= (u[..., i, None] // basis[i, i]) * basis[i]
    return u


def ball(n: int, radius2: int) -> Integers:
    """The points of Z^n with a squared length of at most R^2."""
    steps = np.arange(-int(radius2**0.5), int(radius2**0.5) + 1)
    points = np.zeros((1, 0), np.int64)
    for _ in range(n):
        shorter, step = np.nonzero((points**2).sum(axis=1)[:, None] + steps**2 <= radius2)
        points = np.column_stack([points[shorter], steps[step]])
    return points
