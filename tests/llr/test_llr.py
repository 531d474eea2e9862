# SPDX-License-Identifier: GPL-3.0-or-later
"""LLRs against sums and minima over every point, and the pruned ball against its walk."""

import itertools

import numpy as np
import pytest
from flow import random_bits
from scipy.special import logsumexp
from small_links import both_llrs

from gnuradio import voronoi
from gnuradio.voronoi.reference.receiver import observe, shrink_by_energy


def receive(scheme, count, noise):
    """Sent bits, noisy samples and their SNR, for this noise power on the grid."""
    bits = random_bits((count, scheme.constellation.bits))
    power = noise * scheme.constellation.scale**2
    sent = scheme.labeling.modulate(bits)
    added = np.random.default_rng(1).normal(0, np.sqrt(power / 2), (len(sent), 2)) @ [1, 1j]
    return bits, (sent + added).astype(np.complex64), -10 * np.log10(power)


def brute_force(scheme, sample, snr_db, level, earlier, mode):
    """One symbol. QAM has its own points; a lattice has the grid's, after shrinking."""
    points, labels = scheme.constellation, scheme.labeling
    y = sample.view(np.float32) / points.scale
    noise = 10 ** (-snr_db / 10) / points.scale**2
    if points.wraps:
        (y,), noise = observe(labels, sample, snr_db, mode)
        y = y - points.offset
        window = list(itertools.product(range(-4, 5), repeat=points.dimension))
        x = np.round(y + points.offset) + window - points.offset
    else:
        x = points.encode(list(itertools.product(*map(range, points.box))), labels.planes)
    bits = labels.demap(points.decode(x, labels.planes))
    metric = -np.sum((y - x) ** 2, axis=1) / noise
    metric[np.any(bits[:, : len(earlier)] != earlier, axis=1)] = -np.inf
    merge = logsumexp if mode == "best" else np.max
    own = bits[:, len(earlier) : len(earlier) + labels.level_bits[level]].T
    return [merge(np.where(b, metric, -1e9)) - merge(np.where(b, -1e9, metric)) for b in own]


@pytest.mark.parametrize("mode", ["best", "paper"])
@pytest.mark.parametrize(
    ("name", "planes", "level", "noise"),
    [
        ("qam-64-hybrid", None, 0, 0.25),
        ("qam-64-hybrid", None, 0, 0.02),
        ("qam-16-hybrid", None, 0, 3.0),
        ("qam-1024-hybrid", None, 0, 0.44),
        ("d4-13-hybrid", None, 0, 0.03),
        ("qam-256-hybrid", (1, 3), 1, 0.8),
        ("qam-256-hybrid", (1,), 1, 0.8),
        ("qam-256-gray", None, 0, 0.2),
        ("qam-1024-gray", None, 0, 2.0),
        ("qam-64-sp", None, 0, 0.25),
        ("qam-256-sp", 2, 2, 0.6),
        ("qam-512-gray", None, 0, 0.3),
        ("d4-13-hybrid", None, 0, 0.3),
        ("d4-13-hybrid", (1, 2), 1, 0.4),
        ("d4-13-hybrid", (2,), 0, 0.3),
        ("d4-13-sp", None, 0, 0.15),
        ("d4-13-sp", None, 1, 0.3),
        ("d4-13-sp", 2, 3, 0.4),
    ],
)
def test_llrs_agree_with_brute_force(name, planes, level, noise, mode):
    scheme = voronoi.scheme(f"{name}-uncoded", planes=planes)
    bits, samples, snr_db = receive(scheme, 30, noise)
    earlier = bits[:, : sum(scheme.labeling.level_bits[:level])]
    ours = scheme.llr(samples, snr_db, level, earlier if level else None, mode)
    expected = np.array(
        [
            brute_force(scheme, sample, snr_db, level, known, mode)
            for sample, known in zip(samples.reshape(30, -1), earlier, strict=True)
        ]
    )
    np.testing.assert_allclose(ours.clip(-20, 20), expected.clip(-20, 20), atol=3e-3)


@pytest.mark.parametrize(("name", "noise"), [("d4-13-gray", 0.17), ("d4-17-gray", 0.4)])
def test_summed_gray_llrs_agree_with_brute_force(name, noise):
    scheme = voronoi.scheme(name)
    _, samples, snr_db = receive(scheme, 40, noise)
    expected = [brute_force(scheme, row, snr_db, 0, [], "best") for row in samples.reshape(40, -1)]
    ours = scheme.llr(samples, snr_db)
    np.testing.assert_allclose(ours.clip(-20, 20), np.clip(expected, -20, 20), atol=0.02)


