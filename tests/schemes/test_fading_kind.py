# SPDX-License-Identifier: GPL-3.0-or-later
"""The kind "fading", which shapes first and puts one code over all bits."""

import itertools
import pickle
import zlib
from pathlib import Path

import numpy as np
import pytest
from flow import random_bits, random_bytes, split_mix, through
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import logsumexp

from gnuradio import gr, voronoi
from gnuradio.voronoi import _native, lab, reference
from gnuradio.voronoi.channels import Awgn, Rayleigh
from gnuradio.voronoi.reference.likelihoods import prior_llrs
from gnuradio.voronoi.reference.points import to_grid

SHAPED = [
    ("trellis-3", 2),
    ("trellis-6", 1),
    ("d4-9", 1),
    ("e8-20", 1),
    ("bw16-36", 2),
    ("leech-60", 1),
]


def short(coarse, planes=None, **options):
    return voronoi.scheme(f"{coarse}-fading", planes=planes, frame="short", **options)


def places_of(scheme, samples):
    return np.rint(to_grid(scheme.constellation, samples)).astype(int)


@pytest.mark.parametrize(("coarse", "planes"), [*SHAPED, ("qam-4", None), ("qam-256", None)])
def test_it_crosses_deep_fades_and_fails_beyond_capacity(coarse, planes):
    scheme = short(coarse, planes)
    data = random_bytes(3 * scheme.payload_bytes)
    sent = scheme.encode(data)
    limit_db = lab.shannon_snr_db(scheme.rate, "rayleigh")
    got = scheme.decode(*Rayleigh().observe(sent, limit_db + 4.5, 1))
    assert got.frame_good.all() and np.array_equal(got.data, data)
    assert not scheme.decode(*Rayleigh().observe(sent, limit_db, 1)).frame_good.any()


