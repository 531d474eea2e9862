# SPDX-License-Identifier: GPL-3.0-or-later
"""Channels as objects."""

import numpy as np
import pytest
from flow import through

from gnuradio import voronoi
from gnuradio.voronoi.channels import Awgn, Channel, Radio
from gnuradio.voronoi.lab.batch import Job, count_errors
from gnuradio.voronoi.lab.simulated_links import SimulatedLink

TONE = (0.25 * np.exp(0.2j * np.pi * np.arange(200_000))).astype(np.complex64)
CLEAN = {"carrier_offset": 0, "clock_ppm": 0, "phase_walk": 0, "dc": 0, "bits": 24}


@pytest.mark.parametrize("channel", [Awgn(), Radio(echo_db=-10)])
def test_arrays_and_blocks_agree_and_only_a_seed_repeats(channel):
    first = channel.apply(TONE, 20, seed=3)
    assert np.array_equal(first, through(TONE, channel.block(20, seed=3), dtype=np.complex64))
    assert not np.array_equal(channel.apply(TONE, 20), channel.apply(TONE, 20))


@pytest.mark.parametrize("name", ["awgn", "radio", "rayleigh"])
@pytest.mark.parametrize("seed", [np.int8(127), np.uint32(2**32 - 1), np.uint64(2**64 - 1)])
def test_numpys_integers_are_the_same_seeds_as_pythons(name, seed):
    channel, sent = voronoi.channels.as_channel(name), TONE[:5000]
    assert np.array_equal(channel.apply(sent, 20, seed), channel.apply(sent, 20, int(seed)))


def test_the_radio_has_the_noise_and_the_offsets_that_it_states():
    noise = Radio(**CLEAN, sps=4, backoff_db=10).apply(np.zeros(10), 20, seed=0)
    assert np.mean(np.abs(noise) ** 2) == pytest.approx(4e-3, rel=0.02)
    radio = Radio(**CLEAN | {"carrier_offset": 0.04, "clock_ppm": 200})
    middle = radio.apply(TONE, 100, seed=0)[50_000:150_000].astype(complex)
    cycles = np.angle(np.vdot(middle[:-1], middle[1:])) / (2 * np.pi)
    assert cycles == pytest.approx(0.1 / (1 + 200e-6) + 0.02, abs=2e-7)


def test_the_laboratory_runs_on_a_links_channel():
    class Inverter(Channel):
        def apply(self, samples, snr_db, seed=None):
            return -samples

    scheme, job = voronoi.scheme("qam-16-gray-uncoded"), Job(60, 0, 0, 3)
    assert count_errors(SimulatedLink(scheme), job).level_errors == (0,)
    # Negating a point flips the sign's bit of each coordinate, which is one bit of two.
    wrong = count_errors(SimulatedLink(scheme, channel=Inverter()), job).level_errors
    assert wrong == (3 * 8 * scheme.payload_bytes // 2,)


def test_mistakes_are_named_and_end_the_flowgraph(caplog):
    class Broken(Channel):
        def apply(self, samples, snr_db, seed=None):
            raise RuntimeError("out of order")

    assert len(through(TONE, Broken().block(10), dtype=np.complex64)) == 0
    assert "out of order" in caplog.text
    with pytest.raises(TypeError, match="must override"):
        Channel().apply(TONE, 10)
    with pytest.raises(ValueError, match="one row"):
        Awgn().apply([[1, 2]], 10)
    with pytest.raises(ValueError, match="clock_ppm must be from"):
        Radio(clock_ppm=np.nan)


def level_db(samples, cycles):
    """Of the line at this frequency, against the tone that was sent."""
    middle = samples[50_000:150_000]
    return 20 * np.log10(
        abs(np.mean(middle * np.exp(-2j * np.pi * cycles * np.arange(100_000)))) / 0.25
    )


@pytest.mark.parametrize(
    ("fault", "cycles", "expected_db"),
    [
        ({"tx_image_db": -20}, -0.1 + 0.02, -20),
        ({"rx_image_db": -25}, -0.1 - 0.02, -25),
        ({"leak_db": -10}, 0.02, -10),
        ({"tone_db": -15, "tone_offset": -0.6}, -0.3, -15),
        ({"saturation_db": 0}, 0.12, -5 * np.log10(2)),
    ],
)
def test_the_radio_puts_each_line_where_it_belongs(fault, cycles, expected_db):
    received = Radio(**CLEAN | {"carrier_offset": 0.04} | fault).apply(TONE, 100, seed=0)
    assert level_db(received, cycles) == pytest.approx(expected_db, abs=0.1)


def test_the_radios_clicks_steps_drift_and_phase_walk():
    def middle(**fault):
        return Radio(**CLEAN | fault).apply(TONE, 100, seed=0)[50_000:150_000].astype(complex)

    assert np.sum(np.abs(middle(click_db=9, click_symbols=100)) > 0.3) == pytest.approx(
        500, rel=0.15
    )
    levels = np.round(20 * np.log10(np.abs(middle(agc_step_db=3, agc_symbols=100)) / 0.25), 1)
    assert set(levels) == {0, -3} and np.count_nonzero(np.diff(levels)) == pytest.approx(
        500, rel=0.15
    )
    phase = np.unwrap(np.angle(middle(carrier_drift=1e-7))) / (2 * np.pi)
    assert 2 * np.polyfit(np.arange(len(phase)) / 2, phase, 2)[0] == pytest.approx(1e-7, rel=1e-3)
    for walk in (0.002, 0.05):
        assert np.diff(np.unwrap(np.angle(middle(phase_walk=walk)))[::2]).std() == pytest.approx(
            walk, rel=0.02
        )


def test_the_radio_block_takes_changes_and_refuses_bad_ones():
    block = voronoi.radio_channel(0, seed=1, **CLEAN)
    block.set_snr_db(100)
    block.set(gain_db=-6)
    for bad, cause in (
        ({"sps": 4}, "cannot change"),
        ({"leak_db": 99}, "leak_db"),
        ({"bits": None}, "bits"),
    ):
        with pytest.raises((ValueError, TypeError), match=cause):
            block.set(**bad)
    assert level_db(through(TONE, block, dtype=np.complex64), 0.1) == pytest.approx(-6, abs=0.01)


def test_the_gaussian_channel_warns_of_the_modems_signal(capfd):
    through(
        np.zeros(1, np.uint8),
        voronoi.modem_tx("ladder-1.20"),
        voronoi.awgn_channel(20),
        dtype=np.complex64,
    )
    assert "Radio Channel" in "".join(capfd.readouterr())
