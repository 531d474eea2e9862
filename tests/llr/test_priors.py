# SPDX-License-Identifier: GPL-3.0-or-later
"""Extrinsic LLRs against sums over every point, and the receiver that iterates with them."""

import itertools

import numpy as np
import pytest
from flow import random_bits
from scipy.special import logsumexp

from gnuradio import voronoi
from gnuradio.voronoi.reference.extrinsic import extrinsic_llrs
from gnuradio.voronoi.reference.labels import f
from gnuradio.voronoi.reference.receiver import decode_frame, observe

SKEWED = [[16, 0, 0, 0], [5, 2, 0, 0], [3, 1, 1, 0], [9, 0, 0, 4]]


def labeled(shape, planes=0):
    if "fading" in shape:
        return voronoi.scheme(shape)
    points = voronoi.constellation(shape)
    kind = "hybrid" if planes else "gray"
    return voronoi.Scheme(voronoi.labeling(points, kind, planes=planes or None))


class Case:
    """Noisy symbols, with priors on the top level that are right, wrong, weak and strong."""

    def __init__(self, scheme, count, noise=0.2):
        rng, self.scheme, labels = np.random.default_rng(1), scheme, scheme.labeling
        self.bits = random_bits((count, scheme.constellation.bits))
        self.level = len(labels.level_bits) - 1
        self.earlier, self.own = np.hsplit(self.bits, [sum(labels.level_bits[:-1])])
        power = noise * 4**labels.planes * scheme.constellation.scale**2
        sent = labels.modulate(self.bits)
        added = rng.normal(0, np.sqrt(power / 2), (len(sent), 2)) @ [1, 1j]
        self.samples, self.snr_db = (sent + added).astype(np.complex64), -10 * np.log10(power)
        self.priors = (2.0 * self.own - 1) * rng.normal(2, 3, self.own.shape)
        self.y, self.noise = observe(labels, self.samples, self.snr_db, "best")

    def native(self, priors=None, snr_db=None):
        return self.scheme.llr(
            self.samples,
            self.snr_db if snr_db is None else snr_db,
            self.level,
            self.earlier if self.level else None,
            priors=self.priors if priors is None else priors,
        )

    def numpy(self):
        labels = self.scheme.labeling
        coset = f(labels, [self.earlier] * self.level, len(self.y))
        return extrinsic_llrs(labels, self.y, coset, self.noise, self.priors)

    def labels_of(self, z):
        points, labels = self.scheme.constellation, self.scheme.labeling
        return labels.demap(points.decode(z - points.offset, labels.planes))


def extrinsic(metric, bits, priors):
    """Of candidates with these channel metrics. Each bit's sums leave its own prior out."""
    metrics = (metric + bits @ priors)[:, None] - bits * priors
    zero, one = (logsumexp(np.where(bits == b, metrics, -1e9), axis=0) for b in (0, 1))
    return one - zero


def assert_alike(ours, expected, limit=25):
    np.testing.assert_allclose(
        ours.clip(-limit, limit), np.clip(expected, -limit, limit), atol=5e-3
    )


@pytest.mark.parametrize(
    ("shape", "planes", "noise"),
    [
        ("qam-4", 0, 1.0),
        ("qam-64", 0, 0.2),
        ("qam-256", 1, 0.2),
        ("qam-1024", 0, 30.0),
        ("qam-512", 0, 0.3),
        ("qam-2048", 1, 0.2),
        ("trellis-5-fading", 0, 0.5),
        ("d4-5", 0, 0.3),
        ("d4-13", 0, 0.2),
        ("d4-13", 1, 0.2),
        (SKEWED, 0, 0.2),
        ([[8, 0], [4, 4]], 0, 3.0),
    ],
)
def test_extrinsic_llrs_agree_with_brute_force(shape, planes, noise):
    """QAM has its own points. A lattice has the grid's, after shrinking."""
    case = Case(labeled(shape, planes), 13, noise)
    points, expected = case.scheme.constellation, []
    if points.wraps:
        reach = 5 if points.dimension > 2 else 16
        steps = np.array(list(itertools.product(range(-reach, reach + 1), repeat=points.dimension)))
        nearest = case.y.round()
        if planes:
            nearest, steps = 2 * ((case.y - case.earlier) / 2).round() + case.earlier, 2 * steps
    else:
        u = np.array(list(itertools.product(*map(range, points.box))))
        nearest, steps = 0 * case.y, points.encode(u, planes) + points.offset
    for y, centre, earlier, priors in zip(case.y, nearest, case.earlier, case.priors, strict=True):
        z = centre + steps
        low, bits = np.hsplit(case.labels_of(z), [len(earlier)])
        metric = np.where((low == earlier).all(axis=1), -((y - z) ** 2).sum(axis=1), -np.inf)
        metric = metric / case.noise
        if points.prior is not None:
            metric += np.log(points.prior[[0, 1], u]).sum(axis=1)
        expected.append(extrinsic(metric, bits, priors))
    assert_alike(case.native(), expected)
    assert_alike(case.numpy(), expected)


