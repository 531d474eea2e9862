# SPDX-License-Identifier: GPL-3.0-or-later
"""The single carrier with the narrow pulse."""

import numpy as np
import pytest
from amplifier import rapp
from figures import file_efficiency, spectrum_shares, unit_samples
from modem_helpers import Reception, modulate, random_bytes, with_noise

from gnuradio import voronoi
from gnuradio.voronoi.channels import Radio
from gnuradio.voronoi.lab.goodput import goodput
from gnuradio.voronoi.lab.on_air import cross
from gnuradio.voronoi.modem.blocks import backoff_db_for

DIRECT = voronoi.profile("direct")


def test_a_file_gets_over_seven_bits_from_each_hertz_at_25_db(tmp_path):
    assert 7.2 < file_efficiency(500_000, 1, tmp_path) < np.log2(1 + 10**2.5)


@pytest.mark.parametrize("shaping", ["power", "peak"])
def test_it_stays_in_its_band_and_below_full_scale_at_its_back_off(shaping):
    samples = unit_samples(voronoi.scheme("ladder-7.95", shaping=shaping))
    backoff_db = backoff_db_for(shaping, DIRECT)
    share, leakage_db = spectrum_shares(rapp(samples, backoff_db))
    assert share > 0.999 and -42 < leakage_db < -37
    assert np.abs(samples.view(np.float32)).max() < 10 ** (backoff_db / 20)


@pytest.mark.parametrize("snr_db", [2, 25])
@pytest.mark.parametrize(
    "faults",
    [
        {"clock_ppm": 300, "carrier_offset": 0.3},
        {"clock_ppm": -300, "sps": 1.25},
        {"bits": 8, "dc": 0.05j, "tx_image_db": -30, "rx_image_db": -25, "saturation_db": 12},
    ],
)
def test_it_holds_on_cheap_radios_and_reports_in_bandwidths(snr_db, faults):
    radio = Radio(**faults)
    result = cross(DIRECT.fastest_scheme(snr_db - 0.3), radio, snr_db, 2, 1, DIRECT)
    assert result.lost == 0
    assert result.status.clock_offset_ppm == pytest.approx(radio.clock_ppm, abs=2)
    assert result.status.frequency_offset == pytest.approx(radio.carrier_offset, abs=1e-3)


def test_the_reported_snr_is_that_in_the_band():
    """That of a symbol is 0.15 dB more."""
    samples = modulate(random_bytes(300_000), "ladder-3.08", profile=DIRECT, pilot_period=8, tail=0)
    reports = Reception(with_noise(samples, 15), profile=DIRECT).reports
    assert np.mean([report["snr_db"] for report in reports]) == pytest.approx(15, abs=0.07)


@pytest.mark.parametrize(("sps", "shift"), [(1.25, 0), (3.3, -1.1), (32, 15)])
def test_any_rate_and_shift_in_its_range_will_do(sps, shift):
    samples = modulate(b"hello", sps=sps, profile=DIRECT)
    samples *= np.exp(2j * np.pi * shift / sps * np.arange(len(samples)))
    received = Reception(samples, sps=sps, shift=shift, profile=DIRECT)
    assert received.data == b"hello"
    assert received.status.frequency_offset == pytest.approx(0, abs=1e-3)


def test_goodput_counts_for_each_hertz():
    (point,) = goodput([20], frames=1, profile="direct")
    rate = voronoi.scheme(point.scheme).rate
    assert point.lost == 0 and 0.97 < point.bits / (rate * 28 / 29) < 0.99
