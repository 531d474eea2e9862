# SPDX-License-Identifier: GPL-3.0-or-later
"""Schemes by name, their keywords and their errors."""

from fractions import Fraction

import pytest

from gnuradio import voronoi
from gnuradio.voronoi.schemes.catalog import PAPER_SCHEMES


def test_the_papers_schemes_have_its_rates():
    rates = [*[5.33] * 5, *[7.2] * 5, *[9] * 5, *[10.8] * 5, 7.22, 10.8, 10.3, 10.3, 10.35, 10.35]
    assert [round(voronoi.scheme(name).rate, 2) for name in PAPER_SCHEMES] == rates


@pytest.mark.parametrize("rates", ["3/4", " 3/4 ", 0.75, Fraction(3, 4), ["3/4", 1], "3/4,1"])
def test_code_rates_as_people_write_them(rates):
    scheme = voronoi.scheme(" E8-24-Hybrid", code_rates=rates)
    assert scheme.rate == 5.5
    assert voronoi.scheme(scheme.name, **scheme.options).rate == 5.5


def test_short_frames_report_their_true_rate():
    scheme = voronoi.scheme("qam-1024-hybrid", frame="short")
    assert (scheme.frame_samples, scheme.rate) == (8100, pytest.approx(8 + 2 * 7200 / 16200))
    assert voronoi.scheme("qam-1024-gray", frame="short").codes[0].name == "DVB-S2 8/9 short"


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("leach-72-hybrid", {}, "did you mean leech-72-hybrid"),
        ("e8-24", {}, "did you mean e8-24-gray"),
        ("leech-70-hybrid", {}, "sizes of leech are 36, 48, 60, 72.*did you mean"),
        ("", {}, "no scheme"),
        ("e8-24-hybrid", {"code_rates": "7/8"}, "the rates are 1/4, 1/3"),
        ("e8-24-hybrid", {"code_rates": float("nan")}, "the rates are 1/4, 1/3"),
        ("e8-24-hybrid", {"code_rates": "9/10", "frame": "short"}, "no code rate 9/10 for short"),
        ("e8-24-hybrid", {"code_rates": "1/2 1/2 1/2"}, "2 levels, but there are 3 codes"),
        ("e8-24-hybrid", {"code_rates": ""}, "code_rates is empty"),
        ("e8-24-gray", {"code_rates": 0}, "every level is frozen"),
        ("e8-24-hybrid", {"iterations": 0}, "from 1 to 1000"),
        ("e8-24-hybrid", {"planes": 2}, "give code_rates"),
        ("e8-24-hybrid", {"offset": [0.1]}, "8 numbers"),
        ("e8-8-hybrid", {}, "too small"),
        ("e8-16-reliable", {}, "too small"),
        ("e8-24-gray-uncoded", {"code_rates": "1/2"}, "only one of"),
    ],
)
def test_impossible_schemes_say_what_is_allowed(name, options, cause):
    with pytest.raises(ValueError, match=cause):
        voronoi.scheme(name, **options)


def test_codes_that_need_an_endless_frame_are_refused():
    codes = [voronoi.bch_code(length, 1) for length in (65521, 65519)]
    with pytest.raises(ValueError, match="larger common factors"):
        voronoi.scheme("e8-24-hybrid", codes=codes)


@pytest.mark.parametrize("snr_db", [float("nan"), float("inf"), -1000, 1e9])
def test_impossible_snrs_are_refused(snr_db):
    scheme = voronoi.scheme("qam-64-hybrid")
    for call in (
        voronoi.awgn_channel,
        voronoi.awgn_channel(0).set_snr_db,
        lambda value: voronoi.receiver(scheme, value),
        voronoi.receiver(scheme).set_snr_db,
        lambda value: voronoi.llr(scheme, 0, value),
    ):
        with pytest.raises(ValueError, match="from -50 to 200 dB"):
            call(snr_db)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda s: voronoi.receiver(s, mode="fast"), "'best', 'paper'"),
        (lambda s: voronoi.receiver(s, threads=0), "from 1 to 64"),
        (lambda s: voronoi.llr(s, 4), "levels 0 to 3"),
        (lambda s: voronoi.llr(s, -1), "negative"),
        (lambda s: voronoi.demapper(s, 2), "cannot start at level 2"),
        (lambda s: voronoi.mapper(None), "scheme is missing"),
        (lambda s: voronoi.Scheme(s.labeling, [None]), "code is missing"),
        (lambda s: voronoi.labeling(None, "gray"), "constellation is missing"),
        (lambda s: voronoi.interleaver(0), "from 1 to"),
        (lambda s: voronoi.error_counter(0), "from 1 to"),
        (lambda s: voronoi.use_instruction_set("mmx"), "it has .*plain"),
    ],
)
def test_bad_block_parameters_are_refused(make, cause):
    with pytest.raises(ValueError, match=cause):
        make(voronoi.scheme("e8-48-sp"))
