# SPDX-License-Identifier: GPL-3.0-or-later
"""Sweeps through other channels than the Gaussian one."""

import json
from pathlib import Path

import numpy as np
import pytest
from lab_helpers import counts, run_json
from scipy import integrate, signal, special, stats

from gnuradio import voronoi
from gnuradio.filter import firdes
from gnuradio.voronoi import lab
from gnuradio.voronoi.channels import Amplifier, PhaseNoise, Radio, Rayleigh, Rician, as_channel
from gnuradio.voronoi.channels.names import name_of
from gnuradio.voronoi.cli.main import main

QPSK = "qam-4-gray-uncoded"


def qpsk_ber(snr):
    return special.ndtr(-np.sqrt(snr))


def assert_agrees(point, expected):
    low, high = point.ber_interval
    assert abs(point.ber - expected) < high - low < 0.25 * expected


@pytest.mark.parametrize("channel", [Rayleigh(), Rayleigh(block_samples=16)])
@pytest.mark.parametrize("snr_db", [0, 20])
def test_rayleigh_fading_has_its_closed_form(channel, snr_db):
    (point,) = lab.sweep(QPSK, snr_db, channel=channel, frames=500)
    snr = 10 ** (snr_db / 10)
    assert_agrees(point, (1 - np.sqrt(snr / (2 + snr))) / 2)


@pytest.mark.parametrize("k_db", [0, 10])
def test_rician_fading_has_its_closed_form(k_db):
    (point,) = lab.sweep(QPSK, 10, channel=f"rician:k_db={k_db}", frames=500)
    k = 10 ** (k_db / 10)
    gain = stats.rice(np.sqrt(2 * k), scale=np.sqrt(0.5 / (1 + k)))
    assert_agrees(point, gain.expect(lambda r: qpsk_ber(10 * r**2)))


def test_a_fade_lasts_its_block_and_the_receiver_is_told_the_truth():
    received, snrs = Rician(3, block_samples=50_000).observe(np.ones(200_000), 10, 0)
    assert len(set(snrs)) == 4
    noise = np.mean(np.abs(received.reshape(4, -1) - 1) ** 2, axis=1)
    assert -10 * np.log10(noise) == pytest.approx(snrs[::50_000], abs=0.06)


def test_a_threshold_in_fading_has_its_closed_form():
    found = lab.threshold(QPSK, ber=1e-2, channel="rayleigh", precision_db=0.1)
    assert found.snr_db == pytest.approx(10 * np.log10(2 / (0.98**-2 - 1)), abs=0.1)
    assert found.channel == "rayleigh:block_samples=1"


def test_phase_noise_has_its_closed_form_and_its_memory():
    (point,) = lab.sweep(QPSK, 12, channel=PhaseNoise(0.2), frames=500)

    def ber(phase):
        return stats.norm.pdf(phase, 0, 0.2) * special.ndtr(
            -(10**0.6) * (np.cos(phase) - np.sin(phase))
        )

    assert_agrees(point, integrate.quad(ber, -2, 2)[0])
    received, told_db = PhaseNoise(0.1, memory_samples=20).observe(np.ones(400_000), 100, 0)
    phase = np.angle(received)
    assert np.mean(phase[20:] * phase[:-20]) == pytest.approx(0.01 / np.e, rel=0.06)
    assert told_db == pytest.approx(-10 * np.log10(np.mean(np.abs(received - 1) ** 2)), abs=0.15)


def test_the_amplifier_is_rapps_between_gnu_radios_filters():
    sent = voronoi.scheme("trellis-8-hybrid").encode(np.random.default_rng(0).bytes(29160))
    pulse = np.array(firdes.root_raised_cosine(4, 4, 1, 0.25, 513))
    wave = signal.upfirdn(pulse, sent, 4)
    wave /= (1 + (np.abs(wave) ** 2 / 10**0.4) ** 3) ** (1 / 6)
    expected = signal.upfirdn(pulse / 4, wave, 1, 4)[128:][: len(sent)]
    gain = np.vdot(sent, expected) / np.vdot(sent, sent)
    received, _ = Amplifier(4, smoothness=3).observe(sent, 100, 0)
    np.testing.assert_allclose(received[99:-99], expected[99:-99] / gain, atol=5e-3)
    received, told_db = Amplifier(4, smoothness=3).observe(sent, 20, 0)
    assert told_db == pytest.approx(-10 * np.log10(np.mean(np.abs(received - sent) ** 2)), abs=0.1)


def test_the_radio_goes_through_the_whole_modem_and_counts_lost_frames():
    rung = voronoi.fastest_reliable_scheme(15, modem=True)
    low, high = lab.sweep(rung, [12, 16], channel=Radio(leak_db=-15), frames=3)
    assert (low.frame_errors, high.frame_errors, low.undetected_errors) == (3, 0, 0)
    assert low.ber == pytest.approx(0.5, abs=0.01)
    assert 0.94 * rung.rate < high.rate < rung.rate and high.channel == "radio:leak_db=-15"
    frame = lab.replay(rung, 16, 2, channel=high.channel)
    assert frame.tagged_good and np.array_equal(frame.sent, frame.received)
    assert len(frame.samples) > 4 * 2 * rung.frame_samples


