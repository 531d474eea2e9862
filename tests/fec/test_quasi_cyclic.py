# SPDX-License-Identifier: GPL-3.0-or-later
"""Base graphs, against their parity-check matrices written out in NumPy."""

import numpy as np
import pytest
from flow import random_bits
from hypothesis import given
from hypothesis import strategies as st

from gnuradio import voronoi

GROUPS, LAYERS = 16, 8


def random_graph(lift, accumulated, is_triangular, seed=0):
    """Some layers meet a group twice."""
    random = np.random.default_rng(seed)
    first_parity = GROUPS - LAYERS
    edges = [set() for _ in range(LAYERS)]
    for group in range(first_parity if is_triangular else GROUPS):
        for layer in random.choice(LAYERS, 4 if group else 9):
            edges[layer].add((group, int(random.integers(lift))))
    for layer in range(LAYERS):
        edges[layer].add((layer, 0))
        if layer >= accumulated:
            edges[layer].add((first_parity + layer, int(random.integers(lift))))
            edges[layer].add((first_parity + layer - 1, int(random.integers(lift))))
    return [sorted(layer) for layer in edges]


def syndromes(layers, lift, accumulated, word):
    groups = word.reshape(GROUPS, lift)
    sums = np.array([sum(np.roll(groups[g], -shift) for g, shift in edges) for edges in layers])
    chain = groups[GROUPS - LAYERS :][:accumulated].T.ravel()
    sums[:accumulated] += (
        (chain + np.r_[0, chain[:-1]][: len(chain)]).astype("u1").reshape(lift, -1).T
    )
    return sums % 2


def noisy_llrs(words, sigma):
    noise = np.random.default_rng(1).normal(0, sigma, words.shape)
    return 2 * (2.0 * words - 1 + noise) / sigma**2


@given(st.integers(2, 200), st.sampled_from([0, 2, 5, LAYERS]), st.integers(0, 99))
def test_words_meet_every_check(lift, accumulated, seed):
    layers = random_graph(lift, accumulated, True, seed)
    code = voronoi.quasi_cyclic_code(layers, lift, GROUPS, accumulated_layers=accumulated)
    bits = random_bits(code.information_bits, seed)
    word = code.encode(bits)
    assert np.array_equal(word[: len(bits)], bits) and len(bits) == (GROUPS - LAYERS) * lift
    assert not syndromes(layers, lift, accumulated, word).any()


@pytest.mark.parametrize("lift", [27, 64, 81, 96, 255, 384])
@pytest.mark.parametrize(
    ("accumulated", "is_triangular", "punctured"),
    [(LAYERS, True, []), (4, True, [0]), (0, False, []), (0, False, [3, 15])],
)
@pytest.mark.parametrize("schedule", ["layered", "flooding"])
def test_the_fast_decoder_takes_any_graph_as_the_exact_one_does(
    lift, accumulated, is_triangular, punctured, schedule, on_each_instruction_set
):
    layers = random_graph(lift, accumulated, is_triangular)
    options = {"punctured": punctured, "accumulated_layers": accumulated}
    fast = voronoi.quasi_cyclic_code(layers, lift, GROUPS, **options)
    exact = voronoi.quasi_cyclic_code(layers, lift, GROUPS, arithmetic="float", **options)
    assert fast.length == (GROUPS - len(punctured)) * lift
    bits = random_bits((4, fast.information_bits))
    words = fast.encode(bits)
    assert punctured or not syndromes(layers, lift, accumulated, words[0]).any()
    llrs = noisy_llrs(words, 0.52)
    assert ((llrs > 0) != words).any(axis=1).all()
    plain, *others = on_each_instruction_set(lambda: fast.decode(llrs, schedule))
    for result in others:
        assert all(map(np.array_equal, result, plain))
    found, _, iterations, converged = plain
    assert converged.all() and np.array_equal(found, bits)
    assert abs(iterations.mean() - exact.decode(llrs, schedule)[2].mean()) < 2.1
    assert not fast.decode(noisy_llrs(words, 1.5), schedule)[3].any()


GOOD = [[(0, 1), (1, 0), (2, 0)], [(0, 0), (3, 0)]]


@pytest.mark.parametrize(
    ("layers", "lift", "groups", "options", "cause"),
    [
        (GOOD, 0, 4, {}, "lift of at least 1"),
        (GOOD, 2**20, 4, {}, "up to 1048576 bits"),
        (GOOD, 8, 2, {}, "more groups than layers"),
        (GOOD, 8, 3, {}, "edge to group 3"),
        (GOOD, 1, 4, {}, "shift 1"),
        ([[(0, 1), (0, 1), (1, 0)]], 8, 2, {}, "twice"),
        ([[(0, 1)]], 8, 2, {}, "fewer than two"),
        (GOOD, 8, 4, {"accumulated_layers": 1}, "2 to 2 layers"),
        (GOOD, 8, 4, {"accumulated_layers": 2}, "groups are below 2"),
        (GOOD, 8, 4, {"punctured": [4]}, "no group 4"),
        (GOOD, 8, 4, {"punctured": [0, 1]}, "puncturing leaves"),
    ],
)
def test_bad_graphs_are_refused(layers, lift, groups, options, cause):
    with pytest.raises(ValueError, match=cause):
        voronoi.quasi_cyclic_code(layers, lift, groups, **options)
