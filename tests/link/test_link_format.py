# SPDX-License-Identifier: GPL-3.0-or-later
"""The test vectors of docs/link-format.md, whose last eight bytes were computed with OpenSSL."""

import math
import re
from pathlib import Path

import pytest

from gnuradio.voronoi.link import frames
from gnuradio.voronoi.link.frames import Frame, Greeting, Turn
from gnuradio.voronoi.link.streams import OutgoingStream
from gnuradio.voronoi.modem.profiles import Profile, signal_of

KEY = bytes(range(32))
PAGE = (Path(__file__).parents[2] / "docs/link-format.md").read_text()
VECTORS = [bytes.fromhex(line) for line in re.findall(r"^4c02 .*", PAGE, re.MULTILINE)]

DATA = Frame(0x0102030405060708, 3, 2, 3, 16, 20.0, ((32, b"\0\3\x9d\xd6abc"),))
CALL = Frame(0, 1, 0, 0, 0, math.nan, (), Greeting(0x1122334455667788, 0), Turn(True, 2.575, None))


@pytest.mark.parametrize(("index", "frame", "key"), [(0, DATA, KEY), (1, CALL, frames.OPEN)])
def test_frames_are_written_and_read_as_specified(index, frame, key):
    pdu = VECTORS[index]
    assert frame.pack(key) == frames.unpack(pdu).pack(key) == pdu and frame.size == len(pdu)
    assert frames.is_authentic(pdu, key) and not frames.is_authentic(pdu, b"other")


def test_a_packet_has_its_length_and_crc_before_it():
    stream = OutgoingStream()
    stream.write(b"abc")
    assert stream.next_frame(100)[0][1] == DATA.segments[0][1]


def test_a_frame_with_no_data_takes_no_more_air_than_in_version_1():
    def symbols(size):
        return signal_of(Profile("direct")).pdu_symbols("ladder-1.07", size)

    assert symbols(frames.HEADER_BYTES) == symbols(36) and symbols(CALL.size) == symbols(43)
