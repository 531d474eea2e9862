# SPDX-License-Identifier: GPL-3.0-or-later
"""Channels as objects."""

import numpy as np
import pytest
from flow import through

from gnuradio import voronoi
from gnuradio.voronoi.channels import Awgn, Channel, Radio
from gnuradio.voronoi.lab.batch import Job, count_errors
from gnuradio.voronoi.lab.links import Link

TONE = (0.25 * np.exp(0.2j * np.pi * np.arange(200_000))).astype(np.complex64)
CLEAN = {"carrier_offset": 0, "clock_ppm": 0, "phase_walk": 0, "dc": 0, "bits": 24}


@pytest.mark.parametrize("channel", [Awgn(), Radio(echo_db=-10)])
def test_arrays_and_blocks_agree_and_only_a_seed_repeats(channel):
    first = channel.apply(TONE, 20, seed=3)
    assert np.array_equal(first, through(TONE, channel.block(20, seed=3), dtype=np.complex64))
    assert not np.array_equal(channel.apply(TONE, 20), channel.apply(TONE, 20))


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
    assert count_errors(Link(scheme), job).level_errors == (0,)
    # Negating a point flips the sign's bit of each coordinate, which is one bit of two.
    wrong = count_errors(Link(scheme, channel=Inverter()), job).level_errors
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