@pytest.mark.parametrize(("coarse", "planes"), SHAPED)
@pytest.mark.parametrize("byte", [0, 0xFF, None])
def test_any_data_has_unit_power_and_follows_the_prior(coarse, planes, byte):
    scheme = short(coarse, planes)
    size = scheme.payload_bytes * (1 if byte is not None else 40_000 // scheme.frame_samples)
    sent = scheme.encode(random_bytes(size) if byte is None else np.full(size, byte, np.uint8))
    assert np.mean(abs(sent) ** 2) == pytest.approx(1, abs=0.012 if byte is None else 0.06)
    prior, places = scheme.constellation.prior, places_of(scheme, sent)
    assert prior.sum(axis=1) == pytest.approx(1)
    surprise = -np.log2(prior[np.arange(len(prior)), places]).mean()
    assert surprise == pytest.approx(-(prior * np.log2(prior)).sum(axis=1).mean(), abs=0.05)


@pytest.mark.parametrize("coarse", ["e8-20", "leech-60"])
def test_the_parity_leaves_the_points_in_their_voronoi_region(coarse):
    scheme, points = short(coarse, 2), voronoi.constellation(coarse)
    sent = scheme.encode(random_bytes(scheme.payload_bytes))
    cells = (places_of(scheme, sent) // 4) * 4 + 1.5 - scheme.constellation.offset
    assert np.allclose(points.quantize(cells / 4), 0)
    gain_db = lab.shaping_gain_db(scheme.constellation)
    assert gain_db == pytest.approx({"e8-20": 0.62, "leech-60": 0.98}[coarse], abs=0.12)


@settings(max_examples=25)
@given(st.sampled_from(SHAPED), st.floats(-10, 45), st.integers(0, 1000))
def test_the_kernel_is_the_reference_at_any_snr_of_each_symbol(choice, mean_db, seed):
    scheme = short(*choice)
    points = scheme.constellation
    sent = scheme.encode(random_bytes(scheme.payload_bytes, seed))[: 24 * 17]
    received, snr_db = Rayleigh().observe(sent, mean_db, seed)
    snr_db = np.maximum(snr_db, -49)
    noise = (10 ** (-snr_db / 10) / points.scale**2).repeat(2).reshape(-1, points.dimension)
    expected = prior_llrs(points.prior, to_grid(points, received), noise)
    np.testing.assert_allclose(scheme.llr(received, snr_db), expected, atol=0.02)


def test_the_reference_is_a_sum_over_all_points():
    points = voronoi.constellation("trellis-3+1")
    grid = np.array(list(itertools.product(range(8), repeat=2)))
    labels = voronoi.labeling(points, "gray").demap(grid)
    y = np.random.default_rng(0).uniform(-1, 8, (50, 2))
    logs = np.log(points.prior[[0, 1], grid]).sum(axis=1) - ((y[:, None] - grid) ** 2).sum(2) / 3
    ones, zeros = ([logsumexp(logs, 1, bit == value) for bit in labels.T] for value in (1, 0))
    np.testing.assert_allclose(
        prior_llrs(points.prior, y, 3), np.subtract(ones, zeros).T, atol=1e-9
    )


def test_an_erased_sample_tells_only_the_prior():
    scheme = short("trellis-6", 1)
    llr = scheme.llr(np.array([0, 9 + 9j, np.nan], np.complex64), np.full(3, -np.inf))
    expected = prior_llrs(scheme.constellation.prior, np.zeros((1, 2)), 1e30)
    np.testing.assert_allclose(llr, expected.repeat(3, axis=0), atol=0.01)


@pytest.mark.parametrize("receiver", ["blocks", "numpy"])
def test_the_blocks_carry_it_and_measure_the_snr(receiver):
    scheme = short("e8-20")
    data = random_bytes(2 * scheme.payload_bytes)
    sent = through(data, voronoi.transmitter(scheme), dtype=np.complex64)
    assert np.array_equal(sent, scheme.encode(data))
    received = Awgn().apply(sent, 18, 1)
    stages = [voronoi.receiver(scheme)]
    if receiver == "numpy":
        stages = [reference.multistage_decoder(scheme), voronoi.level_merger(scheme)]
    assert np.array_equal(through(received, *stages), data)
    assert scheme.decode(received).snr_db == pytest.approx(18, abs=0.25)


def own_codes():
    folder = Path(gr.prefix(), "share/gnuradio/fec/ldpc")
    layers = [[(g, g * (r + 1) ** 2 % 67) for g in range(12) if (g + r) % 4] for r in range(4)]
    yield voronoi.quasi_cyclic_code(layers, 67, 16, punctured=[3], accumulated_layers=4)
    yield voronoi.alist_code(folder / "n_1800_k_0902_gap_28.alist")
    yield voronoi.gr_fec_ldpc_code(folder / "n_0300_k_0152_gap_03.alist")


@pytest.mark.parametrize("index", range(3))
def test_users_own_codes_wherever_they_keep_their_information(index):
    code = list(own_codes())[index]
    scheme = voronoi.scheme("trellis-3-fading", planes=2, codes=[code])
    parity = 8 * (1 - code.information_bits / code.length)
    assert scheme.rate == pytest.approx(7 - parity - 32 / scheme.frame_samples)
    data = random_bytes(2 * scheme.payload_bytes)
    faded = Rayleigh().observe(scheme.encode(data, scramble=False), 3 * scheme.rate + 14, 0)
    got = scheme.decode(*faded, scramble=False)
    assert got.frame_good.all() and np.array_equal(got.data, data)


def test_it_can_be_pickled():
    scheme = short("e8-20", 2, code_rates="2/3")
    data = random_bytes(scheme.payload_bytes)
    assert np.array_equal(pickle.loads(pickle.dumps(scheme)).encode(data), scheme.encode(data))


def test_its_information_rate_is_that_of_the_prototype():
    (found,) = lab.rates("trellis-5-fading", "17", samples=60_000)
    assert 17 - lab.shannon_snr_db(found.bicm_rate) == pytest.approx(0.33, abs=0.06)
    scheme = voronoi.scheme("trellis-5-fading")
    sent = scheme.encode(random_bytes(8 * scheme.payload_bytes))
    measured = lab.measured_rates(scheme, sent, Awgn().apply(sent, 17, 0))
    assert measured.bicm_rate == pytest.approx(found.bicm_rate, abs=0.03)


def test_a_frame_is_what_the_frame_format_says():
    scheme, code = short("e8-20", 1, code_rates="5/6"), voronoi.dvbs2_code("5/6", "short")
    coarse, words, width, upper = voronoi.constellation("e8-20"), 4, 4, 3
    size = words * code.length // width
    frame = scheme.codes[0]
    assert frame.length == words * code.length
    data = random_bits(frame.information_bits)
    white = data ^ [r >> 63 for r, _ in zip(split_mix(0), data, strict=False)]

    shaped = size // 8 * 20
    x = coarse.encode(voronoi.labeling(coarse, "gray").map(white[:shaped].reshape(-1, 20)))
    places = (np.rint(x + coarse.offset) - np.ceil(coarse.offset - 4)).astype(int).ravel()
    order = _native.interleaver_order(size)

    def coordinates(plane):
        return order[(np.arange(size) + plane * (size // 11 + 1)) % size]

    def in_turns(first, end):
        bits = itertools.product(range(words), range(first, end))
        return tuple(np.transpose(sorted(bits, key=lambda pair: (pair[1] // 64, *pair))))

    gray = places ^ places >> 1
    high = np.concatenate([gray[coordinates(1 + q)] >> q & 1 for q in range(upper)])
    surplus = words * code.information_bits - len(high)
    rows, columns = in_turns(0, code.information_bits)
    information = np.full((words, code.information_bits), -1)
    information[rows[surplus:], columns[surplus:]] = high
    information[information < 0] = white[shaped:]
    coded = code.encode(information.astype(np.uint8))
    low = np.r_[
        coded[rows[:surplus], columns[:surplus]], coded[in_turns(len(information[0]), 16200)]
    ]

    labels = frame.encode(data).reshape(size, width)
    assert np.array_equal(labels[coordinates(0), 3], low)
    assert np.array_equal(labels[:, :3] @ [4, 2, 1], gray)


@pytest.mark.parametrize(
    ("name", "checksum"),
    [
        ("trellis-5-fading", 0x59E812A8),
        ("leech-60-fading", 0xBEE195D8),
        ("qam-64-fading", 0xE13B29D2),
    ],
)
def test_it_keeps_its_samples(name, checksum):
    scheme = voronoi.scheme(name)
    assert zlib.crc32(scheme.encode(bytes(scheme.payload_bytes), scramble=False)) == checksum


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("e8-20-fading", {"code_rates": "1/2"}, "more planes, or a code rate of at least 3/4"),
        ("e8-20-fading", {"code_rates": "3/4 3/4"}, "one code over all bits"),
        ("e8-20-fading", {"codes": [voronoi.uncoded()]}, "needs a systematic code"),
        ("e8-20-fading", {"planes": 6}, "takes 1 to 5 planes"),
        ("e8-20-fading", {"planes": (1, 2)}, "one small number of planes"),
        ("e8-96-fading", {}, "too large"),
        ("qam-64-fading", {"planes": 1}, "has no shaping"),
        ("qam-512-fading", {}, "square QAM"),
        ("trellis-5-fading", {"shaping": "peak"}, "peak shaping is for"),
        ("trellis-5-fading-uncoded", {}, "there is no scheme"),
        ("trellis-5+1-gray", {}, "only with the labels and the code"),
    ],
)
def test_mistakes_are_named(name, options, cause):
    with pytest.raises(ValueError, match=cause):
        voronoi.scheme(name, **options)
