# SPDX-License-Identifier: GPL-3.0-or-later
"""Many carriers, through echoes, motion, cheap radios and other signals."""

import json

import faults
import numpy as np
import pytest
from amplifier import rapp
from figures import spectrum_shares, through_gnu_radios_eva
from modem_helpers import Reception, modulate, noise, random_bytes, with_noise
from ofdm_faults import PATH, RATE, heard, sent, through
from scipy.special import exp1

from gnuradio import voronoi
from gnuradio.voronoi.channels import Radio
from gnuradio.voronoi.cli.main import main
from gnuradio.voronoi.lab.air import AIRS
from gnuradio.voronoi.lab.on_air import cross


def test_goodput_passes_its_targets_and_stays_under_each_capacity(tmp_path, capsys):
    plot = tmp_path / "air.png"
    options = "--snr", "5,25", "--frames", "2", "--json", "--plot", str(plot)
    assert main(["goodput", "--air", *AIRS, *options]) == 0
    bits = {(row["air"], row["snr_db"]): row["bits"] for row in json.loads(capsys.readouterr().out)}
    in_fading = np.exp(10**-2.5) * exp1(10**-2.5) / np.log(2)
    assert 7.2 < bits["still", 25] < np.log2(1 + 10**2.5)
    assert 4.2 / 0.9 < bits["moving", 25] < in_fading and 4.2 / 0.9 < bits["city", 25] < in_fading
    assert 3.5 < bits["hf", 25] < in_fading
    assert all(0.4 < bits[name, 5] < 2 for name in AIRS) and plot.stat().st_size > 10_000


def test_the_advice_stops_where_the_motion_limits_the_snr():
    air = AIRS["hf"]
    assert cross(air.profile.fastest_scheme(40), air.radio, 40, 6, 1, air.profile).lost == 0


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--air", "hf", "--profile", "hf"], "--air chooses"),
        (["--channel", "rayleigh"], "needs the radio channel"),
        (["--profile", "hf", "--snr", "-9"], "no rung works at -9 dB"),
    ],
)
def test_goodput_names_mistakes(options, cause, capsys):
    assert main(["goodput", *options]) != 0 and cause in capsys.readouterr().err


def test_it_holds_through_gnu_radios_own_fading():
    data, x = sent()
    y = through_gnu_radios_eva(x, 70, 1)
    assert heard(y).data == data


@pytest.mark.parametrize("snr_db", [5, 25])
@pytest.mark.parametrize(
    "settings",
    [
        {"clock_ppm": 300, "carrier_offset": 0.15},
        {"clock_ppm": -300, "sps": 1.25, "sample_rate": 1.25 * 1.25e6},
        {"bits": 8, "dc": 0.05j, "tx_image_db": -30, "rx_image_db": -20, "saturation_db": 10},
        {"tone_db": 10, "leak_db": -10, "click_db": 20},
    ],
)
def test_it_holds_on_cheap_radios_in_a_moving_car(snr_db, settings):
    car = {"multipath": "eva", "sample_rate": RATE, "doppler_hz": 70, "adc_gain_db": -8}
    radio = Radio(**car | settings)
    result = cross(PATH.fastest_scheme(snr_db), radio, snr_db, 1, 1, PATH)
    assert result.lost == 0
    assert result.status.clock_offset_ppm == pytest.approx(radio.clock_ppm, abs=10)
    assert result.status.frequency_offset == pytest.approx(radio.carrier_offset, abs=1e-3)


def _bursts(x):
    return x + (np.arange(len(x)) % 30_000 > 28_000) * noise(len(x), 100, 3)


def _neighbour(x):
    return x + faults.turn(10 * faults.delay(x, 5000.3)[::-1], 0.5 * np.arange(len(x)))


def _without_first_head(x):
    return np.where(np.arange(len(x)) < 4800, 0, x)


@pytest.mark.parametrize("fault", [_bursts, _neighbour, _without_first_head, np.conj])
def test_what_hits_a_part_of_a_frame_costs_nothing(fault):
    data, x = sent()
    assert heard(fault(through(x, 2, "etu", doppler_hz=70)), 28).data == data


def test_the_reported_snr_is_that_in_the_band():
    reports = heard(sent("fading-3.01")[1], 15).reports
    assert np.mean([report["snr_db"] for report in reports]) == pytest.approx(15, abs=0.5)


@pytest.mark.parametrize("path", [PATH, voronoi.profile("hf")], ids=str)
def test_it_stays_in_its_band_and_below_full_scale_at_its_back_off(path):
    scheme = path.fastest_scheme(33)
    x = 10 * modulate(random_bytes(80_000), scheme, sps=4, backoff_db=20, tail=0, profile=path)
    share, leakage_db = spectrum_shares(rapp(x, path.backoff_db))
    assert share > 0.999 and leakage_db < -37
    assert np.abs(x.view(np.float32)).max() < 10 ** (path.backoff_db / 20)


def test_noise_and_a_signal_far_too_weak_give_nothing():
    assert heard(np.zeros(1_000_000)).status.state == "no signal"
    weak = heard(sent()[1], 8)
    assert weak.data == b"" and weak.status.frames_failed == 3


def test_a_frame_that_was_cut_short_hides_no_later_one():
    data, x = sent()
    assert heard(np.delete(x, slice(20_000, 60_000))).data == data[len(data) // 3 :]


def test_nor_does_one_that_is_too_short_for_a_closing_head():
    settings = {"profile": voronoi.profile("multipath", 1.25e6), "frame_symbols": 4096}
    rungs = "fading-4.17-2048", "fading-0.88-512", "fading-2.44-512"
    long, slow, quick = (
        modulate(random_bytes(size), rung, tail=0, radio_block=0, **settings)
        for rung, size in zip(rungs, (2000, 30, 100), strict=True)
    )
    x = np.concatenate([quick, slow, long[: len(long) - 2 * len(quick) + 500], quick, quick, slow])
    got = Reception(with_noise(x, 25), profile=settings["profile"]).data
    assert got == b"".join(map(random_bytes, (100, 30, 100, 100, 30)))


@pytest.mark.parametrize("seed", range(6))
def test_any_profile_rate_and_size_gets_through(seed):
    random = np.random.default_rng(seed)
    bandwidth = 10 ** random.uniform(3.5, 7.3)
    delay, doppler = random.uniform(0, 30) / bandwidth, random.uniform(0, 1e-4) * bandwidth
    path = voronoi.profile(delay=delay, doppler=doppler, bandwidth=bandwidth)
    data, sps = random_bytes(int(10 ** random.uniform(0, 4.5)), seed), random.uniform(1.2, 8)
    x = modulate(data, path.fastest_scheme(random.uniform(4, 30)), sps=sps, profile=path)
    x += 0.5j * np.roll(x, int(delay * bandwidth * sps))
    assert Reception(x / 2, sps=sps, profile=path).data == data
