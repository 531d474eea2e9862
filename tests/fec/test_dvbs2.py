# SPDX-License-Identifier: GPL-3.0-or-later
"""The DVB-S2 decoder, against GNU Radio's encoder block and floating-point sum-product."""

import numpy as np
import pytest
from flow import random_bits, through

from gnuradio import dtv, fec, gr, voronoi
from gnuradio.voronoi._native import dvbs2_parity_checks

CODES = [(rate, frame) for frame in ("normal", "short") for rate in voronoi.dvbs2_rates(frame)]


def bpsk(words, sigma, seed=0):
    noise = np.random.default_rng(seed).standard_normal(words.shape, np.float32)
    return (2 * words.astype(np.float32) - 1 + sigma * noise) * np.float32(2 / sigma**2)


def test_there_are_21_codes():
    assert len(CODES) == 21


@pytest.mark.parametrize(("rate", "frame"), CODES)
def test_stock_encoder_and_decoder_blocks_correct_errors(rate, frame):
    code = voronoi.dvbs2_code(rate, frame)
    size = dtv.FECFRAME_NORMAL if frame == "normal" else dtv.FECFRAME_SHORT
    stock_rate = getattr(dtv, "C" + rate.replace("/", "_"))
    information = random_bits(2 * code.information_bits)
    words = through(
        information, dtv.dvb_ldpc_bb(dtv.STANDARD_DVBS2, size, stock_rate, dtv.MOD_OTHER)
    )
    assert not any(words[check].sum() % 2 for check in dvbs2_parity_checks(rate, frame)[::37])

    # 3 dB above the Shannon limit for this rate, where many raw bits are still wrong.
    llr = bpsk(words, (2.1 * (4 ** (code.information_bits / code.length) - 1)) ** -0.5 * 0.95)
    assert np.mean((llr > 0) != words) > 0.003
    decoder = voronoi.dvbs2_decoder(rate, frame)
    assert np.array_equal(through(llr, fec.decoder(decoder, gr.sizeof_float, 1)), information)
    assert 1 <= decoder.get_iterations() < 30


def test_the_extended_decoder_takes_it_too():
    code = voronoi.dvbs2_code("1/2", "short")
    information = random_bits(code.information_bits)
    block = fec.extended_decoder(voronoi.dvbs2_decoder("1/2", "short"), None, puncpat="11")
    assert np.array_equal(through(bpsk(code.encode(information), 0.7), block), information)


def test_convergence_means_that_every_check_holds():
    code = voronoi.dvbs2_code("2/3", "short", iterations=1)
    word = code.encode(random_bits(code.information_bits))
    positions = [0, 359, 360, code.information_bits, code.length - 2, code.length - 1]
    llr = np.tile(20 * word - 10.0, (len(positions) + 1, 1))
    llr[range(len(positions)), positions] *= -0.5
    _, words, iterations, converged = code.decode(llr)
    assert iterations.tolist() == [1] * len(positions) + [0]
    assert converged.all() and (words == word).all()
    assert not code.decode(bpsk(word, 1.0))[3].any()


@pytest.mark.parametrize("schedule", ["layered", "flooding"])
def test_within_three_hundredths_of_a_decibel_of_floating_point(schedule):
    """With 0.03 dB less noise, the 8-bit decoder needs no more iterations than the exact one."""
    fast, exact = (voronoi.dvbs2_code("2/5", arithmetic=kind) for kind in ("fixed", "float"))
    words = fast.encode(random_bits((6, fast.information_bits)))
    _, _, theirs, converged = exact.decode(bpsk(words, 1.035), schedule)
    _, decided, ours, _ = fast.decode(bpsk(words, 1.035 * 10 ** (-0.03 / 20)), schedule)
    assert converged.all() and np.array_equal(decided, words)
    assert ours.sum() <= theirs.sum()


def test_decoded_frames_do_not_fall_apart_at_the_lowest_rate():
    code = voronoi.dvbs2_code("1/4")
    words = code.encode(random_bits((40, code.information_bits)))
    assert np.array_equal(code.decode(bpsk(words, 1.36))[1], words)


@pytest.mark.parametrize("schedule", ["layered", "flooding"])
@pytest.mark.parametrize(("rate", "sigma"), [("1/4", 1.6), ("3/5", 0.85), ("5/6", 0.6)])
def test_every_instruction_set_decides_alike(rate, sigma, schedule, on_each_instruction_set):
    code = voronoi.dvbs2_code(rate, "short", iterations=8)
    llr = bpsk(code.encode(random_bits(code.information_bits)), sigma)
    llr[:4] = np.nan, np.inf, -np.inf, 1e30
    plain, *others = on_each_instruction_set(lambda: code.decode(llr, schedule))
    for results in others:
        assert all(map(np.array_equal, results, plain))


@pytest.mark.parametrize("make", [voronoi.dvbs2_code, voronoi.dvbs2_encoder, voronoi.dvbs2_decoder])
def test_impossible_codes_are_refused(make):
    with pytest.raises(ValueError, match=r"no code rate 9/10 for short.*5/6, 8/9$"):
        make("9/10", "short")
    with pytest.raises(ValueError, match="the rates are 1/4"):
        make(0.875)
    with pytest.raises(ValueError, match="'normal' or 'short'"):
        make("1/2", "medium")