@pytest.mark.parametrize("shape", ["e8-24", "e8-28"])
def test_e8_agrees_with_brute_force(shape):
    """Over the 4^8 points around y. The others matter only to large LLRs."""
    case = Case(labeled(shape), 6, 0.12)
    steps = np.array(list(itertools.product(range(-1, 3), repeat=8)))
    for y, priors, ours in zip(case.y, case.priors, case.native(), strict=True):
        z = np.floor(y) + steps
        metric = -((y - z) ** 2).sum(axis=1) / case.noise
        assert_alike(ours, extrinsic(metric, case.labels_of(z), priors), 15)


@pytest.mark.parametrize("shape", ["bw16-76", "leech-72", "tdhq-76"])
def test_large_constellations_agree_with_brute_force_on_a_few_unknown_bits(shape):
    """Sure priors on the other bits leave few enough labels to try them all."""
    scheme = labeled(shape)
    points, case = scheme.constellation, Case(scheme, 1, 2.0)
    unknown = [0, 3, 4, 5, 9, points.bits - 2, points.bits - 1]
    priors = np.where(case.own, np.inf, -np.inf)
    priors[:, unknown] = case.priors[:, unknown]
    bits = case.bits.repeat(128, axis=0)
    bits[:, unknown] = list(itertools.product((0, 1), repeat=7))
    error = case.y - points.offset - points.encode(scheme.labeling.map(bits))
    error -= points.quantize(error) if points.wraps else 0
    expected = extrinsic(-(error**2).sum(axis=1) / case.noise, bits[:, unknown], priors[0, unknown])
    assert np.abs(expected).min() < 3
    assert_alike(case.native(priors)[0, unknown], expected, 8)


@pytest.mark.parametrize("shape", ["trellis-6", "trellis-7"])
def test_a_trellis_agrees_with_brute_force_on_two_noisy_samples(shape):
    """They lie on either side of the frame's end."""
    case, noisy = Case(labeled(shape), 32, 0.3), [1, 30]
    points, received = case.scheme.constellation, case.samples
    case.samples = case.scheme.labeling.modulate(case.bits)
    frame = np.round(case.samples.view(np.float32).reshape(32, 2) / points.scale + points.offset)
    case.samples[noisy] = received[noisy]
    frames = np.tile(frame, (6**4, 1, 1))
    steps = np.reshape(list(itertools.product(range(-2, 4), repeat=4)), (-1, 2, 2))
    frames[:, noisy] = np.floor(case.y[noisy]) + steps
    metric = -((case.y - frames)[:, noisy] ** 2).sum(axis=(1, 2)) / case.noise
    bits = np.array([case.labels_of(z).ravel() for z in frames])
    ours = case.native(snr_db=np.where(np.isin(np.arange(32), noisy), case.snr_db, 100))
    assert_alike(ours.ravel(), extrinsic(metric, bits, case.priors.ravel()), 15)


@pytest.mark.parametrize(
    ("shape", "planes", "count"),
    [
        ("e8-32", 0, 30),
        ("bw16-92", 0, 10),
        ("leech-72", 0, 2),
        ("tdhq-92", 0, 9),
        ("trellis-6", 0, 230),
        ("trellis-7", 1, 40),
    ],
)
def test_numpy_and_every_instruction_set_agree(shape, planes, count, on_each_instruction_set):
    case = Case(labeled(shape, planes), count)
    expected = case.numpy()
    for llrs in on_each_instruction_set(case.native):
        assert_alike(llrs, expected, 20)


