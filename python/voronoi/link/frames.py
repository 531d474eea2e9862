# SPDX-License-Identifier: GPL-3.0-or-later
"""The link's frames, each one PDU of the modem. docs/link-format.md is the specification."""

import hmac
import math
import struct
from dataclasses import dataclass, replace
from typing import NamedTuple

VERSION = 2
HEARD_BITS = 64
NUMBERS = 1 << 32  # of frames. Places in a stream are sent modulo this
OPEN = b""  # the key of a link that anybody may join

_KIND = b"L" + bytes([VERSION])
_HEADER = struct.Struct(">2sBQIIQIh")
_HAS_TURN, _ASKS, _HAS_GREETING = 1, 2, 4
_PACE_SHIFT = 3
_TURN, _GREETING, _SEGMENT = struct.Struct(">HH"), struct.Struct(">QQ"), struct.Struct(">II")
_MAC_BYTES = 8
# Of a frame with nothing else. One byte more would not fit the modem's shortest, most robust block.
HEADER_BYTES = _HEADER.size + _MAC_BYTES
TURN_BYTES, GREETING_BYTES, SEGMENT_BYTES = _TURN.size, _GREETING.size, _SEGMENT.size
MAX_SEGMENTS = 64

_NO_SNR = -(1 << 15)
_NO_TIME = (1 << 16) - 1

_FIRST_HEADER, _FIRST_SEGMENT = struct.Struct(">2sQIIQQh"), struct.Struct(">QI")
_FIRST_TURN = struct.Struct(">2sBHH")

Segment = tuple[int, bytes]  # an offset in the sender's stream, and the bytes from there


@dataclass(frozen=True)
class Transmission:
    scheme: str
    pdu: bytes
    ends_burst: bool = False


class Turn(NamedTuple):
    """What each frame of a half-duplex link says. Times are in seconds."""

    asks: bool  # for an answer to this burst
    left: float  # that the sender stays on the air after this frame
    # From the end of the burst that it answers to the end of this frame, without the radios'
    # delays. None if the sender has heard nothing since its own last burst.
    elapsed: float | None
    pace: int = 0  # at which the answer begins, from 0 to 3: the higher, the slower


class Greeting(NamedTuple):
    nonce: int  # the sender's
    echo: int  # the nonce that it answers, or 0


@dataclass(frozen=True)
class Frame:
    session: int  # 0 if the sender has none
    number: int
    last_heard: int  # the number of the newest frame from the peer
    heard: int  # bit i is set if the frame i before that one came
    delivered: int  # how much of the peer's stream has come without a gap
    snr_db: float  # at which the sender hears the peer, or NaN if it does not
    segments: tuple[Segment, ...] = ()
    greeting: Greeting | None = None
    turn: Turn | None = None
    version: int = VERSION  # that it was read in

    @property
    def size(self) -> int:
        options = TURN_BYTES * bool(self.turn) + GREETING_BYTES * bool(self.greeting)
        return HEADER_BYTES + options + sum(SEGMENT_BYTES + len(data) for _, data in self.segments)

    def pack(self, key: bytes) -> bytes:
        flags, parts = 0, []
        if turn := self.turn:
            flags |= _HAS_TURN | _ASKS * turn.asks | turn.pace << _PACE_SHIFT
            elapsed = _NO_TIME if turn.elapsed is None else hundredths(turn.elapsed)
            parts.append(_TURN.pack(hundredths(turn.left), elapsed))
        if self.greeting:
            flags |= _HAS_GREETING
            parts.append(_GREETING.pack(*self.greeting))
        parts += [_SEGMENT.pack(at % NUMBERS, len(data)) + data for at, data in self.segments]
        snr = _NO_SNR if math.isnan(self.snr_db) else round(100 * self.snr_db)
        counts = self.number, self.last_heard, self.heard, self.delivered % NUMBERS
        body = b"".join([_HEADER.pack(_KIND, flags, self.session, *counts, snr), *parts])
        return body + _mac(body, key)


def hundredths(seconds: float) -> int:
    """As a field of two bytes holds them."""
    return min(math.ceil(100 * seconds), _NO_TIME - 1)


def _mac(body: bytes, key: bytes) -> bytes:
    return hmac.digest(key, body, "sha256")[:_MAC_BYTES]


def is_authentic(pdu: bytes, key: bytes) -> bool:
    return hmac.compare_digest(pdu[-_MAC_BYTES:], _mac(pdu[:-_MAC_BYTES], key))


def unpack(pdu: bytes) -> Frame | None:
    """Of any version, whoever made it. None for anything that is not a link's frame."""
    try:
        if pdu.startswith(_KIND):
            return _second_version(pdu[:-_MAC_BYTES])
        return _first_version(pdu)
    except struct.error:
        return None


def _second_version(body: bytes) -> Frame:
    _, flags, *fields = _HEADER.unpack_from(body)
    place, turn, greeting = _HEADER.size, None, None
    if flags & _HAS_TURN:
        turn = _turn(flags & _ASKS, *_TURN.unpack_from(body, place))
        turn = turn._replace(pace=flags >> _PACE_SHIFT & 3)
        place += TURN_BYTES
    if flags & _HAS_GREETING:
        greeting = Greeting(*_GREETING.unpack_from(body, place))
        place += GREETING_BYTES
    return replace(_frame(fields, body[place:], _SEGMENT), greeting=greeting, turn=turn)


def _first_version(pdu: bytes) -> Frame | None:
    turn = None
    if pdu.startswith(b"T\x01"):
        _, flags, *times = _FIRST_TURN.unpack_from(pdu)
        turn, pdu = _turn(flags & 1, *times), pdu[_FIRST_TURN.size :]
    if not pdu.startswith(b"L\x01"):
        return None
    _, *fields = _FIRST_HEADER.unpack_from(pdu)
    return replace(_frame(fields, pdu[_FIRST_HEADER.size :], _FIRST_SEGMENT), turn=turn, version=1)


def _turn(asks: int, left: int, elapsed: int) -> Turn:
    return Turn(bool(asks), left / 100, None if elapsed == _NO_TIME else elapsed / 100)


def _frame(fields: list[int], rest: bytes, prefix: struct.Struct) -> Frame:
    segments: list[Segment] = []
    place = 0
    while place + prefix.size < len(rest) and len(segments) < MAX_SEGMENTS:
        offset, size = prefix.unpack_from(rest, place)
        place += prefix.size + size
        segments.append((offset, rest[place - size : place]))
    if place != len(rest):
        raise struct.error("the segments do not fill the frame")
    session, number, last_heard, heard, delivered, snr = fields
    snr_db = math.nan if snr == _NO_SNR else snr / 100
    return Frame(session, number, last_heard, heard, delivered, snr_db, tuple(segments))
