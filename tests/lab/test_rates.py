# SPDX-License-Identifier: GPL-3.0-or-later
import itertools

import numpy as np
import pytest
from scipy import spatial, special

from gnuradio import voronoi
from gnuradio.voronoi import lab


def every_point(labels):
    bits = np.array(list(itertools.product((0, 1), repeat=labels.constellation.bits)), np.uint8)
    return bits, labels.constellation.encode(labels.map(bits), labels.planes)


def exact_rates(labels, snr_db):
    """I(X; Y) and each I(bit; Y | earlier levels), by sums over every point.

    y runs over a fine grid in two dimensions, and is drawn at random in more.
    """
    bits, x = every_point(labels)
    size, n = x.shape
    deviation = np.sqrt((x**2).mean() / 10 ** (snr_db / 10))
    if n == 2:
        reach = abs(x).max() + 5 * deviation
        y = np.array(list(itertools.product(np.arange(-reach, reach, deviation / 3), repeat=2)))
    else:
        rng = np.random.default_rng(2)
        y = x[rng.integers(0, size, 6000)] + deviation * rng.standard_normal((6000, n))
    exponents = -spatial.distance.cdist(y, x, "sqeuclidean") / (2 * deviation**2)
    weights = np.exp(exponents).sum(axis=1) if n == 2 else None
    posterior = special.softmax(exponents, axis=1)

    def entropy(chances):
        return np.average(special.entr(chances).sum(axis=1), weights=weights) / np.log(2)

    rates, first = [], 0
    for width in labels.level_bits:
        by_prefix = posterior.reshape(len(y), 2**first, -1)
        for column in bits[: by_prefix.shape[2], first : first + width].T:
            joint = np.hstack([by_prefix[:, :, column == bit].sum(axis=2) for bit in (0, 1)])
            rates.append(1 - entropy(joint) + entropy(by_prefix.sum(axis=2)))
        first += width
    return (bits.shape[1] - entropy(posterior)) * 2 / n, np.array(rates)


@pytest.mark.parametrize(
    ("shape", "kind", "planes", "snr_db"),
    [
        ("qam-16", "gray", None, -3),
        ("qam-64", "sp", 2, 12),
        ("qam-64", "hybrid", (1, 2), 16),
        ([[8, 0], [4, 4]], "hybrid", 1, 12),
        ("d4-7", "sp", 1, 9),
        ("e8-8", "gray", None, 5),
    ],
)
def test_rates_match_exact_sums(shape, kind, planes, snr_db):
    points = voronoi.constellation(shape)
    labels = voronoi.labeling(points, kind, planes=planes)
    (found,) = lab.rates(voronoi.Scheme(labels), snr_db, samples=2048 * points.dimension)
    information, bit_rates = exact_rates(labels, snr_db)
    bicm = exact_rates(voronoi.labeling(points, "gray"), snr_db)[1].sum() * 2 / points.dimension
    multilevel = bit_rates.sum() * 2 / points.dimension
    ours = found.mutual_information, found.bicm_rate, found.multilevel_rate
    misses = abs(np.subtract(ours, (information, bicm, multilevel)))
    assert max(found.standard_errors) < 0.02
    assert all(misses < 0.01 + 3 * np.array(found.standard_errors))
    assert np.concatenate(found.bit_rates) == pytest.approx(bit_rates, abs=0.02)


@pytest.mark.parametrize("name", ["leech-144", "trellis-12", "tdhq-92"])
def test_huge_constellations_meet_their_limits(name):
    scheme = voronoi.scheme(f"{name}-hybrid-uncoded")
    dense, clean = lab.rates(scheme, [29, 70], samples=2048)
    # Where noise hides the grid but not the boundary, only the missing shaping gain is lost.
    missing_db = 10 * np.log10(np.pi * np.e / 6) - lab.shaping_gain_db(scheme.constellation)
    loss = dense.capacity - dense.mutual_information
    assert missing_db / 3.01 - 0.16 < loss < missing_db / 3.01 + 0.03
    assert clean.mutual_information == pytest.approx(scheme.rate, abs=1e-3)
    assert clean.multilevel_rate == pytest.approx(scheme.rate, abs=1e-3)
    assert dense.is_lower_bound == name.startswith("trellis")


def test_the_capacity_rule():
    rates = lab.Rates("", 0, 0, 0, 0, [[0.2], [0.6, 0.72], [0.95], [0.99]], [], False)
    assert rates.code_rates() == ["0", "3/5", "9/10", "1"]
    assert rates.code_rates("short")[2] == "8/9"


def test_square_qam_is_the_yardstick():
    points = voronoi.constellation("qam-64")
    assert lab.shaping_gain_db(points) == pytest.approx(0)
    assert lab.peak_to_average_db(points) == pytest.approx(10 * np.log10(49 / 21))
    assert lab.gray_penalty(voronoi.labeling(points, "gray")) == 1
    # Of seven steps along an axis, three also cross from one pair of levels to the next.
    assert lab.gray_penalty(voronoi.labeling(points, "hybrid")) == pytest.approx(10 / 7)


@pytest.mark.parametrize(("name", "moment"), [("e8-48", 0.07168), ("leech-144", 0.06577)])
def test_shaping_gain_follows_the_second_moment(name, moment):
    gain = lab.shaping_gain_db(voronoi.constellation(name))
    assert gain == pytest.approx(-10 * np.log10(12 * moment), abs=0.02)
