# SPDX-License-Identifier: GPL-3.0-or-later
"""Sweeps through multipath."""

import numpy as np
import pytest
from lab_helpers import counts, run_json

from gnuradio.voronoi import lab
from gnuradio.voronoi.channels import Multipath, Radio, as_channel
from gnuradio.voronoi.channels.names import name_of
from gnuradio.voronoi.lab.goodput import goodput

QPSK = "qam-4-gray-uncoded"


def test_symbols_fill_the_carriers_and_the_receiver_is_told_the_truth():
    channel = Multipath("etu", 1e6, 300, carriers=50)
    received, snrs_db = channel.observe(np.ones(100_010), 10, seed=1)
    truth = channel.response(np.arange(0, 100_010, 50), np.arange(-490e3, 500e3, 20e3), seed=1)
    np.testing.assert_allclose(10 ** (snrs_db / 10), 10 * abs(truth.ravel()[:-40]) ** 2, atol=1e-3)
    assert np.mean(np.abs(received - 1) ** 2 * 10 ** (snrs_db / 10)) == pytest.approx(1, rel=0.02)


def test_each_frame_meets_its_own_still_channel():
    _, snrs_db = Multipath("flat", 1).observe(np.ones(1050), 10, 1, frame_samples=100)
    assert np.flatnonzero(np.diff(snrs_db)).tolist() == list(range(99, 1000, 100))


@pytest.mark.parametrize("channel", ["profile=etu", "profile=eva,doppler_hz=70"])
def test_a_sweep_averages_to_rayleighs_closed_form(channel, capsys):
    command = f"ber {QPSK} --snr 10 --frames 300 --channel multipath:{channel},sample_rate=1.25e6"
    (point,) = run_json(capsys, command)
    low, high = point["ber_interval"]
    assert low < (1 - np.sqrt(10 / 12)) / 2 < high < 1.4 * low
    assert point["gap_db"] == pytest.approx(10 - lab.shannon_snr_db(point["net_rate"], "rayleigh"))


@pytest.mark.parametrize(
    "channel",
    [Multipath("etu", 1e7, 4e4), Multipath("eva", 1e7, 4e4, k_db=5), Multipath(taps=[1, 0, 0.9j])],
)
def test_the_capacity_is_the_mean_over_what_the_receiver_is_told(channel):
    _, snrs_db = channel.observe(np.ones(1 << 19), 15, seed=0)
    bits = np.log2(1 + 10 ** (snrs_db / 10)).mean()
    assert lab.capacity(15, name_of(channel)) == pytest.approx(bits, abs=0.03)
    assert channel.shannon_snr_db(channel.capacity(15)) == pytest.approx(15, abs=1e-5)


def test_a_radios_capacity_is_that_of_the_signals_band():
    powers = 1 + np.cos(np.linspace(-np.pi / 4, np.pi / 4, 9999))
    expected = np.log2(1 + 10 * powers).mean()
    assert Radio(sps=4, taps=[1, 1]).capacity(10) == pytest.approx(expected, rel=1e-4)


def test_the_modem_loses_the_frames_that_fade():
    radio = Radio(multipath="flat", sample_rate=2e6)
    (point,) = lab.sweep("ladder-2.99-2048", 12, channel=radio, frames=12)
    assert 2 <= point.frame_errors <= 10
    assert point.gap_db == pytest.approx(12 - lab.shannon_snr_db(point.net_rate, "rayleigh"))
    (run,) = goodput([9], frames=1, radio=Radio(taps=[1, 0.2]))
    assert lab.capacity(9 - run.gap_db, "radio:taps=[1,0.2]") == pytest.approx(run.bits)


@pytest.mark.parametrize(
    "channel",
    [
        Multipath("hf-poor", 8000, k_db=np.inf, spectrum="jakes"),
        Multipath(None, 1e6 / 3, 5, delays_s=np.arange(3) / 7e5, powers_db=[0, -3.5, 1e-9]),
        Multipath(taps=np.array([1, -0.3j, 1e-7 - 2j], np.complex64)),
        Radio(multipath="eva", sample_rate=2.5e6, doppler_hz=70, bits=8),
        Radio(taps=np.array([1, 0.5j])),
    ],
)
def test_a_name_gives_the_channel_back(channel):
    assert as_channel(name_of(channel)) == channel


def test_own_taps_survive_in_a_results_file(tmp_path):
    text, path = "Multipath: taps = [1, 0.5-0.5j], carriers=8", tmp_path / "results"
    lab.sweep(QPSK, 8, channel=text, frames=2, path=path)
    (stored,) = lab.load(path)
    assert stored.channel == "multipath:taps=[1,0.5-0.5j],carriers=8"
    resumed = lab.sweep(QPSK, 8, channel=stored.channel, frames=5, path=path)
    assert counts(resumed) == counts(lab.sweep(QPSK, 8, channel=text, frames=5))
    with pytest.raises(ValueError, match="has channel"):
        lab.sweep(QPSK, 8, channel="multipath:taps=[1,0.5],carriers=8", frames=2, path=path)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("multipath", "needs a profile"),
        ("multipath:profile=eva", "give a sample_rate"),
        ("multipath:taps=1,0.5", "as a list"),
        ("multipath:taps=[1,0.5", "as a list"),
        ("multipath:taps=[1 0.5]", "must be a number"),
        ("multipath:taps=[1,none]", "finite numbers"),
        ("multipath:profile=eva,sample_rate=1MHz", "must be a number"),
    ],
)
def test_mistakes_in_the_text_are_named(text, cause):
    with pytest.raises(ValueError, match=cause):
        as_channel(text)
