# SPDX-License-Identifier: GPL-3.0-or-later
"""Codes from alist files: the reader, our encoder and decoder, and gr-fec's."""

from pathlib import Path

import numpy as np
import pytest
from flow import link_ber, random_bits
from hypothesis import given
from hypothesis import strategies as st

from gnuradio import fec, gr, voronoi
from gnuradio.voronoi._native import dvbs2_parity_checks
from gnuradio.voronoi.schemes.alist import ParityChecks, read_alist
from gnuradio.voronoi.schemes.codes import stock_ldpc_decoder

SHIPPED = Path(gr.prefix(), "share/gnuradio/fec/ldpc")
SMALL = SHIPPED / "n_0300_k_0152_gap_03.alist"

HAMMING = ParityChecks(7, [[0, 1, 2, 4], [0, 1, 3, 5], [0, 2, 3, 6]])
PLAIN = "7 3\n3 4\n3 2 2 2 1 1 1\n4 4 4\n1 2 3\n1 2\n1 3\n2 3\n1\n2\n3\n1 2 3 5\n1 2 4 6\n1 3 4 7\n"
PADDED = PLAIN.replace("1 2\n1 3\n2 3\n1\n2\n3\n", "1 2 0\n1 3 0\n2 3 0\n1 0 0\n2 0 0\n3 0 0\n")


@pytest.mark.parametrize("text", [PLAIN, PADDED])
@pytest.mark.parametrize(
    "save",
    [
        str.encode,
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.replace("\n", "\r").encode(),
        lambda text: text.replace(" ", "\t").replace("\n", " \n\n").encode(),
        lambda text: text.strip().encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: ("# Hamming, 1950 \N{COPYRIGHT SIGN}\n" + text).encode("latin-1"),
    ],
)
def test_files_open_as_people_save_them(text, save, tmp_path):
    (tmp_path / "h.alist").write_bytes(save(text))
    assert read_alist(tmp_path / "h.alist") == HAMMING


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "ends before the number of columns"),
        (PLAIN[:-4], "line 14: the file ends before an entry of row 3"),
        (PLAIN.replace("4 4 4", "4 x 4"), "line 4: 'x' is not a whole number"),
        (PLAIN.replace("4 4 4", "4 3 4"), "sum to 12 but row weights to 11"),
        (PLAIN.replace("1 3 4 7", "1 3 4 8"), "line 14: an entry of row 3 is 8"),
        (PLAIN.replace("1 3 4 7", "1 3 3 7"), "same entry twice"),
        (PLAIN.replace("1 3 4 7", "1 3 4 6"), "row 3 lists column 6, which does not"),
        (PLAIN + "5\n", "numbers follow the last row"),
        ("3 7\n", "transposed"),
        ("99999999999 5\n", "must be from 2 to 1048576"),
    ],
)
def test_malformed_files_are_refused_with_the_cause(text, cause, tmp_path):
    (tmp_path / "h.alist").write_text(text)
    for load in (voronoi.alist_code, voronoi.gr_fec_ldpc_code):
        with pytest.raises(ValueError, match=cause):
            load(tmp_path / "h.alist")


def rank(rows):
    basis = []
    for row in rows:
        for other in basis:
            row = min(row, row ^ other)
        basis += [row] if row else []
    return len(basis)


@given(st.integers(0, 9999))
def test_our_encoder_spans_the_code_of_any_matrix(seed):
    random = np.random.default_rng(seed)
    matrix = random.random((random.integers(3, 40), 60)) < random.uniform(0.03, 0.4)
    matrix = np.vstack([matrix, matrix[0] ^ matrix[1], np.arange(60) == 7])
    code = voronoi.ldpc_code([np.flatnonzero(row).tolist() for row in matrix], 60)
    assert code.information_bits == 60 - rank(
        int("".join("01"[b] for b in r.tolist()), 2) for r in matrix
    )
    information = random_bits((5, code.information_bits), seed)
    words = code.encode(information)
    assert not (words @ matrix.T % 2).any()
    assert np.array_equal(code.decode(words - 0.5)[0], information)


def noisy(code, count, sigma):
    information = random_bits((count, code.information_bits))
    signs = 2.0 * code.encode(information) - 1
    return information, (
        signs + np.random.default_rng(1).normal(0, sigma, signs.shape)
    ) * 2 / sigma**2


