"""The built-in partition chains for set-partition labels."""

from __future__ import annotations

import itertools

import numpy as np
from numpy.typing import NDArray

Matrix = NDArray[np.int64]

MAX_PLANES = 6

# The paper's representatives of D8 / E8 R8 for the label bits 100, 010 and 001. The rest are their
# sums modulo 2.
_D8_COSETS = [(1, 1, 0, 0, 0, 0, 0, 0), (0, 0, 0, 1, 1, 0, 0, 0), (0, 1, 0, 1, 0, 0, 0, 0)]


def _reed_muller(order: int, n: int) -> Matrix:
    """Generators of the code: the products of up to `order` of the bits of a position."""
    masks = [mask for mask in range(n) if mask.bit_count() <= order]
    return np.array(
        [[position & mask == mask for position in range(n)] for mask in masks], np.int64
    )


def _code_lattice(order: int, n: int) -> Matrix:
    """RM(order) + 2 Z^n."""
    return np.vstack([_reed_muller(order, n), 2 * np.eye(n, dtype=np.int64)])


def _turned(lattice: Matrix) -> Matrix:
    return lattice @ np.kron(np.eye(lattice.shape[1] // 2, dtype=np.int64), [[1, 1], [1, -1]])


def built_in(n: int, planes: int) -> tuple[list[Matrix], dict[int, Matrix]]:
    """The lattices below Z^n down to 2^planes Z^n, and the coset tables that the paper fixes.

    n = 2, 4:  Dn / 2Zn / 2Dn / 4Zn / ...
    n = 8:     D8 / E8 R / 2E8 / 2E8 R / ...
    n = 16:    D16 / H16 / BW16 / BW16 R / 2BW16 / ...

    A chain runs while its lattices contain 2^planes Z^n, and then ends there.
    """
    if n not in (2, 4, 8, 16):
        raise ValueError(f"built-in chains have 2, 4, 8 or 16 dimensions; give one for {n}")
    if not 1 <= planes <= MAX_PLANES:
        raise ValueError(f"set partitioning takes 1 to {MAX_PLANES} planes, not {planes}")
    cubic = np.eye(n, dtype=np.int64)
    checkerboard = _code_lattice(n.bit_length() - 2, n)
    if n <= 4:
        chain = [lattice << p for p in range(planes) for lattice in (checkerboard, 2 * cubic)]
        return chain, {}

    # Both deeper lattices are RM + 2Dn, and contain 4 Z^n.
    deep = np.vstack([_reed_muller(n // 8 - 1, n), 2 * checkerboard])
    chain = [checkerboard, _code_lattice(n // 8, n)]
    chain += [lattice << p for p in range(planes - 1) for lattice in (deep, _turned(deep))]
    chain.append(cubic << planes)
    labels = np.array(list(itertools.product((0, 1), repeat=3)))
    return chain, {1: labels @ _D8_COSETS % 2} if n == 8 else {}