@pytest.mark.parametrize("shape", ["bw16-92", "leech-96", "trellis-8"])
def test_extrinsic_llrs_predict_their_own_error_rate(shape):
    scheme = labeled(shape)
    case = Case(scheme, 12_000 // scheme.constellation.dimension, 0.25)
    priors = (2.0 * case.own - 1) * np.random.default_rng(3).normal(1, np.sqrt(2), case.own.shape)
    llrs = case.native(priors).astype(float)
    wrong = np.mean((llrs > 0) != case.own)
    assert wrong == pytest.approx(np.mean(1 / (1 + np.exp(np.abs(llrs)))), rel=0.08)
    assert wrong < np.mean((case.native(0 * priors) > 0) != case.own)


@pytest.mark.parametrize("shape", ["e8-24", "qam-64", "qam-512", "trellis-6"])
def test_each_sample_may_have_its_own_snr_and_a_lost_one_tells_nothing(shape):
    case = Case(labeled(shape), 32)
    lost = case.native(0 * case.priors, np.full(len(case.samples), -np.inf))
    assert np.abs(lost).max() < 0.02
    if not case.scheme.constellation.wraps:
        snrs = case.snr_db - 6 * (np.arange(32) % 2)
        assert_alike(case.native(snr_db=snrs)[::2], case.native()[::2])
        assert_alike(case.native(snr_db=snrs)[1::2], case.native(snr_db=case.snr_db - 6)[1::2])


@pytest.mark.parametrize("snr_db", [-50, 20, 200])
@pytest.mark.parametrize("shape", ["e8-24", "qam-64", "qam-512", "trellis-5"])
def test_llrs_are_finite_whatever_comes_in(shape, snr_db):
    rng, scheme = np.random.default_rng(2), labeled(shape)
    hostile = np.array([np.nan, np.inf, -np.inf, 3e38, -1e20, 1e6, 0, 1e-40, 0.3], np.float32)
    samples = rng.choice(hostile, 64).view(np.complex64)
    priors = rng.choice(hostile, scheme.llr(samples, snr_db).shape)
    assert np.isfinite(scheme.llr(samples, snr_db, priors=priors)).all()


def test_priors_that_do_not_fit_are_refused():
    samples, gray = np.zeros(8, complex), voronoi.scheme("e8-24-gray")
    with pytest.raises(ValueError, match="one row for each of the 2 points"):
        gray.llr(samples, 20, priors=np.zeros((3, 24)))
    with pytest.raises(ValueError, match="in the mode 'best'"):
        gray.llr(samples, 20, mode="paper", priors=np.zeros((2, 24)))
    with pytest.raises(ValueError, match="Gray-coded top level"):
        voronoi.scheme("e8-24-hybrid").llr(samples, 20, priors=np.zeros((2, 8)))


def sent_through_noise(scheme, snr_db, frames, scramble=True):
    data = np.random.default_rng(0).integers(0, 256, frames * scheme.payload_bytes, np.uint8)
    return data, voronoi.channels.Awgn().apply(scheme.encode(data, scramble), snr_db, 0)


def test_too_intricate_a_lattice_takes_no_priors_and_is_decoded_without():
    points = voronoi.constellation([[2**18, 0], [511, 1]])
    scheme = voronoi.Scheme(voronoi.labeling(points, "gray"), [voronoi.dvbs2_code("8/9", "short")])
    _, samples = sent_through_noise(scheme, 50, 1)
    with pytest.raises(ValueError, match="too intricate for priors"):
        scheme.llr(samples[:2], 45, priors=np.zeros((2, 18)))
    assert not scheme.decode(samples, 50).converged.any()


@pytest.mark.parametrize(("name", "snr_db"), [("e8-24-gray", 17.9), ("e8-32-gray", 23.5)])
@pytest.mark.parametrize("arithmetic", ["fixed", "float"])
def test_only_the_best_mode_demaps_again(name, snr_db, arithmetic):
    scheme = voronoi.scheme(name, arithmetic=arithmetic)
    data, samples = sent_through_noise(scheme, snr_db, 1)
    best = scheme.decode(samples, snr_db)
    assert (best.data == data).all() and best.iterations.max() < 50
    assert not scheme.decode(samples, snr_db, "paper").converged.any()


def test_a_word_is_demapped_again_in_fading_but_not_beyond_capacity():
    scheme = voronoi.scheme("e8-24-gray", code_rates="2/3")
    code, order = scheme.codes[0], np.argsort(voronoi.interleaver_order(64800))
    data = np.random.default_rng(0).integers(0, 256, scheme.payload_bytes, np.uint8)
    for snr_db, works in ((18, True), (13, False)):
        samples, snrs = voronoi.channels.Rayleigh().observe(scheme.encode(data, False), snr_db, 0)
        once = np.packbits(code.decode(scheme.llr(samples, snrs).ravel()[order])[0])
        iterated = scheme.decode(samples, snrs, scramble=False).data
        assert (once != data).any() and (iterated == (data if works else once)).all()


@pytest.mark.parametrize(("name", "snr_db"), [("e8-24-gray", 18.1), ("d4-13-gray", 19.5)])
def test_the_numpy_receiver_demaps_again_too(name, snr_db):
    """A word of d4-13 ends within a point."""
    scheme = voronoi.scheme(name, frame="short")
    data, samples = sent_through_noise(scheme, snr_db, 1, scramble=False)
    frame = decode_frame(scheme, samples, snr_db, "best")
    native = scheme.decode(samples, snr_db, scramble=False)
    assert (np.packbits(frame.information[0]) == data).all() and (native.data == data).all()
    assert abs(frame.iterations - native.iterations[0]) <= 2
    assert not scheme.decode(samples, snr_db, "paper").converged.any()
