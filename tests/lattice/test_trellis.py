# SPDX-License-Identifier: GPL-3.0-or-later
"""Trellis constellations."""

import numpy as np
import pytest
from flow import random_bits

from gnuradio import voronoi


def least_distortion(x, generators):
    """Exact tail-biting Viterbi search of C + 2Z^n, from every start state at once."""
    states = 1 << (generators[0].bit_length() - 1)
    inputs = np.arange(2 * states)
    bits = [np.array([(i & g).bit_count() % 2 for i in inputs.tolist()]) for g in generators]
    metric = np.where(np.eye(states), 0, np.inf)
    for pair in x:
        cost = sum(((value - bit + 1) % 2 - 1) ** 2 for value, bit in zip(pair, bits, strict=True))
        metric = (metric[:, inputs >> 1] + cost).reshape(states, 2, states).min(axis=1)
    return np.diag(metric).min()


@pytest.mark.parametrize("generators", [(0o5, 0o7), (0o15, 0o17), (0o23, 0o35), (0o133, 0o171)])
@pytest.mark.parametrize("steps", [101, 4096])
def test_quantizer_is_as_good_as_an_exact_search(generators, steps):
    points = voronoi.constellation("trellis-7", states=1 << (generators[0].bit_length() - 1))
    x = np.random.default_rng(0).uniform(-40, 40, (steps, 2))
    closest = points.quantize(x)
    assert not points.decode(closest - points.offset).any()
    excess = np.sum((x - closest) ** 2) / 64 / least_distortion(x / 8, generators)
    assert 1 - 1e-9 < excess < (1.001 if steps > 1000 else 1.03)


@pytest.mark.parametrize(("states", "gain_db"), [(4, 0.97), (64, 1.22), (256, 1.28), (1024, 1.31)])
@pytest.mark.parametrize("bits", [5, 12])
def test_shaping_gain(states, gain_db, bits):
    points = voronoi.constellation(f"trellis-{bits}", states=states)
    assert 10 * np.log10(2**bits / 6 / points.energy) == pytest.approx(gain_db, abs=0.02)


@pytest.mark.parametrize("bits", range(5, 14))
@pytest.mark.parametrize("states", [4, 32, 128, 512])
def test_labels_come_back(bits, states):
    points = voronoi.constellation(f"trellis-{bits}", states=states)
    u = np.random.default_rng(bits).integers(0, points.box, (777, 2))
    for planes in (0, points.max_planes):
        x = points.encode(u, planes)
        assert np.array_equal(points.decode(x, planes), u)
        assert not ((x + points.offset - u) % 2**planes).any()


@pytest.mark.parametrize("name", ["trellis-7", "trellis-8"])
def test_an_error_stays_local(name):
    points = voronoi.constellation(name)
    u = np.random.default_rng(1).integers(0, points.box, (1000, 2))
    x = points.encode(u)
    x[500, 0] += 8
    wrong = np.flatnonzero((points.decode(x) != u).any(axis=1))
    assert wrong.min() == 500 and wrong.max() <= 508


def test_the_ends_of_a_frame_and_its_cuts_carry_no_extra_power():
    labels = voronoi.labeling(voronoi.constellation("trellis-9", states=64), "hybrid")
    frames = [labels.modulate(random_bits((1024, 9), seed)) for seed in range(600)]
    power = np.mean(np.abs(frames) ** 2, axis=0)
    assert np.all(np.abs(power - 1) < 0.16)
    assert power[:6].mean() == pytest.approx(1, abs=0.04)
    assert power[-6:].mean() == pytest.approx(1, abs=0.04)


def test_impossible_trellises_are_refused():
    with pytest.raises(ValueError, match="512 or 1024 states, not 100"):
        voronoi.constellation("trellis-7", states=100)
    with pytest.raises(ValueError, match="only trellis"):
        voronoi.constellation("e8-24", states=64)
    with pytest.raises(ValueError, match="frames of 32 to"):
        voronoi.constellation("trellis-7").encode([[0, 0]])