@pytest.mark.parametrize(
    "name",
    [
        "leech-72-hybrid",
        "leech-96-gray",
        "e8-24-gray",
        "bw16-92-sp",
        "trellis-8-gray",
        "tdhq-92-gray",
    ],
)
def test_llrs_predict_their_own_error_rate(name):
    """True LLRs have P(wrong) = 1 / (1 + e^|L|). This needs no sum over a huge constellation."""
    scheme = voronoi.scheme(name)
    bits, samples, snr_db = receive(scheme, 80_000 // scheme.constellation.dimension, 0.17)
    llr = scheme.llr(samples, snr_db).astype(float)
    wrong = np.mean((llr > 0) != bits[:, : llr.shape[1]])
    assert wrong == pytest.approx(np.mean(1 / (1 + np.exp(np.abs(llr)))), rel=0.06)


@pytest.mark.parametrize(
    ("name", "radius2"),
    [
        ("e8-24", None),
        ("e8-48", None),
        ("e8-8", 4),
        ("bw16-92", None),
        ("leech-72", 2),
        ("d4-9", 12),
    ],
)
def test_the_pruned_ball_gives_the_values_of_its_walk(name, radius2):
    scheme = voronoi.scheme(f"{name}-gray", ball_radius2=radius2)
    _, samples, snr_db = receive(scheme, 50, 0.3)
    pruned, walked = both_llrs(scheme, 0, [], samples, snr_db, "paper")
    np.testing.assert_allclose(pruned, walked, rtol=1e-4, atol=2e-3)


@pytest.mark.parametrize("mode", ["best", "paper"])
@pytest.mark.parametrize("name", ["e8-24-hybrid", "qam-256-gray", "bw16-92-gray", "e8-48-sp"])
def test_every_instruction_set_gives_the_same_llrs(name, mode, on_each_instruction_set):
    scheme = voronoi.scheme(name)
    _, samples, snr_db = receive(scheme, 203, 0.2)
    plain, *others = on_each_instruction_set(lambda: scheme.llr(samples, snr_db, mode=mode))
    for llr in others:
        np.testing.assert_allclose(llr, plain, rtol=1e-4, atol=1e-3)


@pytest.mark.parametrize("mode", ["best", "paper"])
@pytest.mark.parametrize("snr_db", [-50, 20, 200])
@pytest.mark.parametrize(
    "name",
    ["e8-24-hybrid", "e8-24-gray", "qam-64-gray", "qam-64-sp", "qam-512-gray", "trellis-7-gray"],
)
def test_llrs_are_finite_whatever_comes_in(name, snr_db, mode):
    hostile = np.array([np.nan, np.inf, -np.inf, 3e38, -1e20, 1e6, 0, 1e-40, 0.3], np.float32)
    samples = np.random.default_rng(2).choice(hostile, 512).view(np.complex64)
    assert np.isfinite(voronoi.scheme(name).llr(samples, snr_db, mode=mode)).all()


@pytest.mark.parametrize("name", ["d4-9", "e8-24", "leech-72"])
def test_shrinking_by_energy_is_the_least_squares_fit(name):
    scheme = voronoi.scheme(f"{name}-gray")
    bits, samples, snr_db = receive(scheme, 100_000, 0.17)
    sent, noise = scheme.labeling.modulate(bits), 10 ** (-snr_db / 10)
    energy = np.sum(np.abs(samples.reshape(len(bits), -1)) ** 2, axis=1)
    terms = np.column_stack([samples, samples * np.repeat(energy, len(samples) // len(bits))])
    fitted = terms @ np.linalg.lstsq(terms, sent, rcond=None)[0]
    shrunk = shrink_by_energy(scheme.constellation, samples, noise)
    ours, least, gaussian = (
        np.mean(np.abs(x - sent) ** 2) for x in (shrunk, fitted, samples / (1 + noise))
    )
    assert ours - least < 0.1 * (gaussian - least)


def test_too_large_a_ball_is_refused():
    with pytest.raises(ValueError, match="from 1 to 64"):
        voronoi.scheme("e8-24-gray", ball_radius2=10**6, ball_default=1e6)
    with pytest.raises(ValueError, match="the limit is 1048576"):
        voronoi.receiver(voronoi.scheme("leech-72-gray", ball_radius2=12), mode="paper")
