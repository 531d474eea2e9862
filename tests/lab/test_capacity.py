# SPDX-License-Identifier: GPL-3.0-or-later
"""Each channel's capacity, and the gaps to it."""

import numpy as np
import pytest
from scipy import special, stats

from gnuradio.voronoi import lab
from gnuradio.voronoi.channels import Awgn, Rayleigh, Rician
from gnuradio.voronoi.channels.channel import generator

QPSK = "qam-4-gray-uncoded"


def rayleigh_bits(snr_db):
    inverse = 10 ** (-snr_db / 10)
    return np.exp(inverse) * special.exp1(inverse) / np.log(2)


@pytest.mark.parametrize("snr_db", [-25, -5, 0, 17.3, 40, 150])
def test_rayleighs_capacity_is_the_closed_form(snr_db):
    bits = rayleigh_bits(snr_db)
    assert lab.capacity(snr_db, "rayleigh") == pytest.approx(bits, rel=1e-10)
    assert lab.shannon_snr_db(bits, Rayleigh(9)) == pytest.approx(snr_db, abs=1e-7)


@pytest.mark.parametrize("k_db", [-10, 3, 20])
def test_a_rician_capacity_is_the_mean_over_its_gains(k_db):
    k = 10 ** (k_db / 10)
    gain = stats.rice(np.sqrt(2 * k), scale=np.sqrt(0.5 / (1 + k)))
    expected = gain.expect(lambda r: np.log2(1 + 100 * r**2), lb=0, ub=6)
    assert Rician(k_db).capacity(20) == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("channel", ["awgn", "amplifier", "radio:echo_db=-9", "custom:mine"])
def test_other_channels_are_compared_with_the_gaussian_one(channel):
    assert lab.shannon_snr_db(4, channel) == pytest.approx(10 * np.log10(15), abs=1e-12)


@pytest.mark.parametrize("rate", [0, -1, np.nan, np.inf])
def test_a_rate_must_be_positive(rate):
    with pytest.raises(ValueError, match="positive number"):
        lab.shannon_snr_db(rate, "rayleigh")


def test_points_thresholds_files_and_plots_use_their_channels_limit(tmp_path):
    lab.sweep(QPSK, 20, channel="rayleigh", frames=2, path=tmp_path / "results")
    (point,) = lab.load(tmp_path / "results")
    found = lab.threshold(QPSK, ber=0.05, channel="rayleigh", precision_db=0.5)
    for result in (point, found):
        assert rayleigh_bits(result.snr_db - result.gap_db) == pytest.approx(result.net_rate)
    axes = lab.plot_errors([point, *lab.sweep(QPSK, 5, frames=2)]).axes[0]
    places = {line.get_label(): line.get_xdata()[:1] for line in axes.lines}
    assert rayleigh_bits(places["Shannon limit, Rayleigh fading"][0]) == pytest.approx(2)
    assert places["Shannon limit, Gaussian channel"][0] == pytest.approx(10 * np.log10(3))


@pytest.mark.parametrize(("channel", "direct"), [(Rayleigh(), 0), (Rician(0, 7), 0.5)])
def test_a_seed_keeps_the_fades_that_stored_sweeps_had(channel, direct):
    sent = np.exp(1j * np.arange(40_001))
    scattered = generator(5).standard_normal(2 * len(sent), np.float32).view(np.complex64)
    gains = np.abs(direct**0.5 + ((1 - direct) / 2) ** 0.5 * scattered)
    gains = gains.repeat(channel.block_samples)[: len(sent)]
    received, snrs_db = channel.observe(sent, 12, 5)
    assert (received.dtype, snrs_db.dtype) == (np.complex64, np.float32)
    np.testing.assert_allclose(received, Awgn().apply(sent * gains, 12, 5) / gains, 1e-5, 1e-6)
    np.testing.assert_allclose(snrs_db, 12 + 20 * np.log10(gains), atol=1e-4)