def test_a_long_code_from_a_file(tmp_path):
    path = tmp_path / "long.alist"
    path.write_text(ParityChecks(16200, dvbs2_parity_checks("2/3", "short")).to_alist())
    code = voronoi.alist_code(path)
    information, llr = noisy(code, 3, 0.67)
    assert np.array_equal(
        code.encode(information), voronoi.dvbs2_code("2/3", "short").encode(information)
    )
    assert np.array_equal(code.decode(llr)[0], information)
    with pytest.raises(ValueError, match="use alist_code"):
        voronoi.gr_fec_ldpc_code(path)


def test_our_decoder_does_as_well_as_gr_fecs_on_its_encoders_words():
    stock = voronoi.gr_fec_ldpc_code(SMALL)
    information, llr = noisy(stock, 100, 0.8)
    words = [code.decode(llr)[1] for code in (voronoi.alist_code(SMALL), stock)]
    failed = [(own != stock.encode(information)).any(axis=1).sum() for own in words]
    assert 0 < failed[0] <= failed[1] + 2 < 50


@pytest.mark.parametrize("schedule", ["layered", "flooding"])
def test_every_instruction_set_decides_alike(schedule, on_each_instruction_set):
    code = voronoi.alist_code(SHIPPED / "n_1800_k_0902_gap_28.alist", iterations=12)
    _, llr = noisy(code, 5, 0.83)
    plain, *others = on_each_instruction_set(lambda: code.decode(llr, schedule))
    for results in others:
        assert all(map(np.array_equal, results, plain))


@pytest.mark.parametrize("gap", [None, 3])
def test_gr_fecs_decoder_is_guarded_against_zeros_nans_and_overconfidence(gap):
    code = voronoi.gr_fec_ldpc_code(SMALL, gap=gap)
    information, llr = noisy(code, 4, 0.55)
    llr[0, ::30], llr[1, ::30] = 0, np.nan
    llr[2] *= 100
    llr[3] = np.sign(llr[3]) * np.inf
    assert np.array_equal(code.decode(llr)[0], information)


@pytest.mark.parametrize(
    "signature", ["alist_file, sigma, max_iterations", "alist_file, max_iterations"]
)
def test_both_signatures_of_the_stock_decoder(signature, monkeypatch):
    def make(*arguments):
        return dict(zip(signature.split(", "), arguments, strict=True))

    make.__doc__ = f"make({signature})"
    monkeypatch.setattr(fec, "ldpc_decoder", type("ldpc_decoder", (), {"make": make}))
    arguments = stock_ldpc_decoder("h.alist", 7)
    assert arguments["max_iterations"] == 7
    assert arguments.get("sigma", 0.5**0.5) == pytest.approx(0.5**0.5)


def test_mismatched_objects_are_refused():
    other = str(SHIPPED / "n_0300_k_0122_gap_06.alist")
    with pytest.raises(ValueError, match="but the decoder's is"):
        voronoi.fec_code(fec.ldpc_encoder_make(other), stock_ldpc_decoder(str(SMALL)))
    with pytest.raises(ValueError, match="does not undo"):
        voronoi.fec_code(voronoi.alist_code(SMALL).encoder(), stock_ldpc_decoder(str(SMALL)))
    with pytest.raises(ValueError, match="gap 2"):
        voronoi.gr_fec_ldpc_code(SMALL, gap=2)


@pytest.mark.parametrize("mode", ["best", "paper"])
@pytest.mark.parametrize(
    ("name", "planes", "snr_db"), [("e8-24-gray", None, 18), ("e8-32-hybrid", (1, 2), 25)]
)
def test_gr_fec_codes_serve_bicm_and_any_level(name, planes, snr_db, mode):
    codes = [voronoi.gr_fec_ldpc_code(SMALL, gap=3), voronoi.gr_fec_ldpc_code(SMALL)]
    coded = voronoi.scheme(name, planes=planes, codes=codes[: len(planes or [0])])
    assert link_ber(coded, snr_db, 2, mode) < 1e-3
    assert link_ber(voronoi.scheme(f"{name}-uncoded", planes=planes), snr_db, 4) > 1e-2
