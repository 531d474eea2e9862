# SPDX-License-Identifier: GPL-3.0-or-later
"""The link's frames, each one PDU of the modem. docs/link-format.md is the specification."""

import math
import struct
from dataclasses import dataclass
from typing import NamedTuple

VERSION = 1
HEARD_BITS = 64

_TAG = b"L" + bytes([VERSION])
_HEADER = struct.Struct(">2sIIIIQQh")
_SEGMENT = struct.Struct(">QI")
HEADER_BYTES = _HEADER.size
SEGMENT_BYTES = _SEGMENT.size
MAX_SEGMENTS = 64

_NO_SNR = -(1 << 15)

_TURN_TAG = b"T\x01"
_TURN = struct.Struct(">2sBHH")
TURN_BYTES = _TURN.size
_NO_TIME = (1 << 16) - 1

Segment = tuple[int, bytes]  # an offset in the sender's stream, and the bytes from there


@dataclass(frozen=True)
class Transmission:
    scheme: str
    pdu: bytes
    ends_burst: bool = False


@dataclass(frozen=True)
class Frame:
    sender: int  # a random id, new with each session
    peer: int  # the id that the sender last heard, or 0
    number: int
    last_heard: int  # the number of the newest frame from the peer
    heard: int  # bit i is set if the frame i before that one came
    delivered: int  # how much of the peer's stream has come without a gap
    snr_db: float  # at which the sender hears the peer, or NaN if it does not
    segments: tuple[Segment, ...] = ()

    def pack(self) -> bytes:
        snr = _NO_SNR if math.isnan(self.snr_db) else round(100 * self.snr_db)
        fields = (
            self.sender,
            self.peer,
            self.number,
            self.last_heard,
            self.heard,
            self.delivered,
            snr,
        )
        parts = [_SEGMENT.pack(offset, len(data)) + data for offset, data in self.segments]
        return b"".join([_HEADER.pack(_TAG, *fields), *parts])


def unpack(pdu: bytes) -> Frame | None:
    """None for anything that is not such a frame."""
    if len(pdu) < HEADER_BYTES or not pdu.startswith(_TAG):
        return None
    _, sender, peer, number, last_heard, heard, delivered, snr = _HEADER.unpack_from(pdu)
    segments: list[Segment] = []
    place = HEADER_BYTES
    while place + SEGMENT_BYTES < len(pdu) and len(segments) < MAX_SEGMENTS:
        offset, size = _SEGMENT.unpack_from(pdu, place)
        place += SEGMENT_BYTES + size
        segments.append((offset, pdu[place - size : place]))
    if place != len(pdu) or sender == 0:
        return None
    snr_db = math.nan if snr == _NO_SNR else snr / 100
    return Frame(sender, peer, number, last_heard, heard, delivered, snr_db, tuple(segments))


def hundredths(seconds: float) -> int:
    """As a field of two bytes holds them."""
    return min(math.ceil(100 * seconds), _NO_TIME - 1)


class Turn(NamedTuple):
    """What goes before a frame on a half-duplex link. Times are in seconds."""

    asks: bool  # for an answer to this burst
    left: float  # that the sender stays on the air after this frame
    # From the end of the burst that it answers to the end of this frame, without the radios'
    # delays. None if the sender has heard nothing since its own last burst.
    elapsed: float | None

    def pack(self) -> bytes:
        elapsed = _NO_TIME if self.elapsed is None else hundredths(self.elapsed)
        return _TURN.pack(_TURN_TAG, self.asks, hundredths(self.left), elapsed)


def unpack_turn(pdu: bytes) -> tuple[Turn, Frame] | None:
    """None for anything that is not a half-duplex link's frame."""
    if not (pdu.startswith(_TURN_TAG) and (frame := unpack(pdu[TURN_BYTES:]))):
        return None
    _, flags, left, elapsed = _TURN.unpack_from(pdu)
    return Turn(bool(flags & 1), left / 100, None if elapsed == _NO_TIME else elapsed / 100), frame
