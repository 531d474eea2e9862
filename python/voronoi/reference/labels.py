# SPDX-License-Identifier: GPL-3.0-or-later
"""The map f from bits to label vectors, and its inverse: Algorithms 1 to 4 of the paper."""

from collections.abc import Sequence

import numpy as np

from .._native import Labeling
from .arrays import Bits, Integers
from .lattice import reduce


def binary(values: Integers, width: int) -> Bits:
    """A new last axis with the low bits of each value, most significant first."""
    return np.stack([(values >> k).astype(np.uint8) & 1 for k in reversed(range(width))], axis=-1)


def _number(bits: Bits) -> Integers:
    return np.asarray(bits @ (1 << np.arange(bits.shape[-1])[::-1]), np.int64)


def gray(values: Integers, width: int) -> Bits:
    """The binary reflected Gray code of values modulo 2^width, on a new last axis."""
    values = values % 2**width
    return binary(values ^ (values >> 1), width)


def f_brgc(bits: Bits, widths: Sequence[int]) -> Integers:
    """Coordinate i from the next widths[i] bits, as in (13) and (28)."""
    blocks = np.split(bits, np.cumsum(widths)[:-1], axis=-1)
    return np.stack([_number(np.bitwise_xor.accumulate(b, axis=-1)) for b in blocks], axis=-1)


def f_brgc_inverse(u: Integers, widths: Sequence[int]) -> Bits:
    blocks = [gray(u[..., i], width) for i, width in enumerate(widths) if width > 0]
    return np.concatenate(blocks, axis=-1)


def is_partition_step(labels: Labeling, level: int) -> bool:
    """True where a level's bits choose a coset from a table, and false where they are Gray."""
    return labels.kind == "sp" and not labels.is_top(level)


def gray_fields(labels: Labeling, level: int) -> tuple[int, list[int]]:
    """The spacing 2^p of the points that a Gray-coded level tells apart, and its bits by axis."""
    points = labels.constellation
    spacing = 1 << (labels.planes_below(level) or 0)
    if labels.is_top(level):
        return spacing, [int(h // spacing).bit_length() - 1 for h in points.box]
    return spacing, [labels.level_bits[level] // points.dimension] * points.dimension


def add_level(labels: Labeling, level: int, u: Integers, bits: Bits) -> Integers:
    """u + c_i, where u is the sum of the earlier levels. The top level is (21) and (22)."""
    if is_partition_step(labels, level):
        _, representatives = labels.chain[level]
        return (u + representatives[_number(bits)]) % (1 << labels.planes)
    spacing, widths = gray_fields(labels, level)
    return u + spacing * f_brgc(bits, widths)


def f(labels: Labeling, levels: Sequence[Bits], count: int) -> Integers:
    """Algorithms 1 and 3: u from the bits of all levels, or the coset that the first few choose."""
    u = np.zeros((count, labels.constellation.dimension), np.int64)
    for level, bits in enumerate(levels):
        u = add_level(labels, level, u, bits)
    return u


def f_inverse(labels: Labeling, level: int, u: Integers) -> Bits:
    """Algorithms 2 and 4: the bits of one level. A hybrid level is (24), and the top one (19)."""
    if not is_partition_step(labels, level):
        spacing, widths = gray_fields(labels, level)
        return f_brgc_inverse(u // spacing, widths)
    for sublattice, representatives in labels.chain[: level + 1]:
        index = _find_coset(u, sublattice, representatives)
        u = u - representatives[index]
    return binary(index, labels.level_bits[level])


def _find_coset(u: Integers, sublattice: Integers, representatives: Integers) -> Integers:
    """Line 3 of Algorithm 2: the index of the representative c with u - c in the sublattice."""
    places = np.cumprod([1, *np.diag(sublattice)[:-1]])
    known = reduce(representatives, sublattice) @ places
    order = np.argsort(known)
    return np.asarray(order[np.searchsorted(known[order], reduce(u, sublattice) @ places)])
