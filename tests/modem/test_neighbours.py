# SPDX-License-Identifier: GPL-3.0-or-later
"""A station outside our band costs nothing that a band-pass filter would save."""

import numpy as np
import pytest
from faults import LEVEL, advised_db, air, clicks, db, sent, turn
from modem_helpers import Reception
from neighbours import beside_a_neighbour
from random_faults import keyed


def snrs(received):
    return {pdu["frame_number"]: pdu["snr_db"] for pdu, _ in received.pdus}


@pytest.mark.parametrize("seed", range(12))
def test_every_frame_that_a_filter_would_save_arrives_at_the_same_snr(seed):
    plain, filtered = map(snrs, beside_a_neighbour(seed))
    assert filtered.keys() <= plain.keys()
    assert all(plain[number] > snr_db - 0.25 for number, snr_db in filtered.items())


@pytest.mark.parametrize(("sps", "distance"), [(2, 0.7), (2, -0.95), (4, 1.25), (8, -2.2)])
def test_the_fastest_rungs_arrive_beside_bursts_30_db_stronger(sps, distance):
    data, x = sent("ladder-11.52", sps)
    other = turn(db(30), distance / sps * np.arange(len(x)))
    other *= keyed(len(x), 3000 * sps, 7000 * sps, 300 * sps, np.random.default_rng(0))
    y = air(x, advised_db("ladder-11.52") + 1, 0, sps=sps)
    assert Reception(LEVEL * (y + other), sps=sps).data == data


def test_clicks_are_still_mended_beside_a_steady_neighbour():
    data, x = sent("ladder-8.23", 4)
    y = air(x, 28, sps=4) + turn(db(10), 1.3 / 4 * np.arange(len(x)))
    assert Reception(LEVEL * clicks(y, 22, symbols=1500), sps=4).data == data
