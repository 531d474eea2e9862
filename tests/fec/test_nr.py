# SPDX-License-Identifier: GPL-3.0-or-later
"""5G NR's LDPC codes."""

import json
import pickle
import zlib

import numpy as np
import pytest
from flow import random_bits

from gnuradio import voronoi
from gnuradio.voronoi.cli.main import main


# The CRCs are of an independent encoder's words. The sizes have both graphs, fillers and repeats.
@pytest.mark.parametrize(
    ("bits", "length", "crc"),
    [
        (8448, 9504, 3373784076),
        (4583, 7640, 305102296),
        (6000, 30000, 3176037432),
        (3824, 5708, 2557168329),
        (3824, 5707, 978064735),
        (1000, 2000, 580930025),
        (600, 640, 1741448153),
        (292, 320, 2660874292),
        (100, 1200, 1725043742),
        (20, 60, 3800361351),
    ],
)
def test_words_are_the_standards(bits, length, crc):
    word = voronoi.nr_code(bits, length).encode(np.arange(bits) ** 2 % 11 % 2)
    assert zlib.crc32(word.tobytes()) == crc


def test_any_size_decodes_its_own_words():
    rng = np.random.default_rng(0)
    for bits in [1, 2, 3, 8448, *np.geomspace(4, 8000, 40).astype(int)]:
        code = voronoi.nr_code(bits, int(bits / rng.uniform(0.1, 0.9)) + 20)
        information = random_bits((2, bits))
        words = code.encode(information)
        decoded, same, _, converged = code.decode(12.0 * words - 6)
        assert converged.all() and (decoded == information).all() and (same == words).all()


@pytest.mark.parametrize(
    ("bits", "length", "fails_db", "works_db"),
    [
        (8448, 25344, -0.3, 0.7),
        (8448, 9504, 3.1, 4.0),
        (1000, 2000, 0.2, 2.0),
        (500, 5000, -1, 1.5),
    ],
)
def test_the_waterfall_is_near_capacity(bits, length, fails_db, works_db):
    """BPSK's capacity asks for an Eb/N0 of -0.5, 3.0, 0.2 and -1.3 dB."""
    code, rng = voronoi.nr_code(bits, length), np.random.default_rng(1)
    information = random_bits((10, bits))
    wrong = []
    for eb_n0_db in (fails_db, works_db):
        variance = length / bits / 2 / 10 ** (eb_n0_db / 10)
        y = rng.normal(2.0 * code.encode(information) - 1, np.sqrt(variance))
        wrong.append((code.decode(2 * y / variance)[0] != information).any(axis=1).sum())
    assert wrong[0] >= 5 and wrong[1] == 0


@pytest.mark.parametrize("name", ["e8-24-gray", "trellis-5-fading"])
def test_it_serves_a_scheme(name):
    """The Gray scheme works here only because it demaps again."""
    scheme = voronoi.scheme(name, codes=[voronoi.nr_code(8448, 9504)])
    data = np.random.default_rng(0).integers(0, 256, 3 * scheme.payload_bytes, np.uint8)
    snr_db = 18.2 if "gray" in name else 21
    samples = voronoi.channels.Awgn().apply(scheme.encode(data), snr_db, 0)
    assert (pickle.loads(pickle.dumps(scheme)).decode(samples, snr_db).data == data).all()
    assert "fading" in name or not scheme.decode(samples, snr_db, "paper").converged.any()


def test_the_commands_take_it(capsys):
    command = ["ber", "qam-16-gray", "--snr", "4.0,9", "--frames", "3", "--json", "--code"]
    assert main([*command, "nr:2048/4096", "--iterations", "20"]) == 0
    low, high = json.loads(capsys.readouterr().out)
    assert (low["fer"], high["fer"], low["rate"]) == (1, 0, 2)
    assert low["options"] == {"codes": ["5G NR (4096, 2048)"]} and low["mean_iterations"] == 20
    assert main([*command, "nr:2048"]) != 0
    assert "a code is nr:BITS/LENGTH" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("bits", "length", "message"),
    [
        (0, 100, "1 to 8448 information bits, not 0"),
        (8449, 20000, "not 8449"),
        (1000, 1052, "a length from 1053"),
        (1000, 2**21, "to 1048576"),
        (1000, -1, "negative"),
    ],
)
def test_sizes_outside_the_standard_are_refused(bits, length, message):
    with pytest.raises(ValueError, match=message):
        voronoi.nr_code(bits, length)
