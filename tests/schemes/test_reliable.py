# SPDX-License-Identifier: GPL-3.0-or-later
"""Reliable schemes: their checks, tags and totals."""

import re
from pathlib import Path

import numpy as np
import pytest
from flow import count_errors, random_bytes, run, sink, source, through

import pmt
from gnuradio import blocks, gr, voronoi
from gnuradio.voronoi.schemes.advice import working_snr_db
from gnuradio.voronoi.schemes.catalog import RELIABLE_SCHEMES


def receive(scheme, start, *stages):
    """The frames, their tags by key, and the last totals."""
    graph, end, messages = gr.top_block(), sink(np.uint8), blocks.message_debug()
    receiver = voronoi.receiver(scheme)
    graph.connect(source(start), *stages, receiver, end)
    graph.msg_connect(receiver, "stats", messages, "store")
    run(graph)
    tags = {}
    for tag in end.tags():
        assert tag.offset == scheme.payload_bytes * len(tags.setdefault(str(tag.key), []))
        tags[str(tag.key)].append(pmt.to_python(tag.value))
    totals = pmt.to_python(messages.get_message(messages.num_messages() - 1))
    return np.reshape(end.data(), (-1, scheme.payload_bytes)), tags, totals


@pytest.mark.parametrize("bits", [7, 9, 12])
def test_error_free_within_a_decibel_of_shannon(bits):
    scheme = voronoi.scheme(f"trellis-{bits}-reliable")
    assert scheme.rate >= bits - 1.75
    snr_db = 10 * np.log10(2**scheme.rate - 1) + 0.85
    counter = count_errors(
        scheme, 100, voronoi.awgn_channel(snr_db, seed=0), voronoi.receiver(scheme)
    )
    assert counter.counts().bit_errors == 0


@pytest.mark.parametrize("name", RELIABLE_SCHEMES)
def test_the_advised_snr_works_and_is_not_wasteful(name):
    scheme = voronoi.scheme(name)
    for margin, frames, lost in ((0, 12, 0), (-0.6, 2, 2)):
        channel = voronoi.awgn_channel(working_snr_db(scheme) + margin, seed=0)
        counter = count_errors(scheme, frames, channel, voronoi.receiver(scheme))
        assert counter.counts().frame_errors == lost


def test_exactly_the_right_frames_are_tagged_good_in_the_waterfall():
    scheme = voronoi.scheme("trellis-7-reliable")
    data = random_bytes(30 * scheme.payload_bytes)
    frames, tags, totals = receive(
        scheme, data, voronoi.transmitter(scheme), voronoi.awgn_channel(16.49, seed=0)
    )
    right = np.all(frames == data.reshape(30, -1), axis=1)
    assert tags["frame_good"] == right.tolist() and 0 < right.sum() < 30
    assert np.all(np.abs(np.array(tags["snr_db"])[right] - 16.49) < 0.15)
    assert np.all(np.abs(np.array(tags["snr_db"]) - 16.49) < 0.5)
    assert min(tags["iterations"]) > 20
    assert (totals["frames"], totals["good_frames"]) == (30, right.sum())
    assert totals["bad_frames"] == 30 - right.sum()


@pytest.mark.parametrize("name", ["trellis-6-reliable", "leech-72-reliable", "e8-48-reliable"])
def test_the_outer_code_mends_errors_above_the_ldpc_levels(name):
    scheme = voronoi.scheme(name)
    data = random_bytes(scheme.payload_bytes)
    samples = through(data, voronoi.transmitter(scheme), dtype=np.complex64)
    samples[[1000, 20000]] += 2.6 * scheme.constellation.scale
    frames, tags, _ = receive(scheme, samples)
    assert np.array_equal(frames[0], data) and tags["frame_good"] == [True]


def test_the_check_catches_what_no_code_sees():
    scheme = voronoi.scheme("trellis-12-reliable")
    samples = through(
        random_bytes(2 * scheme.payload_bytes), voronoi.transmitter(scheme), dtype=np.complex64
    )
    samples[5] += 8 * scheme.constellation.scale
    _, tags, _ = receive(
        scheme, np.concatenate([samples, np.zeros(scheme.frame_samples, np.complex64)])
    )
    assert tags["converged"][:2] == [True, True] and tags["frame_good"] == [False, True, False]


def test_no_scheme_is_advised_below_the_snr_that_was_shown_for_it():
    page = (Path(__file__).parents[2] / "docs/results.md").read_text()
    rows = re.findall(r"^\| (\S+-reliable) \| \S+ \| (\S+) \|.* (\S+) \| 0 \|$", page, re.M)
    assert {name for name, _, _ in rows} == set(RELIABLE_SCHEMES)
    for name, snr_db, bound in rows:
        assert float(bound) <= 1e-3 and working_snr_db(voronoi.scheme(name)) >= float(snr_db)
