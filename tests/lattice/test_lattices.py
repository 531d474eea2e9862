# SPDX-License-Identifier: GPL-3.0-or-later
"""Quantizers against fpylll and known constants, and constellations as bijections."""

import itertools

import numpy as np
import pytest
from fpylll import CVP, LLL, IntegerMatrix
from hypothesis import given
from hypothesis import strategies as st
from shortest import minimum_norm

from gnuradio import voronoi

LATTICES = ["d4-9", "d4-11", "e8-24", "e8-28", "bw16-76", "bw16-84", "leech-60", "leech-144"]


def random_labels(points, count, seed=0):
    return np.random.default_rng(seed).integers(0, points.box, (count, points.dimension))


def every_label(points):
    return np.array(list(itertools.product(*map(range, points.box))))


def assert_closest(points, count):
    """fpylll works on integers, so the targets lie on a fine grid."""
    fine = 1 << 12
    basis = LLL.reduction(IntegerMatrix.from_matrix((points.generator * fine).tolist()))
    limit = 3 * fine * int(points.box.max())
    targets = np.random.default_rng(1).integers(-limit, limit, (count, points.dimension))
    expected = np.array([CVP.closest_vector(basis, tuple(row)) for row in targets.tolist()])
    found = points.quantize(targets / fine)
    coefficients = np.linalg.solve(points.generator.T, found.T)
    assert np.allclose(coefficients, np.round(coefficients), atol=1e-6)
    distances = [((targets - point) ** 2).sum(axis=1) for point in (found * fine, expected)]
    assert np.array_equal(*distances)


@pytest.mark.parametrize("name", LATTICES)
def test_quantizer_agrees_with_fpylll(name):
    assert_closest(voronoi.constellation(name), 150)


