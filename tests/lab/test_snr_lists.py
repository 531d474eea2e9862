# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gnuradio.voronoi import lab


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("17:17.3:0.1", [17, 17.1, 17.2, 17.3]),
        ("17,17.5", [17, 17.5]),
        ("17, 17.5 dB, 17.0", [17, 17.5]),
        ("-2", [-2]),
        ("\N{MINUS SIGN}2DB", [-2]),
        ("-1 : 0dB : .5dB", [-1, -0.5, 0]),
        ("1:3,1e1", [1, 2, 3, 10]),
        ("5:5:1", [5]),
        (17, [17]),
        (np.arange(0.1, 0.35, 0.1), [0.1, 0.2, 0.3]),
    ],
)
def test_lists_as_people_type_them(given, expected):
    assert lab.parse_snrs(given) == expected


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ("", "empty"),
        (" , ", "empty"),
        ([], "empty"),
        ("18:17:0.1", "reversed"),
        ("17:0.1:18", "reversed"),
        ("1:2:18", "passes its end"),
        ("17:18:0", "step"),
        ("17:18:-1", "step"),
        ("0:100:0.00001", "at most 1000"),
        (range(10**12), "at most 1000"),
        ("0:1e999", "200"),
        ("500", "200"),
        ("nan", "not an SNR"),
        ([float("nan")], "200"),
        ("17::18", "not an SNR"),
        ("1:2:3:4", "not an SNR"),
        ("17-18", "not an SNR"),
    ],
)
def test_bad_lists_name_their_fault(given, cause):
    with pytest.raises(ValueError, match=cause):
        lab.parse_snrs(given)


@given(st.integers(-3000, 5000), st.integers(1, 50), st.integers(1, 200))
def test_a_range_reaches_its_end_exactly(start, step, steps):
    snrs = lab.parse_snrs(f"{start / 100}:{(start + steps * step) / 100}:{step / 100}")
    assert snrs == [(start + index * step) / 100 for index in range(steps + 1)]
