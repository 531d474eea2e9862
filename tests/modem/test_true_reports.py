# SPDX-License-Identifier: GPL-3.0-or-later
"""The modem delivers nothing false, and its reports are right or say that they are not known."""

import subprocess
import sys
import zlib

import numpy as np
import pytest
from modem_helpers import QUICK, Reception, low_peak, modulate, random_bytes, with_noise

from gnuradio import voronoi
from gnuradio.voronoi.modem.scheme_ids import scheme_id

DATA = random_bytes(3000)


@pytest.mark.parametrize(
    ("name", "snr_db"),
    [
        ("leech-144-hybrid", 20),
        ("qam-4096-hybrid", 12),
        ("trellis-12-hybrid", 25),
        ("e8-48-sp", 20),
        ("e8-48-gray", 15),
        ("e8-48-gray-uncoded", 25),
    ],
)
def test_far_below_the_threshold_nothing_is_delivered(name, snr_db):
    received = Reception(with_noise(modulate(DATA, name), snr_db))
    assert (received.data, received.status.state) == (b"", "low SNR")
    assert received.status.snr_db == pytest.approx(snr_db, abs=0.7)


def e8_with(**options):
    return voronoi.scheme("e8-24-hybrid", **options)


def test_options_change_the_id_exactly_if_they_change_the_samples():
    plain = e8_with()
    same = [
        e8_with(iterations=9, arithmetic="float", ball_radius2=3),
        e8_with(code_rates=("2/3", 1), planes=1, offset=plain.constellation.offset),
        e8_with(codes=[voronoi.dvbs2_code("2/3")]),
    ]
    assert {scheme_id(scheme) for scheme in (plain, *same)} == {zlib.crc32(b"e8-24-hybrid")}
    code = voronoi.dvbs2_code("2/3")
    others = [
        e8_with(offset=[0.1] * 8),
        e8_with(offset=[0.1] * 7 + [0.2]),
        e8_with(frame="short"),
        voronoi.Scheme(plain.labeling, [code], check=True, name=plain.name),
        *(voronoi.scheme("trellis-8-hybrid", states=states) for states in (16, 64, 256)),
    ]
    assert len({scheme_id(scheme) for scheme in (plain, *others)}) == 1 + len(others)


def test_a_receiver_tells_trellises_of_one_name_apart():
    few, many = (voronoi.scheme("trellis-8-hybrid", states=states) for states in (16, 1024))
    samples = modulate(DATA, few, **low_peak())
    assert Reception(samples, schemes=[many]).status.state == "unknown scheme"
    assert Reception(samples, schemes=[many, few]).data == DATA


def test_a_default_that_is_spelled_out_is_learned_from_the_header():
    assert Reception(modulate(DATA, voronoi.scheme("trellis-7-reliable", states=256))).data == DATA


@pytest.mark.parametrize("true_db", [-12, -7, -3, 0, 10, 40, 60, 100])
def test_the_snr_is_right_or_a_stated_bound(true_db):
    reports = Reception(with_noise(modulate(random_bytes(40_000)), true_db)).reports
    said = np.array([report["snr_db"] for report in reports])
    assert len(said) >= (2 if true_db >= 0 else 1)
    if true_db >= 0:
        np.testing.assert_allclose(said, min(true_db, 45), atol=0.7)
    elif true_db < -8:
        assert np.isnan(said).all()
    else:
        assert np.all(np.isnan(said) | (np.abs(said - true_db) <= 1.5))


DROP_RUNNING_FLOWGRAPHS = f"""
import time
from gnuradio import blocks, gr, voronoi
for turn in range(20):
    graph = gr.top_block()
    graph.connect(blocks.null_source(1), voronoi.modem_tx("{QUICK}"), voronoi.modem_rx())
    graph.start()
    deadline = time.perf_counter() + 0.002 * turn
    while time.perf_counter() < deadline:
        pass
    del graph
"""


def test_dropping_a_running_flowgraph_does_not_hang():
    assert (
        subprocess.run([sys.executable, "-c", DROP_RUNNING_FLOWGRAPHS], timeout=100).returncode == 0
    )
