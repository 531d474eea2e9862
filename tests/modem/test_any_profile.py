# SPDX-License-Identifier: GPL-3.0-or-later
"""A receiver that is given no profile."""

import flow
import numpy as np
import pytest
from modem_helpers import Reception, byte_source, modulate, noise, random_bytes, run

from gnuradio import blocks, voronoi
from gnuradio.voronoi.cli.main import main
from gnuradio.voronoi.modem.profiles import NAMES, VOICE_NAMES

RUNG = "ladder-1.20"
DATA = random_bytes(600)


def burst(name, data=DATA, **settings):
    return modulate(data, RUNG, profile=name, **{"tail": 0, "frame_symbols": 8000} | settings)


def silence(count):
    return np.zeros(count, np.complex64)


def noisy(*parts):
    """About 15 dB in the band."""
    samples = np.concatenate(parts)
    return samples + noise(len(samples), 4e-3)


def profiles_of(heard):
    return [report["profile"] for report in heard.reports if report["locked"]]


@pytest.mark.parametrize("name", NAMES)
def test_it_hears_each_named_profile_and_says_which(name):
    heard = Reception(noisy(silence(3000), burst(name, sample_rate=48e3)), sample_rate=48e3)
    assert (heard.data, heard.status.profile, heard.status.overall_failure) == (DATA, name, "")
    assert name in heard.status.text and len(heard.reports) == 1


@pytest.mark.parametrize("name", NAMES)
def test_the_default_radio_channel_fits_each(name):
    heard = Reception(voronoi.channels.Radio().apply(burst(name), 20, 1))
    assert heard.data == DATA
    assert heard.status.profile == ("ssb" if name == "fm" else name)


@pytest.mark.parametrize("name", ["direct", "low-peak", "multipath"])
def test_sps_shift_and_snr_mean_the_same_for_every_signal(name):
    samples = burst(name, random_bytes(4000), sps=4)
    powers, frequencies = abs(np.fft.fft(samples)) ** 2, abs(np.fft.fftfreq(len(samples), 1 / 4))
    assert powers[frequencies < 0.5].sum() > 0.999 * powers.sum()
    assert powers[frequencies < 0.4].sum() < 0.97 * powers.sum()
    turned = samples * np.exp(2j * np.pi * 0.85 / 4 * np.arange(len(samples)))
    power = np.mean(abs(samples[1000:-1000]) ** 2)
    status = Reception(turned + noise(len(samples), 4 * power / 10), sps=4, shift=0.8).status
    assert (status.profile, status.sps, status.locked) == (name, 4, True)
    assert status.frequency_offset == pytest.approx(0.05, abs=1e-3)
    assert status.snr_db == pytest.approx(10, abs=0.6)


@pytest.mark.parametrize("seed", range(6))
def test_a_change_of_profile_costs_no_frame_and_keeps_the_order(seed):
    random = np.random.default_rng(seed)
    signals = [("direct", 2), ("low-peak", 2), ("low-peak", 1.6), ("multipath", 2), ("hf", 2)]
    order = [signals[index] for index in random.integers(len(signals), size=8)]
    sent = [random.bytes(int(random.choice([5, 2000]))) for _ in order]
    parts = []
    for (name, sps), data in zip(order, sent, strict=True):
        gap = int(random.choice([0, 0, 700, 30_000]))
        parts += [silence(gap), burst(name, data, sps=sps) * random.choice([0.5, 1])]
    samples = noisy(*parts)
    heard = Reception(samples)
    assert profiles_of(heard) == [name for name, _ in order]
    assert (heard.data, heard.status.overall_failure) == (b"".join(sent), "")
    trickle = blocks.copy(8)
    trickle.set_max_noutput_items(300)
    assert flow.through(samples, trickle, voronoi.modem_rx()).tobytes() == heard.data


