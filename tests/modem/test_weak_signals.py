# SPDX-License-Identifier: GPL-3.0-or-later
"""The slow rungs on `hf`, in audio, below the noise and mistuned."""

import math

import numpy as np
import pytest
from modem_helpers import random_bytes
from weak_hf import heard, sound_of

from gnuradio import voronoi

PACKET = random_bytes(100)


def advised(bandwidth, snr_db):
    path = voronoi.profile("hf", bandwidth)
    scheme = path.fastest_scheme(snr_db + 10 * math.log10(3000 / bandwidth))
    return path, sound_of(PACKET, scheme, path)


@pytest.mark.parametrize(("bandwidth", "tries"), [(2400, 12), (1000, 4), (500, 4), (300, 4)])
def test_100_bytes_cross_the_poor_channel_at_minus_5_db_and_100_hz_aside(bandwidth, tries):
    path, sound = advised(bandwidth, -5)
    random = np.random.default_rng(bandwidth)
    got = [heard(sound, path, -5, random, 100 * (-1) ** turn) for turn in range(tries)]
    assert sum(bytes(data) == PACKET for pdus in got for _, data in pdus) >= tries - 1
    assert bandwidth < 2400 or len(sound) < 10 * 48_000


def test_a_weak_frame_is_found_by_its_closing_head_and_tells_its_snr():
    path, sound = advised(2400, -5)
    sound[: 2 * 48_000] = 0
    ((fields, data),) = heard(sound, path, -7.5, np.random.default_rng(0), 0, fades=False)
    assert bytes(data) == PACKET and fields["snr_db"] == pytest.approx(-6.5, abs=1)


def test_the_advice_ends_where_the_heads_are_lost():
    with pytest.raises(ValueError, match=r"needs -5\.5 dB"):
        voronoi.profile("hf").at(None).fastest_scheme(-6)
