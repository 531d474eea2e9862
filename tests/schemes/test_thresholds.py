# SPDX-License-Identifier: GPL-3.0-or-later
"""A point on each side of each waterfall."""

import pytest
from flow import link_ber

from gnuradio import voronoi

TARGET = 1.81e-3

# The SNR at the target in a separate floating-point model: in paper mode, and in best mode without
# iterative demapping.
MODEL = {
    "leech-72-hybrid": (17.31, 17.15),
    "e8-24-hybrid": (17.65, 17.51),
    "qam-64-hybrid": (17.89, 17.80),
    "leech-96-hybrid": (22.65, 22.64),
    "e8-32-hybrid": (23.05, 23.00),
    "qam-256-hybrid": (23.48, 23.45),
    "leech-120-hybrid": (28.00, 27.92),
    "e8-40-hybrid": (28.38, 28.30),
    "qam-1024-hybrid": (28.89, 28.82),
    "leech-144-hybrid": (33.29, 33.15),
    "e8-48-hybrid": (33.65, 33.52),
    "qam-4096-hybrid": (34.23, 34.11),
    "bw16-92-hybrid": (31.90, 31.81),
    "e8-24-gray": (18.76, 18.67),
    "e8-32-gray": (24.03, 23.99),
    "e8-40-gray": (29.19, 29.18),
    "e8-48-gray": (34.50, 34.46),
    "bw16-92-gray": (33.12, 33.12),
    "qam-64-gray": (18.05, None),
    "qam-256-gray": (23.83, None),
    "qam-1024-gray": (29.28, None),
    "qam-4096-gray": (34.80, None),
    "e8-48-sp": (34.66, None),
    "trellis-6-hybrid": (None, 16.89),
    "trellis-8-hybrid": (None, 22.34),
    "trellis-10-hybrid": (None, 27.64),
    "trellis-12-hybrid": (None, 32.89),
}

# The SNRs between which best mode's threshold lies with iterative demapping.
ITERATED = {
    "e8-24-gray": (17.3, 17.65),
    "e8-32-gray": (23.0, 23.35),
    "e8-40-gray": (28.5, 28.85),
    "e8-48-gray": (34.0, 34.35),
    "bw16-92-gray": (32.3, 32.8),
}


def ber(name, snr_db, codewords=40, **options):
    scheme = voronoi.scheme(name)
    per_frame = scheme.coded_bits(scheme.active_levels[0]) // 64800
    return link_ber(scheme, snr_db, -(-codewords // per_frame), **options)


@pytest.mark.parametrize("name", [name for name in MODEL if MODEL[name][0]])
def test_paper_mode_is_within_eight_hundredths_of_the_model(name):
    threshold = MODEL[name][0]
    assert ber(name, threshold - 0.08, 20, mode="paper") > TARGET
    assert ber(name, threshold + 0.08, 100, mode="paper") < TARGET


@pytest.mark.parametrize("name", MODEL)
def test_best_mode_is_at_most_five_hundredths_above_the_model(name):
    paper, best = MODEL[name]
    assert name in ITERATED or ber(name, (best or paper) - 0.25, 5) > TARGET
    assert ber(name, best + 0.05 if best else paper + 0.08, 100) < TARGET


@pytest.mark.parametrize("name", ITERATED)
def test_the_receiver_block_demaps_again(name):
    fails, works = ITERATED[name]
    assert ber(name, fails, 3) > TARGET > ber(name, works, 20)


@pytest.mark.parametrize(("name", "paper_db"), [("tdhq-92-hybrid", 32.96), ("tdhq-92-gray", 33.81)])
def test_tdhq_meets_the_paper(name, paper_db):
    assert (
        ber(name, paper_db - 0.25, mode="paper") > TARGET > ber(name, paper_db + 0.15, mode="paper")
    )


@pytest.mark.parametrize("name", ["leech-144-hybrid", "e8-24-gray", "qam-64-hybrid"])
def test_estimating_the_noise_costs_nothing_to_speak_of(name):
    assert ber(name, MODEL[name][1] + 0.07, estimate=True) < TARGET


def test_a_trellis_with_gray_labels_works_with_bicm():
    assert ber("trellis-12-gray", 33.0, 3) > TARGET > ber("trellis-12-gray", 34.2, 10)
