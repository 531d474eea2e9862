# SPDX-License-Identifier: GPL-3.0-or-later
"""Square and cross QAM, and TDHQ."""

import itertools

import numpy as np
import pytest

from gnuradio import voronoi


def all_points(name, kind):
    labels = voronoi.labeling(voronoi.constellation(name), kind)
    bits = np.array(list(itertools.product((0, 1), repeat=labels.constellation.bits)))
    return bits, labels.constellation.encode(labels.map(bits), labels.planes)


def flips_to_neighbours(bits, x, distance):
    label_at = {tuple(point): row for point, row in zip(x, bits, strict=True)}
    return [
        np.sum(row != label_at[tuple(point + step)])
        for point, row in zip(x, bits, strict=True)
        for step in distance * np.eye(2)
        if tuple(point + step) in label_at
    ]


@pytest.mark.parametrize("size", [16, 64, 256, 1024, 4096])
def test_square_qam_is_gray_labeled(size):
    bits, x = all_points(f"qam-{size}", "gray")
    assert set(flips_to_neighbours(bits, x, 1)) == {1}
    assert np.mean(np.sum(x**2, axis=1)) == pytest.approx((size - 1) / 6)


@pytest.mark.parametrize(("size", "arm"), [(512, 4), (2048, 8)])
@pytest.mark.parametrize(("kind", "distance"), [("gray", 1), ("hybrid", 2)])
def test_cross_qam_is_a_cross_with_nearly_gray_labels(size, arm, kind, distance):
    bits, x = all_points(f"qam-{size}", kind)
    line = np.arange(-3 * arm, 3 * arm) + 0.5
    cross = {(a, b) for a in line for b in line if min(abs(a), abs(b)) < 2 * arm}
    assert set(map(tuple, x)) == cross
    assert np.mean(flips_to_neighbours(bits, x, distance)) < 1 + 0.3 * distance / arm
    if kind == "hybrid":
        assert np.array_equal(bits[:, :2], (x - 0.5) % 2)


@pytest.mark.parametrize("name", ["qam-64", "qam-512"])
def test_decisions_take_the_nearest_point_and_never_wrap(name):
    points = voronoi.constellation(name)
    _, x = all_points(name, "gray")
    y = np.random.default_rng(0).uniform(-20, 20, (2000, 2))
    nearest = x[np.argmin(((y[:, None] - x) ** 2).sum(axis=2), axis=1)]
    assert np.array_equal(points.encode(points.decode(y)), nearest)


@pytest.mark.parametrize(("name", "sizes"), [("tdhq-76", (1024, 512)), ("tdhq-92", (4096, 2048))])
def test_tdhq_is_four_of_each_qam_at_one_spacing(name, sizes):
    points = voronoi.constellation(name)
    parts = [voronoi.constellation(f"qam-{size}") for size in sizes for _ in range(4)]
    u = np.random.default_rng(1).integers(0, points.box, (100, 16))
    apart = [part.encode(u[:, 2 * i : 2 * i + 2]) for i, part in enumerate(parts)]
    assert np.array_equal(points.encode(u), np.hstack(apart))
    assert points.energy == sum(part.energy for part in parts)
