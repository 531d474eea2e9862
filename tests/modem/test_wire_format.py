# SPDX-License-Identifier: GPL-3.0-or-later
"""modem_tx against the format's page, and the page's test vectors."""

import itertools
import re
import zlib
from pathlib import Path

import numpy as np
import pytest
import wire_format
from flow import split_mix
from modem_helpers import QUICK, Reception, byte_source, low_peak, modulate, random_bytes, run
from reference_frames import reference_frame, reference_symbols

from gnuradio import blocks, voronoi
from gnuradio.voronoi._native import possible_scheme_names
from gnuradio.voronoi.modem.scheme_ids import scheme_id, schemes_by_id
from gnuradio.voronoi.transfer.chunks import Manifest, pack_chunk, without_padding
from gnuradio.voronoi.transfer.erasure import parity_of

PAGE = Path(__file__).parents[2] / "docs" / "modem-format.md"


def test_the_page_lists_these_vectors():
    header = wire_format.header("trellis-7-reliable", 7, 1000, 32400)
    chunk = pack_chunk(Manifest(3, bytes(range(32)), 4), 0, b"abc")
    assert re.findall(r"`([0-9a-f]+)` \|", PAGE.read_text()) == [
        np.packbits(wire_format.preamble() < 0).tobytes().hex(),
        "".join(map(str, wire_format.pilot_pairs(32))),
        wire_format.scramble(bytes(16), 0).hex(),
        wire_format.scramble(bytes(16), 7).hex(),
        header.hex(),
        "".join(map(str, wire_format.header_pairs(header)[:32])),
        wire_format.header(
            "ladder-5.37", 7, 1000, 32256, 2, wire_format.flags(128, True, True)
        ).hex(),
        wire_format.header("fading-6.27", 2 << 24 | 29 << 16 | 7, 3000057, 127949, 3, 2).hex(),
        wire_format.with_burst_parity(b"abc", 7)[3:].hex(),
        wire_format.joined([b"0123456789abcdef", b"x"], 16).hex(),
        chunk.hex(),
        pack_chunk(Manifest(7, bytes(range(32)), 4, 1), 2, parity_of([b"abcd", b"efg\0"], 2)).hex(),
        without_padding(pack_chunk(Manifest(23, bytes(range(32)), 20), 1, b"abc")).hex(),
        pack_chunk(Manifest(3, bytes(32), 3), 0, b"abc").hex(),
    ]


def test_direct_follows_the_page():
    name = "ladder-4.36"
    data = random_bytes(voronoi.modem_tx(name, frame_symbols=1, allow_errors=True).frame_bytes)
    expected = wire_format.shape_direct(reference_symbols(name, 0, data, 2, 128, 29, guard=72))
    samples = 10 * modulate(data, name, backoff_db=20, tail=0, frame_symbols=1, profile="direct")
    np.testing.assert_allclose(samples, expected, atol=0.01)
    row = re.search(r"samples 200 to 207 .*\| (.*) \|", PAGE.read_text())[1]
    pinned = [float(text) for text in row.replace("\N{MINUS SIGN}", "-").split(",")]
    np.testing.assert_allclose(samples[200:208], pinned, atol=0.002)


@pytest.mark.parametrize(
    ("name", "sps"),
    [("trellis-7-reliable", 2), ("e8-24-gray-uncoded", 5), ("qam-64-gray", 3), ("e8-48-sp", 2)],
)
def test_version_1_from_the_page_is_read(name, sps):
    data = random_bytes(voronoi.scheme(name).payload_bytes + 100)
    assert Reception(reference_frame(name, 0, data, sps) / 10, sps=sps).data == data


