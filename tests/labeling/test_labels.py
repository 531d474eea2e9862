# SPDX-License-Identifier: GPL-3.0-or-later
"""Gray, hybrid and set-partition labels, and the paper's examples."""

import itertools

import numpy as np
import pytest
from flow import random_bits
from hypothesis import given
from hypothesis import strategies as st
from shortest import minimum_norm

from gnuradio import voronoi

EXAMPLE_1 = [[8, 0], [4, 4]]


def every_word(bits):
    return np.array(list(itertools.product((0, 1), repeat=bits)))


@pytest.mark.parametrize(
    ("name", "kind", "planes"),
    [
        ("e8-16", "gray", None),
        ("e8-16", "hybrid", 1),
        ("e8-16", "sp", 1),
        ("d4-13", "hybrid", (1, 3)),
        ("d4-13", "sp", 3),
        ("qam-4096", "hybrid", (2, 3, 6)),
        ("qam-2048", "sp", 2),
    ],
)
def test_labels_are_bijections_exhaustively(name, kind, planes):
    points = voronoi.constellation(name)
    labels = voronoi.labeling(points, kind, planes=planes)
    bits = every_word(points.bits)
    u = labels.map(bits)
    assert len(np.unique(np.ravel_multi_index(u.T, points.box))) == len(bits)
    assert np.array_equal(labels.demap(u), bits)


@pytest.fixture(scope="module")
def large_labelings():
    return [
        voronoi.labeling(voronoi.constellation(name), kind, planes=planes)
        for name, kind, planes in [
            ("leech-144", "gray", None),
            ("leech-144", "hybrid", (1, 2, 4)),
            ("leech-36", "gray", None),
            ("e8-96", "hybrid", 1),
            ("bw16-92", "sp", 2),
            ("e8-48", "sp", 3),
        ]
    ]


@given(count=st.integers(0, 200), seed=st.integers(0, 999))
def test_large_labels_come_back(large_labelings, count, seed):
    for labels in large_labelings:
        bits = random_bits((count, labels.constellation.bits), seed)
        assert np.array_equal(labels.demap(labels.map(bits)), bits)


def test_hybrid_labels_follow_the_papers_algorithm():
    labels = voronoi.labeling(voronoi.constellation("d4-21"), "hybrid", planes=(1, 3))
    u = np.random.default_rng(0).integers(0, labels.constellation.box, (300, 4))
    fields = [(u[:, i] % 2, 1) for i in range(4)] + [(u[:, i] // 2 % 4, 2) for i in range(4)]
    fields += [(u[:, i] // 8, width) for i, width in enumerate((3, 2, 2, 2))]
    columns = [(v ^ v >> 1) >> bit & 1 for v, width in fields for bit in reversed(range(width))]
    assert np.array_equal(labels.demap(u), np.column_stack(columns))


@pytest.mark.parametrize(
    ("kind", "level_bits", "spacing"),
    [("gray", [5], 1), ("sp", [1, 1, 3], 2), ("hybrid", [2, 3], 2)],
)
def test_example_1(kind, level_bits, spacing):
    """In Z² / 4D2, nearest neighbours within a coset of 2Z² (all, for Gray) differ in one bit."""
    points = voronoi.constellation(EXAMPLE_1)
    labels = voronoi.labeling(points, kind)
    assert points.box.tolist() == [8, 4]
    assert labels.level_bits == level_bits
    u = np.array(list(itertools.product(range(8), range(4))))
    bits = labels.demap(u)
    for step in spacing * np.eye(2, dtype=int):
        inside = np.all(u + step < points.box, axis=1)
        changed = labels.demap(u[inside] + step) != bits[inside]
        assert np.all(changed.sum(axis=1) == 1)
        assert kind == "gray" or not changed[:, :2].any()
    if kind == "hybrid":
        assert np.array_equal(bits[:, :2], u % 2)
    if kind == "sp":
        assert np.array_equal(bits[:, 0], u.sum(axis=1) % 2)


def test_the_papers_table_of_d8_over_e8():
    table = [
        "00000000",
        "01010000",
        "00011000",
        "01001000",
        "11000000",
        "10010000",
        "11011000",
        "10001000",
    ]
    labels = voronoi.labeling(voronoi.constellation("e8-48"), "sp")
    bits = np.zeros((8, 48), int)
    bits[:, 1:4] = every_word(3)
    assert ["".join(map(str, row)) for row in labels.map(bits)] == table


@pytest.mark.parametrize(
    ("name", "planes", "level_bits", "distances"),
    [
        ("qam-4096", 2, [1, 1, 1, 1], [2, 4, 8, 16]),
        ("d4-21", 2, [1, 3, 1, 3], [2, 4, 8, 16]),
        ("e8-48", 1, [1, 3, 4], [2, 4, 4]),
        ("e8-48", 3, [1, 3, 4, 4, 4, 4, 4], [2, 4, 8, 16, 32, 64, 64]),
        ("bw16-92", 1, [1, 4, 11], [2, 4, 4]),
        ("bw16-92", 2, [1, 4, 7, 8, 12], [2, 4, 8, 16, 16]),
    ],
)
def test_built_in_chains(name, planes, level_bits, distances):
    labels = voronoi.labeling(voronoi.constellation(name), "sp", planes=planes)
    assert labels.level_bits[:-1] == level_bits
    assert [minimum_norm(lattice) for lattice, _ in labels.chain] == distances


def test_the_papers_16_dimensional_chain_is_refused_as_not_nested():
    d16 = voronoi.labeling(voronoi.constellation("bw16-92"), "sp").chain[0][0]
    turned = d16 @ np.kron(np.eye(8), [[1, 1], [1, -1]])
    chain = [d16, turned, voronoi.constellation("bw16-12").generator, 4 * np.eye(16)]
    with pytest.raises(ValueError, match="not nested: lattice 3"):
        voronoi.labeling(voronoi.constellation("bw16-92"), "sp", chain=chain)


@pytest.mark.parametrize(
    ("name", "kind", "options", "cause"),
    [
        ("qam-64", "sp", {"chain": [[[2, 0], [1, 1]]]}, "must end in 2"),
        ("qam-64", "sp", {"chain": [[[2, 0], [4, 0]]]}, "singular"),
        ("qam-64", "sp", {"chain": [2 * np.eye(3)]}, "3 dimensions, not 2"),
        ("qam-64", "sp", {"representatives": {0: [[0, 0], [1, 1]]}}, "coset of an earlier"),
        ("qam-64", "sp", {"representatives": {1: [[0, 0], [0, 1]]}}, "not a point"),
        ("qam-64", "sp", {"representatives": {5: [[0, 0]]}}, "steps 0 to 1"),
        ("leech-72", "sp", {"chain": [2 * np.eye(24)]}, "coset table takes 1 to 12"),
        ("leech-72", "sp", {}, "give one for 24"),
        ("e8-24", "hybrid", {"planes": (2, 1)}, "p1 < ... < pq"),
        ("e8-24", "hybrid", {"planes": 3}, "too small"),
        ("e8-24", "grey", {}, "'gray', 'hybrid' or 'sp'"),
    ],
)
def test_impossible_labels_are_refused(name, kind, options, cause):
    with pytest.raises(ValueError, match=cause):
        voronoi.labeling(voronoi.constellation(name), kind, **options)
