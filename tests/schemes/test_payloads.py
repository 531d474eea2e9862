# SPDX-License-Identifier: GPL-3.0-or-later
"""Any data goes out at unit power, and comes back with its own length."""

import numpy as np
import pytest
from flow import random_bytes, through

from gnuradio import voronoi
from gnuradio.voronoi.channels import Awgn

SMALL = ["qam-16-gray-uncoded", "e8-24-hybrid-uncoded", "ladder-5.39-2048", "fading-4.94"]
DULL = {"zeros": b"\0", "ones": b"\xff", "text": b"All work and no play. ", "counter": range(256)}


def samples_of(data, scheme, **options):
    return through(data, voronoi.transmitter(scheme, **options), dtype=np.complex64)


def power_db(samples):
    return 10 * np.log10(np.mean(abs(samples) ** 2))


@pytest.mark.parametrize(
    "name", ["leech-144-hybrid", "qam-4096-hybrid", "e8-24-gray", "trellis-7-reliable", "pas-7"]
)
@pytest.mark.parametrize("pattern", DULL)
def test_the_power_does_not_depend_on_the_data(name, pattern):
    scheme = voronoi.scheme(name)
    for size in (1, scheme.payload_bytes):
        samples = scheme.encode(np.resize(np.array(list(DULL[pattern]), np.uint8), size))
        assert abs(power_db(samples)) < 0.12
        assert abs(samples.mean()) < 0.03


def test_the_zipper_codes_scrambler_does_not_undo_it():
    protected = voronoi.zipper.encode(b"0")[:50_000]
    assert abs(power_db(voronoi.scheme("leech-144-hybrid").encode(protected))) < 0.1


def test_without_the_scrambler_zeros_are_one_point():
    scheme = voronoi.scheme("qam-4096-hybrid")
    samples = samples_of(np.zeros(scheme.payload_bytes, np.uint8), scheme, scramble=False)
    assert len(set(samples)) == 1


@pytest.mark.parametrize("name", SMALL)
@pytest.mark.parametrize("scramble", [True, False])
def test_any_length_survives_samples_without_tags(name, scramble):
    scheme, rng = voronoi.scheme(name), np.random.default_rng(5)
    frame = scheme.payload_bytes
    for size in [
        1,
        *(frame - lacking for lacking in (17, 16, 15, 1, 0)),
        *rng.integers(3 * frame, size=2),
    ]:
        data = random_bytes(size, size)
        data[-rng.integers(1, 40) :] = rng.choice([0, 0x80])  # as the padding has
        samples = samples_of(data, scheme, scramble=scramble)
        assert np.array_equal(samples, scheme.encode(data, scramble))
        assert np.array_equal(through(samples, voronoi.receiver(scheme, scramble=scramble)), data)
        decoded = scheme.decode(samples, scramble=scramble)
        assert decoded.sizes.sum() == size
        assert np.array_equal(decoded.data, np.pad(data, (0, len(decoded.data) - size)))


@pytest.mark.parametrize("name", SMALL)
def test_recordings_that_are_joined_give_their_data_joined(name):
    scheme = voronoi.scheme(name)
    parts = [random_bytes(size) for size in (5, scheme.payload_bytes + 9, 300)]
    samples = np.hstack([scheme.encode(part) for part in parts])
    assert np.array_equal(through(samples, voronoi.receiver(scheme)), np.hstack(parts))


def test_the_length_survives_the_errors_that_the_papers_schemes_leave():
    scheme = voronoi.scheme("leech-72-hybrid", frame="short")
    wrong = 0
    for seed in range(20):
        data = random_bytes(1000 + 100 * seed, seed)
        decoded = scheme.decode(Awgn().apply(scheme.encode(data), 17.4, seed))
        assert decoded.sizes.tolist() == [len(data)]
        wrong += np.count_nonzero(decoded.data[: len(data)] != data)
    assert wrong > 0


@pytest.mark.parametrize("scramble", [True, False])
def test_ends_that_disagree_on_the_scrambler_call_no_frame_good(scramble):
    scheme = voronoi.scheme("ladder-5.39-2048")
    samples = scheme.encode(random_bytes(scheme.payload_bytes + 9), scramble)
    assert scheme.decode(samples, scramble=not scramble).frame_good.tolist() == [False, False]
