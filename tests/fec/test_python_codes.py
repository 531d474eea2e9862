# SPDX-License-Identifier: GPL-3.0-or-later
"""Codes that are written in Python, beside the native ones that they wrap."""

import json
import pickle

import numpy as np
import pytest
from flow import link_ber

from gnuradio import voronoi
from gnuradio.voronoi import lab
from gnuradio.voronoi.cli.main import main

NATIVE = voronoi.dvbs2_code("8/9", "short")


def wrapped(is_soft=False, **options):
    def decode(llrs):
        information, *_, after = NATIVE.decode(llrs, soft=is_soft)
        return (information, after) if is_soft else information

    return voronoi.python_code(NATIVE.encode, decode, 16200, NATIVE.information_bits, **options)


def received(scheme, snr_db):
    data = np.random.default_rng(0).integers(0, 256, 3 * scheme.payload_bytes, np.uint8)
    return data, voronoi.channels.Awgn().apply(scheme.encode(data), snr_db, 0)


@pytest.mark.parametrize(
    ("name", "snr_db"), [("qam-64-gray", 19), ("e8-24-hybrid", 21), ("e8-20-fading", 21)]
)
def test_it_sends_and_decodes_as_the_code_that_it_wraps(name, snr_db):
    ours, native = (voronoi.scheme(name, codes=[code]) for code in (wrapped(), NATIVE))
    data, samples = received(ours, snr_db)
    assert np.array_equal(samples, received(native, snr_db)[1])
    result = ours.decode(samples, snr_db)
    assert np.array_equal(result.data, data) and result.converged.all()
    assert not ours.decode(received(ours, 12)[1], 12).converged.any()


def test_soft_output_has_a_word_demapped_again():
    codes = wrapped(), wrapped(True, rounds=1), wrapped(True)
    schemes = [voronoi.scheme("e8-24-gray", codes=[code]) for code in codes]
    data, samples = received(schemes[0], 18.2)
    hard, once, iterated = (scheme.decode(samples, 18.2) for scheme in schemes)
    assert (hard.data != data).any() and not once.converged.any()
    assert np.array_equal(iterated.data, data) and (iterated.iterations > 1).all()


def test_the_laboratory_and_the_blocks_take_it(tmp_path):
    ours, native = (voronoi.scheme("qam-16-gray", codes=[code]) for code in (wrapped(), NATIVE))
    options = {"frames": 200, "mode": "best", "workers": 2}
    points = lab.sweep(ours, [9, 14], path=tmp_path / "own.jsonl", **options)
    assert points[0].ber == pytest.approx(lab.sweep(native, 9, **options)[0].ber, rel=0.02)
    assert points[1].ber == 0 == link_ber(ours, 14, 5)
    with pytest.raises(TypeError, match="Python functions"):
        pickle.dumps(ours)


def test_the_commands_take_it_from_a_file(tmp_path, capsys):
    """Repetition on QPSK has a closed form."""
    (tmp_path / "mine.py").write_text(
        "from gnuradio import voronoi\n"
        "code = voronoi.python_code(lambda b: b.repeat(2), lambda x: x[:, ::2] + x[:, 1::2] > 0,"
        " 1024, 512)\n"
        "other = 3\n"
    )
    command = ["ber", "qam-4-gray", "--snr", "0", "--frames", "50", "--json", "--code"]
    assert main([*command, f"{tmp_path}/mine.py"]) == 0
    assert json.loads(capsys.readouterr().out)[0]["ber"] == pytest.approx(0.0786, rel=0.05)
    assert main([*command, f"{tmp_path}/mine.py:other"]) != 0
    assert "not a voronoi.Code" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("encode", "decode", "message"),
    [
        (lambda b: b, None, r"encoder's result must have the shape \(1, 16\), not \(1, 8\)"),
        (lambda b: 2.0 * np.tile(b, 2) - 1, None, "only zeros and ones"),
        (lambda b: np.tile(b, 2), lambda x: x[:, :8], "only zeros and ones"),
        (lambda b: np.tile(b, 2), lambda x: x[:, :8] < 0, "positive for 1"),
        (lambda b: np.tile(b, 2), lambda x: (x[:, :8] > 0, x[:, :8]), "decoder's LLRs must"),
    ],
)
def test_mistakes_show_at_once(encode, decode, message):
    with pytest.raises(ValueError, match=message):
        voronoi.python_code(encode, decode, 16, 8)


def test_an_error_in_the_decoder_reaches_the_caller():
    def decode(llrs):
        return llrs[:, :8] > 0 if abs(llrs).min() == 8 else 1 / 0

    code = voronoi.python_code(lambda bits: np.tile(bits, 2), decode, 16, 8)
    with pytest.raises(ZeroDivisionError):
        lab.sweep(voronoi.scheme("qam-4-gray", codes=[code]), 5, frames=2)
