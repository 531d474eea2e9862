# SPDX-License-Identifier: GPL-3.0-or-later
"""Both implementations against the paper's LLR equations, evaluated one point at a time.

Labels come from w and the inverse of f, which other tests pin. The sign is ours: positive for 1.
"""

import itertools
import math

import numpy as np
import pytest
from small_links import both_llrs, level_noise, noisy_symbols, snr_for, uncoded_scheme

from gnuradio import voronoi


def ball(n, radius2):
    if n == 0:
        return [()]
    steps = range(-math.isqrt(radius2), math.isqrt(radius2) + 1)
    return [(step, *rest) for step in steps for rest in ball(n - 1, radius2 - step**2)]


def bits_of(scheme, level, e):
    first = sum(scheme.labeling.level_bits[:level])
    bits = scheme.labeling.demap(scheme.constellation.decode(e))
    return bits[:, first : first + scheme.labeling.level_bits[level]]


def max_log(y, e, bits, noise, default=None):
    distance = ((y - e) ** 2).sum(axis=1)
    return [
        (min(distance[bit == 0], default=default) - min(distance[bit == 1], default=default))
        / noise
        for bit in bits.T
    ]


def check(scheme, level, equation, count):
    """`equation` gets y without the offset, the sum of the earlier levels, and sigma^2."""
    noise = level_noise(scheme, level)
    snr_db = snr_for(scheme, noise)
    levels, samples = noisy_symbols(scheme, count, snr_db)
    y = samples.view(np.float32).reshape(count, -1) / scheme.constellation.scale
    known = [bits if i < level else 0 * bits for i, bits in enumerate(levels)]
    cosets = scheme.labeling.map(np.hstack(known))
    expected = [equation(*row, noise) for row in zip(y, cosets, strict=True)]
    for found in both_llrs(scheme, level, levels, samples, snr_db, "paper"):
        np.testing.assert_allclose(found, expected, atol=1e-3)


@pytest.mark.parametrize(
    ("shape", "options", "radius2", "r", "count"),
    [
        ("e8-24", {}, 6, 20, 12),
        ("e8-48", {}, 6, 20, 6),
        ("bw16-92", {}, 2, 20, 30),
        ("leech-72", {}, 2, 20, 10),
        ("d4-9", {"ball_radius2": 3, "ball_default": 7}, 3, 7, 100),
    ],
)
def test_euclidean_ball(shape, options, radius2, r, count):
    scheme = uncoded_scheme(shape, "gray", None, **options)
    a = scheme.constellation.offset
    steps = np.array(ball(len(a), radius2))

    def equation(y, _, noise):
        e = np.rint(y + a) + steps - a
        return max_log(y, e, bits_of(scheme, 0, e), noise, r)

    check(scheme, 0, equation, count)


@pytest.mark.parametrize(
    ("planes", "radius2", "level"), [((1, 2), 1, 0), ((1, 2), 1, 1), ((1, 4), 2, 1), ((3,), 4, 0)]
)
def test_scaled_ball(planes, radius2, level):
    scheme = uncoded_scheme("e8-48", "hybrid", planes, ball_radius2=radius2)
    a = scheme.constellation.offset
    steps = np.array(ball(8, radius2))
    spacing = 2 ** (0, *planes)[level]

    def equation(y, c, noise):
        e = spacing * (np.rint((y + a - c) / spacing) + steps) + c - a
        return max_log(y, e, bits_of(scheme, level, e), noise, 20 * spacing**2)

    check(scheme, level, equation, 20)


@pytest.mark.parametrize(("shape", "planes"), [("d4-13", 2), ("e8-48", 1), ("e8-32", 2)])
def test_levels_of_a_set_partition(shape, planes):
    scheme = uncoded_scheme(shape, "sp", planes)
    a = scheme.constellation.offset
    for level, (sublattice, table) in enumerate(scheme.labeling.chain):
        quantize = voronoi.constellation(sublattice, offset=a).quantize
        bits = np.array(list(itertools.product((0, 1), repeat=scheme.labeling.level_bits[level])))

        def equation(y, c, noise, quantize=quantize, table=table, bits=bits):
            z = quantize(y + a - c - table) + c + table
            return max_log(y + a, z, bits, noise)

        check(scheme, level, equation, 20)


@pytest.mark.parametrize(("kind", "planes"), [("gray", None), ("hybrid", (1, 2)), ("sp", 2)])
def test_qam_uses_every_point_and_no_other(kind, planes):
    scheme = uncoded_scheme("qam-64", kind, planes)
    u = np.array(list(itertools.product(range(8), repeat=2)))
    x = scheme.constellation.encode(u)
    labels = scheme.labeling.demap(u)
    for level in range(len(scheme.codes)):
        known = sum(scheme.labeling.level_bits[:level])

        def equation(y, c, noise, level=level, known=known):
            agree = (labels[:, :known] == scheme.labeling.demap([c])[0, :known]).all(axis=1)
            return max_log(y, x[agree], bits_of(scheme, level, x[agree]), noise)

        check(scheme, level, equation, 100)
