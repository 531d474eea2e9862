# SPDX-License-Identifier: GPL-3.0-or-later
"""Probabilistic amplitude shaping, against its definition and its authors' figures."""

import math

import numpy as np
import pytest
from flow import random_bytes, through
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import logsumexp

from gnuradio import voronoi
from gnuradio.voronoi import lab
from gnuradio.voronoi.channels import Awgn, Rayleigh
from gnuradio.voronoi.cli.main import main


def points_of(pas, samples):
    return np.rint(samples.view(np.float32) / pas.scale).astype(int)


@given(
    st.integers(100, 1150), st.sampled_from(["normal", "short"]), st.sampled_from([0, 255, None])
)
def test_any_data_at_any_rate_has_the_composition_and_comes_back(hundredths, frame, fill):
    pas = voronoi.scheme(f"pas-{hundredths / 100}", frame=frame)
    assert 0 <= pas.rate - hundredths / 100 + 1e-9 < 8 / pas.frame_samples
    data = random_bytes(pas.payload_bytes, hundredths)
    data[:] = data if fill is None else fill
    samples = pas.encode(data)
    counts = np.bincount(np.abs(points_of(pas, samples)) // 2, minlength=len(pas.composition))
    assert tuple(counts) == pas.composition
    assert np.mean(np.abs(samples) ** 2) == pytest.approx(1, abs=1e-4)
    result = pas.decode(samples)
    assert np.array_equal(result.data, data) and result.converged.all()


def test_the_matcher_carries_nearly_all_that_its_composition_can():
    pas = voronoi.scheme("pas-7.3")
    sequences = math.factorial(sum(pas.composition))
    for count in pas.composition:
        sequences //= math.factorial(count)
    assert 0 <= sequences.bit_length() - 1 - pas.matched_bits < 8
    squares = np.arange(1, 24, 2) ** 2
    line = np.polyval(np.polyfit(squares, np.log(pas.composition[:12]), 1), squares)
    np.testing.assert_allclose(np.exp(line), pas.composition[:12], atol=3)


def test_a_frame_is_a_word_of_gnu_radios_encoder():
    pas = voronoi.scheme("pas-7.3")
    points = points_of(pas, pas.encode(random_bytes(pas.payload_bytes)))
    index = np.abs(points) // 2
    levels = [(index ^ index >> 1) >> (5 - bit) & 1 for bit in (4, 5, 2, 3)]
    word = np.concatenate([*levels, points < 0]).astype(np.uint8)
    assert np.array_equal(through(word[:54000], voronoi.dvbs2_encoder("5/6")), word)


@pytest.mark.parametrize("name", ["pas-1.5", "pas-5", "pas-11"])
def test_llrs_are_the_sums_over_all_points(name):
    pas = voronoi.scheme(name)
    snrs = lab.shannon_snr_db(pas.rate) + np.random.default_rng(0).uniform(-25, 6, 300)
    noise = Awgn().apply(np.zeros(300), 0, 0) * 10 ** (-snrs / 20)
    y = (pas.encode(b"\x5a" * 999)[:300] + noise).astype(np.complex64)
    index = np.tile(np.arange(len(pas.composition)), 2)
    is_negative = np.arange(len(index)) >= len(pas.composition)
    x = (2 * index + 1) * np.where(is_negative, -1, 1) * pas.scale
    metric = -((y.view(np.float32)[:, None] - x) ** 2) * 10 ** (snrs.repeat(2)[:, None] / 10)
    prior = np.tile(pas.composition, 2)
    bits = [is_negative, *((index ^ index >> 1) >> b & 1 for b in range(pas.label_bits - 1)[::-1])]
    sums = [[logsumexp(metric, 1, prior * (bit == value)) for bit in bits] for value in (0, 1)]
    expected = (np.array(sums[1]) - sums[0]).T
    np.testing.assert_allclose(pas.llr(y, snrs).clip(-20, 20), expected.clip(-20, 20), atol=2e-3)


# From Tables VI to X of the paper: bits a real dimension, the mode, and an SNR at which it loses
# between 1 and 20 frames in 1000. The 8-bit decoder needs up to 0.04 dB more.
@pytest.mark.parametrize(
    ("bits", "code_rate", "bit_order", "snr_db"),
    [
        (1.13, "2/3", [2], 6.70),
        (1.85, "3/4", [3, 2], 11.45),
        (2.96, "5/6", [4, 3, 2], 18.40),
        (3.62, "5/6", [4, 5, 2, 3], 22.60),
        (5.09, "9/10", [4, 2, 5, 3, 6], 31.80),
    ],
)
def test_it_works_where_its_authors_say_and_not_far_below(bits, code_rate, bit_order, snr_db):
    pas = voronoi.Pas(2 * bits, code_rate=code_rate, bit_order=bit_order)
    below, there = lab.sweep(
        pas, [snr_db - 0.3, snr_db + 0.07], frames=40, frame_errors=3, workers=1
    )
    assert below.fer > 0.5 and (there.frames, there.frame_errors <= 1) == (40, True)


def test_it_finds_the_noise_or_takes_it_for_each_sample_and_knows_when_it_fails():
    pas = voronoi.scheme("pas-7.3")
    data = random_bytes((2 * pas.payload_bytes, 2))
    sent = pas.encode(data)
    noisy = np.stack([Awgn().apply(sent[:, i], db, i) for i, db in enumerate((22.8, 15))], 1)
    result = pas.decode(noisy)
    assert result.converged.tolist() == [[True, False]] * 2 and result.frame_good is None
    assert np.array_equal(result.data[:, 0], data[:, 0])
    assert result.snr_db[:, 0] == pytest.approx(22.8, abs=0.15) and np.isnan(result.snr_db[0, 1])
    assert np.array_equal(pas.decode(*Rayleigh().observe(sent[:, 0], 28, 0)).data, data[:, 0])
    for wild in (0 * sent, 1e30 * sent):
        assert not pas.decode(wild).converged.any() and not pas.decode(wild, 200).converged.any()


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: voronoi.scheme("pas-13"), "1 to 12"),
        (lambda: voronoi.scheme("pas-7,3"), "such as pas-7.3"),
        (lambda: voronoi.scheme("pas-7", states=4), "not states"),
        (lambda: voronoi.scheme("pas-7", code_rates="1/2"), "32-ASK with DVB-S2 1/2 normal cannot"),
        (lambda: voronoi.Pas(5, bit_order=[2, 2]), "bit_order"),
        (lambda: voronoi.transmitter("pas-7"), "no blocks"),
        (lambda: voronoi.modem_tx(voronoi.scheme("pas-7")), "no blocks"),
        (lambda: lab.sweep("pas-7", 30, channel="radio"), "no blocks"),
    ],
)
def test_mistakes_are_named(make, cause):
    with pytest.raises(ValueError, match=cause):
        make()


def test_the_commands_take_it(capsys):
    assert main(["info", "pas-7.3"]) == main(["rates", "pas-7.3", "--snr", "22.6"]) == 0
    assert "32-ASK" in capsys.readouterr().out
    (found,) = lab.rates("pas-7.3", 22.6, samples=100_000)
    assert found.capacity - 0.06 < found.gmi < found.capacity + 0.01
