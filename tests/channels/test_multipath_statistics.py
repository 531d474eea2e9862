# SPDX-License-Identifier: GPL-3.0-or-later
"""Multipath's fading against theory."""

import functools

import numpy as np
import pytest
from flow import through
from scipy import special, stats

from gnuradio import channels as stock
from gnuradio.voronoi.channels import PROFILES, Multipath

PERIOD = 100  # samples, of the Doppler shift
LAGS = np.arange(0, 3 * PERIOD, 10)


@functools.cache
def one_run(**settings):
    """The gain of a flat channel over 2000 periods, as a steady carrier shows it."""
    channel = Multipath("flat", PERIOD, 1, **settings)
    return channel.apply(np.ones(2000 * PERIOD), 200, seed=1).astype(complex)


def correlation(gain):
    return np.array([np.mean(gain[lag:] * gain[: len(gain) - lag].conj()) for lag in LAGS])


def fades(gain, level):
    """Their number in a period, and their mean length in periods."""
    is_low = np.abs(gain) < level
    count = np.count_nonzero(is_low[1:] & ~is_low[:-1])
    return count * PERIOD / len(gain), is_low.sum() / count / PERIOD


def test_jakess_spectrum_has_a_bessel_correlation_and_ends_at_the_doppler_shift():
    gain = one_run()
    np.testing.assert_allclose(correlation(gain), special.j0(2 * np.pi * LAGS / PERIOD), atol=0.025)
    powers = np.abs(np.fft.fft(gain * np.hanning(len(gain)))) ** 2
    assert powers[np.abs(np.fft.fftfreq(len(gain))) > 1.01 / PERIOD].sum() < 1e-6 * powers.sum()


def test_a_gaussian_spread_is_two_standard_deviations():
    expected = np.exp(-2 * (np.pi * 0.5 * LAGS / PERIOD) ** 2)
    np.testing.assert_allclose(correlation(one_run(spectrum="gaussian")), expected, atol=0.04)


@pytest.mark.parametrize("level", [0.2, 0.5, 1, 1.5])
@pytest.mark.parametrize(("spectrum", "rms_shift"), [("jakes", 0.5**0.5), ("gaussian", 0.5)])
def test_fades_come_at_rices_rate_and_last_as_long(spectrum, rms_shift, level):
    rate = 2 * np.sqrt(np.pi) * rms_shift * level * np.exp(-(level**2))
    expected = rate, -np.expm1(-(level**2)) / rate
    assert fades(one_run(spectrum=spectrum), level) == pytest.approx(expected, rel=0.08)


def test_gnu_radios_fading_model_fades_alike():
    ones = np.ones(2000 * PERIOD, np.complex64)
    theirs = through(ones, stock.fading_model(32, 1 / PERIOD, False, 0, 1), dtype=np.complex64)
    theirs /= np.sqrt(np.mean(np.abs(theirs) ** 2))
    assert fades(one_run(), 0.5) == pytest.approx(fades(theirs, 0.5), rel=0.1)


@pytest.mark.parametrize("k_db", [None, 0, 12])
def test_amplitudes_are_rayleighs_or_rices_over_time_and_over_seeds(k_db):
    k = 0 if k_db is None else 10 ** (k_db / 10)
    law = stats.rice(np.sqrt(2 * k), scale=np.sqrt(0.5 / (1 + k)))
    gain, still = one_run(k_db=k_db), Multipath("flat", 1, k_db=k_db)
    assert stats.kstest(np.abs(gain[::20]), law.cdf).statistic < 0.015
    assert abs(gain.mean()) ** 2 / gain.var() == pytest.approx(k, rel=0.02, abs=0.01)
    draws = [abs(still.gains(0, seed)[0, 0]) for seed in range(3000)]
    assert stats.kstest(draws, law.cdf).pvalue > 0.01


@pytest.mark.parametrize("name", PROFILES)
def test_paths_have_their_powers_and_are_independent(name):
    profile, channel = PROFILES[name], Multipath(name, 1e6, 1e4)
    powers = 10 ** (np.array(profile.powers_db) / 10)
    powers /= powers.sum()
    places = 317 * np.arange(10_000)
    gains = channel.gains(places, seed=2) / np.sqrt(powers)
    np.testing.assert_allclose(gains.T @ gains.conj() / len(gains), np.eye(len(powers)), atol=0.06)

    frequencies = np.linspace(0, 2, 9) / max(*profile.delays_s, 1e-9)
    response = channel.response(places, frequencies, seed=2)
    expected = np.exp(-2j * np.pi * np.outer(frequencies, profile.delays_s)) @ powers
    np.testing.assert_allclose((response * response[:, :1].conj()).mean(0), expected, atol=0.04)


@pytest.mark.parametrize(
    ("name", "spread_s", "doppler_hz"),
    [
        *[("epa", 43e-9, 0), ("eva", 357e-9, 0), ("etu", 991e-9, 0)],
        *[("hf-good", 0.25e-3, 0.1), ("hf-moderate", 0.5e-3, 0.5), ("hf-poor", 1e-3, 1)],
    ],
)
def test_the_profiles_have_their_known_spreads(name, spread_s, doppler_hz):
    paths = Multipath(name, 1e6).paths
    variance = np.cov(paths.delays_s, aweights=paths.fading_powers, ddof=0)
    assert np.sqrt(variance) == pytest.approx(spread_s, rel=0.005)
    assert (paths.doppler_hz, paths.spectrum) == (doppler_hz, "gaussian" if doppler_hz else "jakes")