@pytest.mark.parametrize(
    ("name", "period", "correctable"),
    [
        ("ladder-4.36", 128, 29),
        ("ladder-1.20", 32, 0),
        ("ladder-2.28", 64, 0),
        ("e8-24-hybrid", 128, 0),
    ],
)
def test_low_peak_follows_the_page(name, period, correctable):
    data = random_bytes(voronoi.scheme(name).payload_bytes + 101)
    expected = reference_frame(name, 0, data, 2, 2, period, correctable)
    np.testing.assert_allclose(
        10 * modulate(data, name, backoff_db=20, tail=0, **low_peak()), expected, atol=0.01
    )


def test_a_span_follows_the_page():
    name, data = "fading-2.03-8192", random_bytes(4000)
    scrambled = wire_format.scramble(data.ljust(2 * voronoi.scheme(name).payload_bytes, b"\0"), 0)
    symbols = np.append(voronoi.scheme(name).encode(scrambled, scramble=False), [0, 0])
    frames = [
        wire_format.frame_symbols(
            wire_format.header(name, place << 24 | 2 << 16 | place, 4000, 5462, 3, 2),
            symbols[place::3],
        )
        for place in range(3)
    ]
    settings = {"spread": True, "frame_symbols": 6000, "pilot_period": 32, "tail": 0}
    samples = 10 * modulate(data, name, backoff_db=20, **settings, **low_peak())
    expected = np.concatenate([wire_format.shape(frame, 2) for frame in frames])
    np.testing.assert_allclose(samples, expected, atol=0.01)
    assert Reception(expected / 10).data == data


def test_packets_that_are_built_from_the_page_come_out():
    packets = [random_bytes(size, size) for size in (1, 9000, 3, 1500, 40)]
    name = voronoi.ladder(8192)[14].name
    received = Reception(reference_frame(name, 5, packets, 2, 2, 16, 7, packets=True))
    assert [data.tobytes() for _, data in received.pdus] == packets


def test_the_two_versions_may_follow_each_other():
    samples = [reference_frame(QUICK, 0, bytes([version]), 2, version) for version in (1, 2, 1)]
    assert Reception(np.concatenate(samples)).data == b"\1\2\1"


def test_frame_numbers_wrap_and_gaps_count_as_missed():
    numbers = [2**32 - 2, 2**32 - 1, 0, 3, 0]
    received = Reception(np.concatenate([reference_frame(QUICK, n, b"hi") for n in numbers]))
    assert (received.numbers, received.data) == (numbers, b"hi" * 5)
    assert received.status.frames_missed == 2


def test_another_version_is_named_and_not_delivered():
    received = Reception(reference_frame(QUICK, 0, b"hi", version=4))
    assert (received.data, received.status.state) == (b"", "unknown version")
    assert "version 4" in received.status.text


def test_every_name_has_an_id_of_its_own():
    names = set(possible_scheme_names())
    assert len({zlib.crc32(name.encode()) for name in names}) == len(names)
    assert set(voronoi.scheme_names()) <= names


def test_the_id_of_a_changed_scheme_is_that_of_its_signal():
    short = voronoi.scheme("qam-64-hybrid", frame="short", code_rates="1/2")
    payload = [value >> 56 for value in itertools.islice(split_mix(0), short.payload_bytes)]
    sink = blocks.vector_sink_c()
    run(byte_source(payload), voronoi.transmitter(short, scramble=False), sink)
    assert scheme_id(short) == zlib.crc32(np.array(sink.data(), "<c8").tobytes())
    assert zlib.crc32(b"qam-64-hybrid 8100 4950 16200 7200 1 1") in schemes_by_id([short])


@pytest.mark.parametrize("name", ["trellis-7-reliable", "bw16-92-gray", "e8-24-gray-uncoded"])
@pytest.mark.parametrize("frame", ["normal", "short"])
def test_framing_costs_little(name, frame):
    scheme = voronoi.scheme(name, frame=frame)
    modem = voronoi.modem_tx(scheme, allow_errors=True, **low_peak())
    assert 1 < modem.frame_samples / 2 / (8 * modem.frame_bytes / scheme.rate) < 1.019
