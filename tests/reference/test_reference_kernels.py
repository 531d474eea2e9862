# SPDX-License-Identifier: GPL-3.0-or-later
"""The NumPy kernels against the C++ ones."""

import functools

import numpy as np
import pytest
from flow import random_bits
from small_links import (
    LABELINGS,
    both_llrs,
    level_noise,
    name_of,
    noisy_symbols,
    snr_for,
    uncoded_scheme,
)

from gnuradio.voronoi.reference import labels, lattice, points

each_labeling = pytest.mark.parametrize("case", LABELINGS, ids=name_of)


@each_labeling
def test_labels_and_points_are_the_same(case):
    labeling = uncoded_scheme(*case).labeling
    shape = labeling.constellation
    bits = random_bits((3000, shape.bits))
    levels = np.hsplit(bits, np.cumsum(labeling.level_bits)[:-1])

    u = labels.f(labeling, levels, len(bits))
    np.testing.assert_array_equal(u, labeling.map(bits))
    for level, own in enumerate(levels):
        np.testing.assert_array_equal(labels.f_inverse(labeling, level, u), own)

    x = points.g(labeling, u)
    np.testing.assert_allclose(x, shape.encode(u, labeling.planes), atol=1e-9)

    # Enough noise to leave the constellation on every side.
    y = x + np.random.default_rng(1).normal(0, 3, x.shape)
    z = points.closest(shape, y + shape.offset, np.zeros_like(u), 1)
    np.testing.assert_array_equal(points.w(labeling, z), shape.decode(y, labeling.planes))


@each_labeling
@pytest.mark.parametrize("mode", ["paper", "best"])
def test_llrs_are_the_same(case, mode):
    scheme = uncoded_scheme(*case)
    for level in range(len(scheme.codes)):
        # The slow first steps of a 16-dimensional chain get one noise level.
        for factor in (1,) if case[:2] == ("bw16-76", "sp") else (0.3, 1, 4):
            snr_db = snr_for(scheme, factor * level_noise(scheme, level))
            native, numpy = both_llrs(
                scheme, level, *noisy_symbols(scheme, 40, snr_db), snr_db, mode
            )
            np.testing.assert_allclose(numpy.clip(-20, 20), native.clip(-20, 20), atol=2e-3)


@pytest.mark.parametrize("case", [("e8-32", "sp", 2), ("qam-2048", "sp", 2)], ids=name_of)
def test_llrs_of_a_partition_survive_an_overstated_snr(case, on_each_instruction_set):
    """Every point of the known coset then seems far too distant to have been sent."""
    scheme = uncoded_scheme(*case)
    for level in range(1, len(scheme.labeling.chain)):
        snr_db = snr_for(scheme, level_noise(scheme, level))
        symbols = noisy_symbols(scheme, 37, snr_db)
        compare = functools.partial(both_llrs, scheme, level, *symbols, snr_db + 15, "best")
        for native, numpy in on_each_instruction_set(compare):
            np.testing.assert_allclose(native.clip(-20, 20), numpy.clip(-20, 20), atol=2e-3)


@pytest.mark.parametrize(("n", "radius2", "size"), [(8, 6, 6865), (16, 2, 513), (24, 1, 49)])
def test_balls_have_the_known_sizes(n, radius2, size):
    assert len(np.unique(lattice.ball(n, radius2), axis=0)) == size
