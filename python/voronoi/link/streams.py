# SPDX-License-Identifier: GPL-3.0-or-later
"""Each direction is one stream of bytes, so a lost frame can go again in frames of any size."""

import binascii
import heapq
import struct
from collections import deque

from .frames import HEARD_BITS, MAX_SEGMENTS, NUMBERS, SEGMENT_BYTES, Frame, Segment

MAX_PACKET_BYTES = 65_535
# What may be under way, and what a receiver holds behind a gap: a third of a second at 100 Mbit/s.
WINDOW_BYTES = 1 << 22
_MAX_HELD_SEGMENTS = 1 << 13
_MAX_FRAMES_UNDER_WAY = 1 << 12

_PREFIX = struct.Struct(">HH")  # a packet's length and CRC


def _place_near(known: int, sent: int) -> int:
    """A frame has only the low bits of a place in a stream."""
    return known + (sent - known + NUMBERS // 2) % NUMBERS - NUMBERS // 2


class BrokenStream(Exception):
    """The peer's stream holds something that is not a packet."""


class OutgoingStream:
    def __init__(self) -> None:
        self.number = 0  # of the last frame
        self.delivered = 0
        self.confirmed = 0  # the bytes of all frames that came, also behind a gap
        self._bytes = bytearray()  # from `delivered` on
        self._sent = 0  # where the bytes begin that have never been sent
        self._packet_ends: deque[int] = deque()  # beyond `delivered`
        self._lost: deque[range] = deque()
        self._under_way: deque[tuple[int, list[range]]] = deque()

    @property
    def unsent_bytes(self) -> int:
        return self.delivered + len(self._bytes) - self._sent

    @property
    def undelivered_packets(self) -> int:
        return len(self._packet_ends)

    @property
    def is_waiting(self) -> bool:
        """For word of what it has sent."""
        return self._sent > self.delivered

    @property
    def has_news(self) -> bool:
        has_room = len(self._under_way) < _MAX_FRAMES_UNDER_WAY
        return has_room and bool(self._lost or self._sendable())

    def pending_bytes(self, more_packets: int) -> int:
        """What frames need for all that is unsent or lost, and to mark so many further packets."""
        fresh = self.unsent_bytes + more_packets * _PREFIX.size
        return sum(SEGMENT_BYTES + size for size in [fresh, *map(len, self._lost)] if size)

    def _sendable(self) -> range:
        return range(self._sent, self.delivered + min(len(self._bytes), WINDOW_BYTES))

    def write(self, packet: bytes) -> None:
        self._bytes += _PREFIX.pack(len(packet), binascii.crc_hqx(packet, 0)) + packet
        self._packet_ends.append(self.delivered + len(self._bytes))

    def next_frame(self, room: int) -> tuple[Segment, ...]:
        """Numbers a frame, and fills up to `room` bytes of it, first with what was lost."""
        self.number += 1
        spans: list[range] = []
        while room > SEGMENT_BYTES and len(spans) < MAX_SEGMENTS and self.has_news:
            if self._lost:
                whole = self._lost.popleft()
                whole = range(max(whole.start, self.delivered), whole.stop)
                span = whole[: room - SEGMENT_BYTES]
                self._lost.extendleft(filter(None, [whole[len(span) :]]))
            else:
                span = self._sendable()[: room - SEGMENT_BYTES]
                self._sent = span.stop
            if span:
                spans.append(span)
                room -= SEGMENT_BYTES + len(span)
        if spans:
            self._under_way.append((self.number, spans))
        base = self.delivered
        return tuple((s.start, bytes(self._bytes[s.start - base : s.stop - base])) for s in spans)

    def is_overrated_by(self, frame: Frame) -> bool:
        """Whether the peer claims to have heard what was never sent."""
        delivered = _place_near(self.delivered, frame.delivered)
        return delivered > self._sent or frame.last_heard > self.number

    def acknowledge(self, frame: Frame) -> tuple[int, int]:
        """Returns how many frames with data have turned out to be delivered, and lost.

        The air keeps frames in order, so one is lost as soon as a later one has come.
        """
        delivered = max(_place_near(self.delivered, frame.delivered), self.delivered)
        del self._bytes[: delivered - self.delivered]
        self.delivered = delivered
        while self._packet_ends and self._packet_ends[0] <= delivered:
            self._packet_ends.popleft()
        came = lost = 0
        while self._under_way and (age := frame.last_heard - self._under_way[0][0]) >= 0:
            _, spans = self._under_way.popleft()
            if frame.heard >> min(age, HEARD_BITS) & 1 or all(
                s.stop <= self.delivered for s in spans
            ):
                came += 1
                self.confirmed += sum(map(len, spans))
            else:
                self._lost.extend(spans)
                lost += 1
        return came, lost


class IncomingStream:
    def __init__(self) -> None:
        self.delivered = 0
        self.last_heard = 0
        self.heard = 0
        self._held: list[Segment] = []  # a heap
        self._held_bytes = 0
        self._rest = bytearray()  # of a packet that is not whole yet

    def take(self, frame: Frame) -> list[bytes]:
        """The packets that a new frame completes. One that does not fit is not acknowledged."""
        step = min(frame.number - self.last_heard, HEARD_BITS)
        self.heard, self.last_heard = (self.heard << step) % (1 << HEARD_BITS), frame.number
        for offset, data in frame.segments:
            if not self._hold(_place_near(self.delivered, offset), data):
                return self._packets()
            while self._held and self._held[0][0] <= self.delivered:
                offset, data = heapq.heappop(self._held)
                self._held_bytes -= len(data)
                news = data[self.delivered - offset :]
                self._rest += news
                self.delivered += len(news)
        self.heard |= 1
        return self._packets()

    def _hold(self, offset: int, data: bytes) -> bool:
        is_full = len(self._held) >= _MAX_HELD_SEGMENTS or self._held_bytes > WINDOW_BYTES
        if offset + len(data) > self.delivered + WINDOW_BYTES or (
            is_full and offset > self.delivered
        ):
            return False
        heapq.heappush(self._held, (offset, data))
        self._held_bytes += len(data)
        return True

    def _packets(self) -> list[bytes]:
        packets = []
        while len(self._rest) >= _PREFIX.size:
            size, crc = _PREFIX.unpack_from(self._rest)
            if len(self._rest) < _PREFIX.size + size:
                break
            packets.append(bytes(self._rest[_PREFIX.size : _PREFIX.size + size]))
            del self._rest[: _PREFIX.size + size]
            if size == 0 or binascii.crc_hqx(packets[-1], 0) != crc:
                raise BrokenStream
        return packets