def test_an_uncoded_level_fails_in_fading_where_bicm_works():
    layered, bicm = voronoi.scheme("qam-64-hybrid"), voronoi.scheme("qam-64-gray")
    first, second = lab.sweep([layered, bicm], 26, channel="rayleigh", frames=4)
    assert first.rate == second.rate and first.ber > 1e-3 and second.ber == 0


def walking(samples, snr_db, rng):
    return samples * np.exp(1j * np.cumsum(rng.normal(0, 10 ** (-snr_db / 20), len(samples))))


def test_a_users_channel_gives_the_same_counts_however_the_sweep_is_run(tmp_path):
    def measure(**keywords):
        return counts(lab.sweep(QPSK, 45, channel=walking, **keywords))

    whole = measure(frames=300, workers=1)
    measure(frames=70, path=tmp_path / "results")
    assert (
        whole
        == measure(frames=300, path=tmp_path / "results")
        == counts(lab.load(tmp_path / "results"))
    )
    assert whole[0].channel == "custom:walking" and whole[0].bit_errors


def test_a_results_file_refuses_another_channel_even_of_the_same_name(tmp_path):
    def turning(angle):
        return lambda samples, snr_db, rng: samples * np.exp(1j * angle)

    path = tmp_path / "results"
    lab.sweep(QPSK, 5, channel=turning(1), frames=2, path=path)
    before = path.read_bytes()
    assert json.loads(before.splitlines()[0])["version"] == 2
    for other, cause in (
        ("awgn", "has channel custom:<lambda>"),
        (turning(2), "channel_fingerprint"),
    ):
        with pytest.raises(ValueError, match=cause):
            lab.sweep(QPSK, 5, channel=other, frames=4, path=path)
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("channel", "error", "cause"),
    [
        (lambda samples: samples, TypeError, r"\(samples, snr_db, rng\)"),
        (lambda x, *_: None, ValueError, "must return complex samples, not NoneType"),
        (lambda x, *_: x.real, ValueError, "not float32"),
        (lambda x, *_: x[1:], ValueError, "custom:<lambda> has the shape"),
        (lambda x, *_: x * np.nan, ValueError, "channel custom:<lambda> must be finite"),
        (lambda x, *_: (x, [1, 2, 3]), ValueError, "snr_db must be one number"),
        (lambda *_: 1 / 0, ZeroDivisionError, "division"),
        (Rayleigh, TypeError, r"Rayleigh\(\), not its class"),
        (7, TypeError, "a name, a Channel or a function"),
        ("raleigh", ValueError, "choose from awgn, rayleigh"),
        ("rician:k=3", ValueError, "has k_db, block_samples"),
        ("rician:k_db=3,5", ValueError, "'5' is no setting"),
        ("rician:k_db=nan", ValueError, "k_db must be a number from"),
        ("rayleigh:block_samples=1.5", ValueError, "whole number"),
        ("amplifier:backoff_db=much", ValueError, "must be a number"),
        ("radio:bits=none", ValueError, "bits must be a number"),
    ],
)
def test_mistakes_are_named(channel, error, cause):
    with pytest.raises(error, match=cause):
        lab.sweep(QPSK, 5, channel=channel, frames=2)


@pytest.mark.parametrize(
    "channel", [Rician(-2.5, 7), PhaseNoise(1e-5), Amplifier(), Radio(dc=0.1j, bits=8, echo_db=-9)]
)
def test_a_name_gives_the_channel_back(channel):
    assert as_channel(name_of(channel)) == channel


def test_the_commands_take_a_channel_by_name_or_from_a_file(in_scratch_folder, capsys):
    Path("mine.py").write_text("def upside_down(samples, snr_db, rng):\n    return -samples\n")
    (point,) = run_json(capsys, f"ber {QPSK} --snr 9 --frames 2 --channel mine.py:upside_down")
    assert (point["ber"], point["channel"]) == (1, "custom:upside_down")
    assert point["ebn0_db"] == pytest.approx(9 - 3.0103)
    (frame,) = run_json(capsys, f"ber {QPSK} --snr 9 --replay 1 --channel mine.py:upside_down")
    assert frame["bit_errors"] == point["bits"] / 2
    (found,) = run_json(capsys, f"threshold {QPSK} --ber 0.1 --precision 0.2 --channel Rayleigh")
    assert found["snr_db"] == pytest.approx(10 * np.log10(2 / (0.8**-2 - 1)), abs=0.2)
    for wrong in ("mine.py:other", "gone.py:f", "fog"):
        assert main(["ber", QPSK, "--snr", "9", "--channel", wrong]) == 2
