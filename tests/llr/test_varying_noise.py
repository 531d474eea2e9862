# SPDX-License-Identifier: GPL-3.0-or-later
"""LLRs with an SNR for each sample, against sums over the points around it."""

import itertools

import numpy as np
import pytest
from flow import random_bits
from scipy.special import expit, logsumexp, softmax

from gnuradio import voronoi


def received(scheme, symbols, snr_db):
    bits = random_bits((symbols, scheme.constellation.bits))
    clean = scheme.labeling.modulate(bits)
    random = np.random.default_rng(1)
    snrs = snr_db + random.uniform(-3, 6, len(clean))
    noise = random.normal(size=(len(clean), 2)) @ [1, 1j] * np.sqrt(10 ** (-snrs / 10) / 2)
    return bits, (clean + noise).astype(np.complex64), snrs


def brute_force(scheme, level, earlier, samples, snrs, mode):
    """For one symbol."""
    points, labels = scheme.constellation, scheme.labeling
    noise = np.repeat(10 ** (-snrs / 10), 2)
    gain = 1 / (1 + noise) if mode == "best" and points.wraps else 1
    y = gain * samples.view(np.float32) / points.scale + points.offset
    span = range(-4, 5) if points.dimension > 2 else range(-12, 13)
    x = np.rint(y) + np.array(list(itertools.product(span, repeat=len(y)))) - points.offset
    u = points.decode(x, labels.planes)
    exists = points.wraps | np.all(np.abs(points.encode(u, labels.planes) - x) < 0.1, axis=1)
    bits = labels.demap(u)
    fits = exists & np.all(bits[:, : len(earlier)] == earlier, axis=1)
    logs = -np.sum((x + points.offset - y) ** 2 / (gain * noise / points.scale**2), axis=1)
    # The paper defines no LLRs for a lattice's top level above coset levels.
    is_summed = mode == "best" or (level > 0 and labels.is_top(level) and points.wraps)
    total = logsumexp if is_summed else np.max
    own = bits[:, len(earlier) :][:, : labels.level_bits[level]].T
    return [
        total(np.r_[logs[fits & (b == 1)], -1e9]) - total(np.r_[logs[fits & (b == 0)], -1e9])
        for b in own
    ]


@pytest.mark.parametrize(
    ("name", "planes", "snr_db"),
    [
        ("qam-64-gray", None, 15),
        ("qam-512-gray", None, 24),
        ("qam-256-sp", 1, 20),
        ("d4-17-hybrid", (1, 3), 23),
        ("d4-17-hybrid", 1, 21),
        ("d4-17-sp", 1, 23),
        ("d4-17-gray", None, 27),
    ],
)
@pytest.mark.parametrize("mode", ["best", "paper"])
def test_each_sample_counts_by_its_own_noise(name, planes, snr_db, mode, on_each_instruction_set):
    scheme = voronoi.scheme(
        name + "-uncoded", planes=planes, ball_radius2=16 if "gray" in name else None
    )
    bits, samples, snrs = received(scheme, 21, snr_db)
    for level in range(len(scheme.codes)):
        earlier = bits[:, : sum(scheme.labeling.level_bits[:level])]
        rows = zip(earlier, samples.reshape(21, -1), snrs.reshape(21, -1), strict=True)
        expected = np.clip([brute_force(scheme, level, *row, mode) for row in rows], -12, 12)
        arguments = samples, snrs, level, earlier if level else None, mode
        for llrs in on_each_instruction_set(lambda a=arguments: scheme.llr(*a)):
            np.testing.assert_allclose(llrs.clip(-12, 12), expected, atol=0.05)


def test_a_trellis_s_llrs_give_the_chances_of_points_drawn_around_each_sample():
    scheme, draws = voronoi.scheme("trellis-8-gray-uncoded"), 3000
    points, labels = scheme.constellation, scheme.labeling
    _, samples, snrs = received(scheme, 200, 21)
    noise = np.repeat(10 ** (-snrs / 10), 2)[:, None]
    y = samples.view(np.float32)[:, None] / (1 + noise) / points.scale + 0.5
    nearby = np.rint(y) + np.arange(-5, 6)
    chances = softmax(-((nearby - y) ** 2) * (1 + noise) * points.scale**2 / noise, axis=1)
    random = np.random.default_rng(2)
    grids = np.transpose(
        [random.choice(x, draws, p=p) for x, p in zip(nearby, chances, strict=True)]
    )
    ones = np.mean([labels.demap(points.decode(x.reshape(-1, 2) - 0.5, 0)) for x in grids], axis=0)
    assert np.mean((ones > 0.1) & (ones < 0.9)) > 0.1
    np.testing.assert_allclose(expit(scheme.llr(samples, snrs)), ones, atol=0.04)


def test_a_fade_of_any_depth_erases_only_its_own_sample():
    scheme = voronoi.scheme("qam-64-gray")
    _, samples, snrs = received(scheme, 50, 15)
    rows = zip(samples[:, None], snrs[:, None], strict=True)
    before = np.clip([brute_force(scheme, 0, [], *row, "best") for row in rows], -12, 12)
    snrs[7], snrs[9] = -np.inf, -80
    after = scheme.llr(samples, snrs).clip(-12, 12)
    assert np.abs(after[[7, 9]]).max() < 1e-3
    np.testing.assert_allclose(np.delete(after, [7, 9], 0), np.delete(before, [7, 9], 0), atol=0.05)


@pytest.mark.parametrize(("snrs", "cause"), [([1, 2], "each of the 3"), ([1, np.nan, 2], "-50 to")])
def test_bad_snrs_are_refused(snrs, cause):
    with pytest.raises(ValueError, match=cause):
        voronoi.scheme("qam-16-gray").llr(np.zeros(3, complex), snrs)