def test_a_weak_signal_whose_first_head_was_lost_is_noticed_after_a_strong_one():
    weak = np.tile(burst("multipath"), 700)[2000:4_000_000] / 8
    floor = noise(1000, 1e-5)
    samples = np.concatenate([burst("direct"), floor, weak, weak, weak[:400_000]])
    assert profiles_of(Reception(samples))[:2] == ["direct", "multipath"]


def test_noise_gives_one_report_for_each_long_silence_and_no_profile():
    heard = Reception(noise(600_000, 0.01))
    assert [report["state"] for report in heard.reports] == ["no signal"] * 3
    assert heard.status.profile == ""


def test_a_keyed_tone_is_taken_for_no_signal():
    time = np.arange(100_000)
    heard = Reception(np.exp(0.1234j * time) * (time // 7000 % 2) + noise(len(time), 1e-3))
    assert [report["state"] for report in heard.reports] == ["no signal"]


@pytest.mark.parametrize("lead", range(0, 1200, 150))
def test_a_frame_that_fits_two_signals_comes_once(lead):
    """Half of this rate is all but the bandwidth of "ssb"."""
    assert Reception(noisy(silence(lead), burst("ssb")), sample_rate=4800.2).data == DATA


def test_a_given_profile_is_the_only_one_that_is_heard():
    assert Reception(burst("multipath"), profile="direct").data == b""


@pytest.mark.parametrize("name", VOICE_NAMES)
def test_the_audio_receiver_hears_each_voice_profile_at_its_own_centre(name):
    sink, receiver = blocks.vector_sink_b(), voronoi.audio_rx(sample_rate=12000)
    run(byte_source(DATA), voronoi.audio_tx(RUNG, name, 12000), receiver, sink)
    assert (bytes(sink.data()), receiver.status().profile) == (DATA, name)
    assert abs(receiver.status().frequency_offset) < 1e-3


@pytest.mark.parametrize(
    ("name", "target", "flags", "said"),
    [
        ("direct", "x.cf32", "", "direct at --sps 2"),
        ("low-peak", "x.cs16", "--sps 3", "low-peak at --sps 3"),
        ("multipath", "x.cs8", "--rate 2M", "multipath in 1 MHz"),
        ("multipath", "x.cf32", "--rate 2M --bandwidth 50k", "multipath in 50 kHz"),
        ("ssb", "x.cf32", "--bandwidth 2400", "ssb in 2.4 kHz"),
        ("hf", "x.cf32", "--rate 250k", "hf in 2.4 kHz"),
        ("fm", "x.cf32", "--rate 80k", "fm in 2.7 kHz"),
        ("ssb", "x.wav", "", "ssb in 2.4 kHz"),
        ("hf", "x.wav", "--bandwidth 2000", "hf in 2 kHz"),
        ("fm", "x.wav", "", "fm in 2.7 kHz"),
    ],
)
def test_receive_needs_the_senders_flags_but_for_its_profile(
    name, target, flags, said, tmp_path, capsys
):
    (sent := tmp_path / "sent").write_bytes(DATA)
    samples, got = str(tmp_path / target), tmp_path / "got"
    assert main(["send", str(sent), "--to", samples, "--profile", name, *flags.split()]) == 0
    assert main(["receive", "--from", samples, "--out", str(got), *flags.split()]) == 0
    assert got.read_bytes() == DATA
    assert f"the profile was {said}\n" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("now", "then"),
    [("--sps 1.92", "--sps 2.4"), ("--rate 2M --bandwidth 60k", "--rate 2M --symbol-rate 48k")],
)
def test_the_default_of_earlier_releases_opens_with_the_flags_that_it_needed(now, then, tmp_path):
    (sent := tmp_path / "sent").write_bytes(DATA)
    samples, got = str(tmp_path / "x.cs16"), tmp_path / "got"
    flags = f"--profile low-peak --scheme ladder-1.72-512 {now}"
    assert main(["send", str(sent), "--to", samples, *flags.split()]) == 0
    assert main(["receive", "--from", samples, "--out", str(got), *then.split()]) == 0
    assert got.read_bytes() == DATA
