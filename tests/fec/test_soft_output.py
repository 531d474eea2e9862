# SPDX-License-Identifier: GPL-3.0-or-later
"""The LLRs that decoders give, against sums over every codeword."""

import itertools

import numpy as np
import pytest
from flow import random_bits
from scipy.special import logsumexp

from gnuradio import voronoi

# Belief propagation is exact on a graph without cycles.
TREE = [[0, 1, 2, 3], [3, 4, 5], [5, 6, 7], [2, 8, 9]]


def bitwise_map(llr):
    words = np.array(list(itertools.product((0, 1), repeat=10)))
    words = words[np.all([words[:, check].sum(axis=1) % 2 == 0 for check in TREE], axis=0)]
    metric = (llr @ words.T)[..., None]
    zero, one = (logsumexp(np.where(words == b, metric, -np.inf), axis=1) for b in (0, 1))
    return one - zero


def lifted_tree(lift, **options):
    """`lift` copies, of which copy j has the bits j, j + lift, ..."""
    layers = [[(group, 0) for group in check] for check in TREE]
    return voronoi.quasi_cyclic_code(layers, lift, 10, **options)


@pytest.mark.parametrize("schedule", ["layered", "flooding"])
@pytest.mark.parametrize(
    ("lift", "arithmetic", "error"), [(5, "float", 1e-4), (5, "fixed", 0.5), (70, "fixed", 0.6)]
)
def test_soft_output_agrees_with_brute_force(lift, arithmetic, error, schedule):
    llr = np.random.default_rng(0).normal(0, 3, (lift, 10))
    code = lifted_tree(lift, arithmetic=arithmetic)
    _, word, _, _, soft = code.decode(llr.T.ravel(), schedule, soft=True)
    difference = soft.reshape(10, lift).T - bitwise_map(llr)
    assert np.abs(difference).max() < error and np.abs(difference).mean() < error / 4
    assert ((soft > 0) == word).all()


def test_a_punctured_bit_has_no_llr_but_still_joins_its_checks():
    llr = np.random.default_rng(1).normal(0, 3, (4, 10)) * (np.arange(10) != 3)
    code = lifted_tree(1, punctured=[3], arithmetic="float")
    soft = code.decode(np.delete(llr, 3, axis=1), soft=True)[4]
    np.testing.assert_allclose(soft, np.delete(bitwise_map(llr), 3, axis=1), atol=1e-4)


def noisy_llrs(code, deviation):
    words = code.encode(random_bits((2, code.information_bits)))
    y = 2.0 * words - 1 + np.random.default_rng(1).normal(0, deviation, words.shape)
    return words, 2 * y / deviation**2


@pytest.mark.parametrize("name", ["qam-64-gray", "fading-4.94", "ladder-4.07", "e8-20-fading"])
def test_the_codes_of_schemes_grow_sure_of_words_that_they_correct(name):
    code = voronoi.scheme(name).codes[0]
    words, llr = noisy_llrs(code, 0.38)
    *_, converged, soft = code.decode(llr, soft=True)
    assert converged.all() and ((soft > 0) == words).all() and ((llr > 0) != words).any()
    assert np.abs(soft).mean() > np.abs(llr).mean() + 5


def test_the_llrs_of_a_word_that_fails_predict_their_own_error_rate():
    code = voronoi.dvbs2_code("2/3")
    words, llr = noisy_llrs(code, 0.75)
    *_, converged, soft = code.decode(llr, soft=True)
    wrong = np.mean((soft > 0) != words)
    assert not converged.any() and wrong < np.mean((llr > 0) != words)
    assert wrong == pytest.approx(np.mean(1 / (1 + np.exp(np.abs(soft)))), rel=0.06)


def test_a_hard_decoder_is_sure_of_a_codeword_and_otherwise_adds_nothing():
    code = voronoi.bch_code(200, 2)
    words = code.encode(random_bits((2, code.information_bits)))
    llr = np.where(np.arange(200) < [[2], [9]], -1, 1) * (4.0 * words - 2)
    soft = code.decode(llr, soft=True)[4]
    assert (soft[0] == 60.0 * words[0] - 30).all() and (soft[1] == llr[1]).all()
    assert voronoi.uncoded().decode([1.5], soft=True)[4] == [1.5]
    assert voronoi.frozen().decode([1.5], soft=True)[4] == [-30]


@pytest.mark.parametrize("punctured", [[], [1]])
@pytest.mark.parametrize("lift", [20, 128])
def test_a_stuck_decoder_asks_for_new_llrs(lift, punctured):
    layers = [[(g, g * (g + 3) * row % lift) for g in range(4)] for row in (1, 2, 3, 4)]
    code = voronoi.quasi_cyclic_code(layers, lift, 8, accumulated_layers=4, punctured=punctured)
    words, llr = noisy_llrs(code, 2.0)
    llr[0], asked = 8.0 * words[0] - 4, []

    def demap(index, extrinsic):
        asked.append(index)
        assert np.abs(extrinsic).mean() < np.abs(llr[index]).mean() / 2
        return 8.0 * words[index] - 4

    assert (code.decode(llr, demap=demap)[1] == words).all() and asked == [1]
    with pytest.raises(ValueError, match=f"must return {code.length} LLRs, not 1"):
        code.decode(llr, demap=lambda *_: [0])
