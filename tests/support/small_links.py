# SPDX-License-Identifier: GPL-3.0-or-later
"""Small schemes of every kind, and noisy symbols of them."""

import functools

import numpy as np
from flow import random_bits

from gnuradio import voronoi

_ODD_LATTICE = [[8, 0, 0], [0, 8, 0], [4, 4, 4]]

# (constellation, kind, planes)
LABELINGS = [
    ("d4-9", "gray", None),
    ("e8-24", "gray", None),
    ("bw16-76", "gray", None),
    ("leech-72", "gray", None),
    ("leech-72", "hybrid", 1),
    ("e8-40", "hybrid", (1, 3)),
    ("d4-13", "sp", 2),
    ("e8-32", "sp", 2),
    ("bw16-76", "sp", 1),
    ("odd", "gray", None),
    ("odd", "hybrid", 1),
    ("qam-64", "gray", None),
    ("qam-16", "hybrid", (1, 2)),
    ("qam-256", "hybrid", 2),
    ("qam-256", "sp", 1),
    ("qam-512", "gray", None),
    ("qam-2048", "sp", 2),
    ("tdhq-76", "hybrid", 1),
    ("trellis-6", "gray", None),
    ("trellis-7", "hybrid", (1, 2)),
    ("trellis-8", "sp", 1),
]


def name_of(case):
    return "-".join(str(part) for part in case if part is not None).replace(" ", "")


@functools.cache
def uncoded_scheme(shape, kind, planes, **options):
    points = voronoi.constellation(_ODD_LATTICE if shape == "odd" else shape)
    return voronoi.Scheme(voronoi.labeling(points, kind, planes=planes), **options)


def snr_for(scheme, grid_noise):
    """The SNR at which the noise has this power on the integer grid."""
    return -10 * np.log10(grid_noise * scheme.constellation.scale**2)


def noisy_symbols(scheme, count, snr_db, seed=0):
    """The bits of each level, and the samples that arrive."""
    bits = random_bits((count, scheme.constellation.bits), seed)
    sent = scheme.labeling.modulate(bits)
    noise = np.random.default_rng(seed + 1).normal(size=2 * len(sent)).view(complex)
    received = sent + noise * np.sqrt(10 ** (-snr_db / 10) / 2)
    levels = np.hsplit(bits, np.cumsum(scheme.labeling.level_bits)[:-1])
    return levels, received.astype(np.complex64)


def level_noise(scheme, level):
    """A noise power on the grid that leaves this level's bits in some doubt."""
    labels = scheme.labeling
    planes = labels.planes_below(level)
    if planes is None:
        planes = sum(labels.level_bits[:level]) / scheme.constellation.dimension
    return 0.15 * 4**planes


def both_llrs(scheme, level, levels, samples, snr_db, mode):
    """From the C++ kernel and from NumPy."""
    earlier = np.hstack(levels[:level]) if level else None
    y, noise = voronoi.reference.receiver.observe(scheme.labeling, samples, snr_db, mode)
    coset = voronoi.reference.labels.f(scheme.labeling, levels[:level], len(y))
    return (
        scheme.llr(samples, snr_db, level, earlier, mode),
        voronoi.reference.likelihoods.level_llrs(scheme, level, y, coset, noise, mode),
    )
