# SPDX-License-Identifier: GPL-3.0-or-later
"""The wire format: rebuilt from docs/frame-format.md, and pinned."""

import zlib

import numpy as np
import pytest
from flow import split_mix, through, through_ports

from gnuradio import voronoi


def payload(scheme):
    return (np.arange(scheme.payload_bytes, dtype=np.int64) ** 2 // 7 % 256).astype(np.uint8)


def send(scheme):
    return through(payload(scheme), voronoi.transmitter(scheme, scramble=False), dtype=np.complex64)


def assert_sends(scheme, levels):
    points = scheme.constellation
    bits = np.hstack([level.reshape(scheme.frame_symbols, -1) for level in levels])
    x = points.encode(scheme.labeling.map(bits)) * np.sqrt(points.dimension / 2 / points.energy)
    np.testing.assert_allclose(send(scheme).view(np.float32), x.ravel(), atol=1e-6)


def test_the_offset():
    expected = [(r >> 11) / 2**53 - 0.5 for r, _ in zip(split_mix(0), range(24), strict=False)]
    assert voronoi.constellation("leech-72").offset.tolist() == expected


def test_a_bicm_frame():
    scheme = voronoi.scheme("e8-24-gray", frame="short")
    order = list(range(16200))
    for i, r in zip(range(16200, 1, -1), split_mix(16200), strict=False):
        j = (r >> 32) * i >> 32
        order[i - 1], order[j] = order[j], order[i - 1]
    assert_sends(scheme, [scheme.codes[0].encode(np.unpackbits(payload(scheme)))[order]])


def test_a_reliable_frame():
    scheme = voronoi.scheme("e8-32-reliable")
    data = payload(scheme).tobytes()
    bits = np.unpackbits(np.frombuffer(data + zlib.crc32(data).to_bytes(4, "big"), np.uint8))
    *coded, top = np.split(bits, np.cumsum([16200, 58320, 64800 - 64]))
    words = [code.encode(part) for code, part in zip(scheme.codes, coded, strict=False)]
    assert_sends(scheme, [*words, top])


CHECKSUMS = {
    "d4-9-hybrid": 0xB8907B03,
    "e8-24-gray": 0x8D266230,
    "e8-48-sp": 0xB7243309,
    "bw16-92-hybrid": 0x2686FA2C,
    "bw16-76-sp": 0x21D72ECE,
    "leech-72-hybrid": 0xBA48D318,
    "leech-144-reliable": 0xE2D9A346,
    "qam-256-sp": 0x5B4A63E2,
    "qam-2048-gray": 0x2523B49D,
    "tdhq-92-hybrid": 0xD7914A41,
    "trellis-6-reliable": 0x029E8436,
    "trellis-7-reliable": 0x644592F7,
    "trellis-12-hybrid": 0x93FB575A,
}


@pytest.mark.parametrize("name", CHECKSUMS)
def test_a_full_frame_that_is_not_scrambled_is_that_of_version_1(name):
    assert zlib.crc32(send(voronoi.scheme(name))) == CHECKSUMS[name]


def information_of(scheme, data):
    """The bytes whose bits the splitter gives, with the scrambler undone."""
    levels = [np.uint8] * len(scheme.active_levels)
    sent = np.packbits(np.hstack(through_ports(voronoi.level_splitter(scheme), [data], levels)))
    mask = b"".join(r.to_bytes(8, "little") for r, _ in zip(split_mix(2), sent[::8], strict=False))
    return (sent ^ np.frombuffer(mask, np.uint8)[: len(sent)]).tobytes()


@pytest.mark.parametrize("lacking", [0, 1, 100])
def test_padding_with_a_check(lacking):
    scheme = voronoi.scheme("ladder-5.39-2048")
    data = payload(scheme)[lacking:]
    filled = data.tobytes() + b"\x80".ljust(lacking, b"\0")[:lacking]
    check = zlib.crc32(filled) ^ (0xFFFFFFFF if lacking else 0)
    assert information_of(scheme, data) == filled + check.to_bytes(4, "big")


@pytest.mark.parametrize(("lacking", "copies"), [(0, 0), (16, 1), (50, 3), (1000, 32)])
def test_padding_without_a_check(lacking, copies):
    scheme = voronoi.scheme("e8-24-hybrid", frame="short")
    data = payload(scheme)[lacking:]
    numbers = zip(split_mix(len(data)), range(12), strict=False)
    record = len(data).to_bytes(4, "big") + bytes(r >> 56 for r, _ in numbers)
    assert information_of(scheme, data) == data.tobytes() + (copies * record).rjust(lacking, b"\0")
