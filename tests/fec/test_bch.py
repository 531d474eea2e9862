# SPDX-License-Identifier: GPL-3.0-or-later
"""The BCH code of the reliable schemes."""

import numpy as np
import pytest
from flow import random_bits, through
from hypothesis import given
from hypothesis import strategies as st

from gnuradio import dtv, voronoi


def test_it_encodes_as_gnu_radios_dvb_s2_block_does():
    code = voronoi.bch_code(25920, 12)
    information = random_bits(code.information_bits)
    stock = dtv.dvb_bch_bb(dtv.STANDARD_DVBS2, dtv.FECFRAME_NORMAL, dtv.C2_5)
    assert np.array_equal(code.encode(information), through(information, stock))


@given(st.sampled_from([(65535, 4), (64800, 32), (1201, 64), (64512, 128), (17, 1)]), st.data())
def test_it_corrects_up_to_its_design_distance(shape, data):
    length, correctable = shape
    code = voronoi.bch_code(length, correctable)
    word = code.encode(random_bits(code.information_bits))
    count = data.draw(st.sampled_from([0, 1, correctable // 2, correctable]))
    errors = data.draw(st.sets(st.integers(0, length - 1), min_size=count, max_size=count))
    llr = word - 0.5
    llr[list(errors)] *= -1
    _, decided, _, converged = code.decode(llr)
    assert converged.all() and np.array_equal(decided, word)


def test_it_reports_what_it_cannot_correct():
    code = voronoi.bch_code(16200, 8)
    llr = code.encode(random_bits(code.information_bits)) - 0.5
    llr[100:1000:100] *= -1
    _, decided, _, converged = code.decode(llr)
    assert not converged.any() and np.array_equal(decided, llr > 0)


@pytest.mark.parametrize("shape", [(65536, 4), (64, 4), (5000, 0), (5000, 129), (-1, 1)])
def test_impossible_codes_are_refused(shape):
    with pytest.raises(ValueError, match=r"BCH|negative"):
        voronoi.bch_code(*shape)
