# SPDX-License-Identifier: GPL-3.0-or-later
"""An erased or drowned sample must not look certain, on any constellation."""

import numpy as np
import pytest
from flow import random_bits
from scipy.special import logsumexp

from gnuradio import voronoi
from gnuradio.voronoi.reference import likelihoods, receiver

NAMES = [
    *("trellis-5-gray", "trellis-13-gray", "trellis-13-hybrid", "trellis-9-sp"),
    *(
        "d4-3-gray",
        "e8-48-gray",
        "bw16-92-hybrid",
        "leech-252-gray",
        "leech-252-hybrid",
        "e8-48-sp",
    ),
    *(
        "qam-4-gray",
        "qam-4096-gray",
        "qam-256-sp",
        "qam-2048-gray",
        "qam-512-hybrid",
        "tdhq-92-gray",
    ),
]
JUNK = np.array([np.nan, np.inf, -3e38, 1e6, 0, 0.3, -2], np.float32)


def link(name, symbols=48):
    scheme = voronoi.scheme(f"{name}-uncoded")
    bits = random_bits((symbols, scheme.constellation.bits))
    return scheme, bits, scheme.labeling.modulate(bits)


def all_llrs(scheme, bits, samples, snr_db, mode="best"):
    starts = np.cumsum([0, *scheme.labeling.level_bits[:-1]])
    return np.hstack(
        [
            scheme.llr(samples, snr_db, level, bits[:, :start] if level else None, mode)
            for level, start in enumerate(starts)
        ]
    )


def junk(count):
    return np.random.default_rng(1).choice(JUNK, 2 * count).view(np.complex64)


@pytest.mark.parametrize("mode", ["best", "paper"])
@pytest.mark.parametrize("name", NAMES)
def test_erased_symbols_tell_nothing_whatever_they_hold(name, mode):
    scheme, bits, sent = link(name)
    for snr_db in (-50, np.full(len(sent), -np.inf)):
        assert np.abs(all_llrs(scheme, bits, junk(len(sent)), snr_db, mode)).max() < 0.05


@pytest.mark.parametrize("snr_db", [-np.inf, -20, 0])
@pytest.mark.parametrize("name", NAMES)
def test_a_fade_among_clean_samples_makes_no_bit_confidently_wrong(name, snr_db):
    scheme, bits, sent = link(name, 200)
    snrs = np.where(np.arange(len(sent)) % 29 == 0, snr_db, 90.0)
    noise = np.random.default_rng(2).normal(0, np.sqrt(0.5), 2 * len(sent)).view(complex)
    llrs = all_llrs(scheme, bits, sent + noise * 10 ** (-snrs.clip(-60) / 20), snrs)
    agreement = llrs * (2.0 * bits - 1)
    assert agreement.min() > -7
    assert np.mean(agreement > 7) > 0.5


@pytest.mark.parametrize("snr_db", [-10, 5, 20])
def test_cross_qam_is_exact_at_any_snr(snr_db):
    scheme, _, sent = link("qam-512-gray")
    labels = (np.arange(512)[:, None] >> np.arange(9)) & 1
    metric = -(np.abs(sent[:, None] - scheme.labeling.modulate(labels)) ** 2) * 10 ** (snr_db / 10)
    one, zero = (logsumexp(metric[:, :, None], 1, labels == bit) for bit in (1, 0))
    np.testing.assert_allclose(
        scheme.llr(sent, snr_db).clip(-9, 9), (one - zero).clip(-9, 9), atol=0.01
    )


@pytest.mark.parametrize("name", ["trellis-13-gray", "e8-48-gray", "qam-512-gray"])
def test_the_numpy_reference_is_as_modest(name):
    scheme, _, sent = link(name, 33)
    for samples, snr_db, most in [(junk(len(sent)), -50, 0.05), (sent, 5, 20)]:
        y, noise = receiver.observe(scheme.labeling, samples, snr_db, "best")
        llrs = likelihoods.level_llrs(scheme, 0, y, np.zeros(y.shape, int), noise, "best")
        assert np.abs(llrs).max() < most


def test_pas_keeps_only_the_prior_of_its_amplitudes():
    scheme = voronoi.scheme("pas-7.23")
    gray = [index ^ index >> 1 for index in range(len(scheme.composition))]
    bits = (np.array(gray)[:, None] >> np.arange(scheme.label_bits - 1)[::-1]) & 1
    prior = np.log(np.dot(scheme.composition, bits) / np.dot(scheme.composition, 1 - bits))
    llrs = scheme.llr(junk(50), np.full(50, -np.inf))
    np.testing.assert_allclose(llrs, np.tile([0, *prior], (100, 1)), atol=1e-3)


def test_pas_survives_samples_that_are_no_numbers():
    assert np.isfinite(voronoi.scheme("pas-7.23").llr(junk(50), 25)).all()
