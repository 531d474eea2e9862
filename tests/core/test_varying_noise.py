# SPDX-License-Identifier: GPL-3.0-or-later
"""LLRs with an SNR for each sample, against sums over the points around it."""

import itertools

import numpy as np
import pytest
from flow import random_bits
from scipy.special import logsumexp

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
    total = logsumexp if mode == "best" else np.max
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
        if level > 0 and scheme.labeling.is_top(level) and scheme.constellation.wraps:
            continue  # always summed, and as for Gray labels
        earlier = bits[:, : sum(scheme.labeling.level_bits[:level])]
        rows = zip(earlier, samples.reshape(21, -1), snrs.reshape(21, -1), strict=True)
        expected = np.clip([brute_force(scheme, level, *row, mode) for row in rows], -12, 12)
        arguments = samples, snrs, level, earlier if level else None, mode
        for llrs in on_each_instruction_set(lambda a=arguments: scheme.llr(*a)):
            np.testing.assert_allclose(llrs.clip(-12, 12), expected, atol=0.05)


def test_a_trellis_takes_a_noise_for_each_sample():
    scheme = voronoi.scheme("trellis-8-gray-uncoded")
    _, samples, _ = received(scheme, 200, 24)
    mixed = scheme.llr(samples, np.repeat([21, 27], 100))
    for snr_db, inner in ((21, slice(10, 100)), (27, slice(110, 200))):
        np.testing.assert_allclose(mixed[inner], scheme.llr(samples, snr_db)[inner], atol=1e-3)


def test_a_fade_of_any_depth_erases_only_its_own_sample():
    scheme = voronoi.scheme("qam-64-gray")
    _, samples, snrs = received(scheme, 50, 15)
    before = scheme.llr(samples, snrs)
    snrs[7], snrs[9] = -np.inf, -80
    after = scheme.llr(samples, snrs)
    assert np.abs(after[[7, 9]]).max() < 1e-3
    np.testing.assert_allclose(np.delete(after, [7, 9], 0), np.delete(before, [7, 9], 0), atol=1e-3)


@pytest.mark.parametrize(("snrs", "cause"), [([1, 2], "each of the 3"), ([1, np.nan, 2], "-50 to")])
def test_bad_snrs_are_refused(snrs, cause):
    with pytest.raises(ValueError, match=cause):
        voronoi.scheme("qam-16-gray").llr(np.zeros(3, complex), snrs)