@pytest.mark.parametrize(
    ("name", "moment"),
    [("d4-21", 0.076603), ("e8-48", 0.071682), ("bw16-92", 0.068299), ("leech-144", 0.065771)],
)
def test_second_moment(name, moment):
    points = voronoi.constellation(name)
    n = points.dimension
    x = np.random.default_rng(2).random((400_000 // n, n)) * points.box
    volume_2n = 2 ** (2 * points.bits / n)
    assert np.mean((x - points.quantize(x)) ** 2) / volume_2n == pytest.approx(moment, rel=3e-3)
    assert points.energy / n / volume_2n == pytest.approx(moment, rel=3e-3)


@pytest.mark.parametrize(
    ("name", "bits", "norm"), [("e8-8", 8, 8), ("bw16-12", 12, 8), ("leech-36", 36, 32)]
)
def test_integer_forms_have_their_determinant_and_minimum(name, bits, norm):
    generator = voronoi.constellation(name).generator
    assert np.prod(np.diag(generator)) == 2**bits
    assert minimum_norm(generator) == norm


@pytest.mark.parametrize("name", LATTICES)
def test_generator_is_in_hermite_normal_form(name):
    points = voronoi.constellation(name)
    below = np.tril(points.generator, -1)
    assert np.array_equal(points.generator, below + np.diag(points.box))
    assert np.all((below >= 0) & (below < points.box))
    assert points.bits == int(name.split("-")[1])


@pytest.mark.parametrize("name", LATTICES)
def test_points_lie_strictly_inside_the_region_and_decode_to_their_labels(name):
    points = voronoi.constellation(name)
    u = random_labels(points, 3000)
    x = points.encode(u)
    assert not points.quantize(x * (1 + 1e-10)).any()
    noise = np.random.default_rng(3).uniform(-0.49, 0.49, x.shape)
    assert np.array_equal(points.decode(x + noise), u)
    assert np.array_equal(points.decode(x - 3 * points.generator.sum(axis=0)), u)


@pytest.mark.parametrize("name", ["d4-5", "d4-11", "e8-8", "e8-16", "bw16-12", "qam-16", "qam-512"])
def test_small_constellations_exhaustively(name):
    points = voronoi.constellation(name)
    u = every_label(points)
    x = points.encode(u)
    assert len(np.unique(np.round(x + points.offset), axis=0)) == 2**points.bits
    assert np.array_equal(points.decode(x), u)
    assert np.mean(np.sum(x**2, axis=1)) == pytest.approx(points.energy)


@pytest.mark.parametrize("name", [*LATTICES, "trellis-7", "trellis-8"])
def test_every_instruction_set_sends_the_same_points(name, on_each_instruction_set):
    points = voronoi.constellation(name)
    labels = voronoi.labeling(points, "hybrid")
    bits = np.random.default_rng(4).integers(0, 2, (1539, points.bits))
    x = np.random.default_rng(5).normal(0, 50, (1539, points.dimension))
    plain, *others = on_each_instruction_set(
        lambda: (
            labels.modulate(bits),
            points.quantize(x),
            points.decode(x),
            labels.demap(labels.map(bits)),
            voronoi.constellation(name).energy,
        )
    )
    for results in others:
        assert all(map(np.array_equal, results, plain))


@st.composite
def scrambled_lattices(draw):
    """A Hermite normal form, and another basis of the same lattice."""
    n = draw(st.integers(2, 7))
    random = np.random.default_rng(draw(st.integers(0, 999)))
    box = 2 ** random.integers(0, 4, n) * np.where(np.arange(n) == 0, 2, 1)
    normal = np.tril(random.integers(0, box, (n, n)), -1) + np.diag(box)
    mix = np.triu(random.integers(-3, 4, (n, n)), 1) + np.diag(random.choice([-1, 1], n))
    return normal, random.permutation(mix @ normal)


@given(scrambled_lattices())
def test_any_basis_is_triangulated_and_searched(lattice):
    normal, scrambled = lattice
    points = voronoi.constellation(scrambled, offset=np.sqrt(np.arange(len(normal)) + 0.3) % 1)
    assert np.array_equal(points.generator, normal)
    assert_closest(points, 10)
    u = random_labels(points, 50)
    assert np.array_equal(points.decode(points.encode(u)), u)


def test_sphere_search_agrees_with_the_barnes_wall_quantizer():
    named = voronoi.constellation("bw16-44")
    x = np.random.default_rng(6).normal(0, 20, (500, 16))
    assert np.array_equal(voronoi.constellation(named.generator).quantize(x), named.quantize(x))


def test_offset_optimization_reaches_the_known_optimum():
    # 16-QAM has energy 2.5. A scan of offsets is the independent answer for a skewed lattice.
    assert voronoi.constellation([[4, 0], [0, 4]]).energy == pytest.approx(2.5, abs=1e-4)
    skewed = [[8, 0], [3, 2]]
    scan = itertools.product(np.linspace(0.013, 1.013, 21), repeat=2)
    least = min(voronoi.constellation(skewed, offset=offset).energy for offset in scan)
    start = voronoi.constellation(skewed, offset=[0.01, 0.02])
    best = voronoi.constellation(skewed, offset=voronoi.optimize_offset(start))
    assert best.energy <= least + 1e-4 < start.energy


@pytest.mark.parametrize(
    ("shape", "cause"),
    [
        ([[2, 4], [1, 2]], "singular"),
        ([[3, 0], [0, 2]], "power of two, not 6"),
        ([[1, 0], [0, 1]], "single point"),
        ([[2.5, 0], [0, 2]], "integers"),
        ([[2, 0], [2]], "one length"),
        ([2, 2], "two dimensions"),
        (2 * np.eye(25), "1 to 24 dimensions"),
        ([[2**21, 0], [0, 2]], "too coarse"),
        ([[2**20, 0], [1, 2]], "too coarse"),
        ("e8-25", "sizes of e8 are 8, 12, 16"),
        ("qam-100", "16, 64, 256, 512"),
        ("a2-4", "families are d4, e8"),
    ],
)
def test_bad_lattices_are_refused_with_the_cause(shape, cause):
    with pytest.raises(ValueError, match=cause):
        voronoi.constellation(shape)


def test_arrays_are_checked_for_shape_type_and_range():
    points = voronoi.constellation("e8-24")
    u = random_labels(points, 40)
    strided = np.asfortranarray(u.astype(">i2"))[::-2]
    assert np.array_equal(points.encode(strided), points.encode(u)[::-2])
    assert points.encode(u[:0]).shape == (0, 8)
    assert np.array_equal(points.encode(u[3].tolist()), points.encode(u)[3])
    for call, bad, cause in [
        (points.encode, u[:, :7], r"shape \(count, 8\)"),
        (points.encode, u + points.box, "from 0 to below"),
        (points.encode, u + 0.5, "integers"),
        (points.decode, np.full((1, 8), np.nan), "finite"),
        (points.quantize, np.zeros((2, 2, 8)), "shape"),
    ]:
        with pytest.raises(ValueError, match=cause):
            call(bad)
    for bad in (u * 1j, "text", None):
        with pytest.raises(TypeError, match="real numbers"):
            points.quantize(bad)
