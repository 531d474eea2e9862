# SPDX-License-Identifier: GPL-3.0-or-later
"""What a TNC sends and when, with no thread, clock or flowgraph of its own."""

import math
import random
import secrets
import struct
from collections import Counter, deque
from collections.abc import Hashable
from dataclasses import dataclass

from ...common.notes import note
from ...modem.profiles import DEFAULT, ProfileLike
from ..air_time import AirTime
from ..frames import Transmission, hundredths
from ..shared_air import LONGEST_BURST_SECONDS, SharedAir, Transmitter
from .framing import MAX_FRAME_BYTES, Command

_TAG = b"K\x01"
_HEADER = struct.Struct(">2sIH")  # with the sender's id, and how long it stays on the air
_LENGTH = struct.Struct(">H")
_MOST_PACKETS = 1024  # in one PDU

MOST_WAITING_FRAMES, MOST_WAITING_SECONDS = 16_384, 20.0
_UNIT_SECONDS = 0.01  # of KISS's times
# A burst whose first frame would take this many of the shortest is announced by one of those.
_UNANNOUNCED_FRAMES = 4


@dataclass(frozen=True)
class TncStatus:
    scheme: str
    snr_db: float  # of the last frame that it heard, or NaN
    is_busy: bool  # another station has the air
    frames_waiting: int
    frames_sent: int
    frames_received: int
    frames_dropped: int  # since too many waited


def unpack(pdu: bytes) -> tuple[int, float, list[bytes]] | None:
    """The sender, its seconds left and its packets. None for anything that is not such a frame."""
    if len(pdu) < _HEADER.size or not pdu.startswith(_TAG):
        return None
    _, sender, left = _HEADER.unpack_from(pdu)
    packets: list[bytes] = []
    place = _HEADER.size
    while place + _LENGTH.size < len(pdu) and len(packets) < _MOST_PACKETS:
        (size,) = _LENGTH.unpack_from(pdu, place)
        if not 0 < size <= MAX_FRAME_BYTES:
            return None
        place += _LENGTH.size + size
        packets.append(pdu[place - size : place])
    return (sender, left / 100, packets) if place == len(pdu) else None


class Tnc:
    """Times are in seconds. It sends on the rung `scheme`, and hears any."""

    def __init__(
        self,
        symbol_rate: float,
        scheme: str,
        *,
        profile: ProfileLike = DEFAULT,
        transmitter: Transmitter | None = None,
        chance: random.Random | None = None,
    ) -> None:
        self._air, self._scheme = AirTime(symbol_rate, 0, profile), scheme
        self._transmitter, self._chance = transmitter or Transmitter(), chance or random.Random()
        self._id = secrets.randbits(32)
        self._shortest = self._seconds(0)
        self.shared_air = SharedAir(self._transmitter, self._seconds(MAX_FRAME_BYTES))
        # KISS's own defaults, but for the two times that the transmitter has its own of.
        self._settings = {
            Command.TX_DELAY: 0,
            Command.PERSISTENCE: 63,
            Command.SLOT_TIME: 10,
            Command.TX_TAIL: 0,
            Command.FULL_DUPLEX: 0,
        }
        self._queue: deque[tuple[bytes, Hashable]] = deque()  # each packet with its client
        self._shares: Counter[Hashable] = Counter()  # the clients' bytes in it
        self._burst: deque[Transmission] = deque()
        self._slot_at = self._burst_end = -math.inf
        self._snr_db = math.nan
        self._sent = self._received = self._dropped = 0

    def _seconds(self, size: int) -> float:
        return self._air.seconds(self._scheme, _HEADER.size + size)

    def configure(self, command: Command, value: int) -> None:
        self._settings[command] = value

    def margins(self) -> tuple[float, float]:
        """The silence that TXDELAY and TX tail want beyond the transmitter's own lead and tail."""
        return (
            max(_UNIT_SECONDS * self._settings[Command.TX_DELAY] - self._transmitter.lead, 0),
            max(_UNIT_SECONDS * self._settings[Command.TX_TAIL] - self._transmitter.tail, 0),
        )

    def _is_overfull(self, now: float) -> bool:
        size, seconds = self._air.full_frame(self._scheme)
        waiting = self._shares.total() * seconds / size + max(self._burst_end - now, 0)
        return waiting > MOST_WAITING_SECONDS or len(self._queue) > MOST_WAITING_FRAMES

    def refusal(self, packet: bytes) -> str:
        """Why it could never be sent, or empty."""
        if not 0 < len(packet) <= MAX_FRAME_BYTES:
            return f"it has {len(packet)} bytes, and not from 1 to {MAX_FRAME_BYTES}"
        is_long = self._seconds(_LENGTH.size + len(packet)) + self._shortest > self._longest()
        return "it would key the radio for longer than --ptt-limit" * is_long

    def _longest(self) -> float:
        return self._transmitter.longest - sum(self.margins())

    def offer(self, packet: bytes, now: float, client: Hashable = None) -> bool:
        """When too much waits, the client with the most loses its newest, which may be this one."""
        if self.refusal(packet):
            return False
        self._queue.append(entry := (packet, client))
        self._shares[client] += _LENGTH.size + len(packet)
        while len(self._queue) > 1 and self._queue[-1] is entry and self._is_overfull(now):
            most = max(reversed(self._shares), key=self._shares.__getitem__)
            ages = (age for age, (_, owner) in enumerate(reversed(self._queue)) if owner == most)
            self._remove(-1 - next(ages))
            self._dropped += 1
            if self._dropped == 1:
                note(
                    f"a KISS frame was dropped, since {MOST_WAITING_SECONDS:g} s of them wait for "
                    "the air: make the client send more slowly; more of these are only counted"
                )
        return self._queue[-1] is entry

    def _remove(self, index: int) -> bytes:
        packet, client = self._queue[index]
        del self._queue[index]
        self._shares[client] -= _LENGTH.size + len(packet)
        if not self._shares[client]:
            del self._shares[client]
        return packet

    def note_drops(self, count: int) -> None:
        self._dropped += count

    def note_snr(self, snr_db: float, scheme: str = "") -> None:
        """A frame that failed may have been its own, or a collision."""

    def receive(
        self, pdu: bytes, now: float, snr_db: float = math.nan, scheme: str = ""
    ) -> list[bytes]:
        """Any bytes are safe to give."""
        frame = unpack(pdu)
        if frame is None or frame[0] == self._id:
            return []
        _, left, packets = frame
        self.shared_air.note_frame(now, left)
        self._snr_db, self._received = snr_db, self._received + len(packets)
        return packets

    def next_time(self, now: float) -> float:
        """When poll() may have a frame, unless something comes first."""
        if self._burst or not self._queue:
            return now if self._burst else math.inf
        if self._settings[Command.FULL_DUPLEX]:
            return self.shared_air.own_end
        return max(self.shared_air.free_at, self._slot_at)

    def poll(self, now: float) -> Transmission | None:
        """A burst's frames come one after another, at once."""
        if not self._burst and now >= self.next_time(now):
            wins = self._chance.randrange(256) <= self._settings[Command.PERSISTENCE]
            if wins or self._settings[Command.FULL_DUPLEX]:
                self._plan_burst(now)
            else:
                self._slot_at = now + _UNIT_SECONDS * self._settings[Command.SLOT_TIME]
        return self._burst.popleft() if self._burst else None

    def _plan_burst(self, now: float) -> None:
        bodies: list[bytes] = []
        left = min(LONGEST_BURST_SECONDS, self._longest()) - self._shortest
        while self._queue:
            room = self._air.bytes_within(self._scheme, left) - _HEADER.size
            if bodies and self._seconds(self._next_bytes()) > left:
                break
            bodies.append(self._take(room))
            left -= self._seconds(len(bodies[-1]))
        if self._seconds(len(bodies[0])) > _UNANNOUNCED_FRAMES * self._shortest:
            bodies.insert(0, b"")
        times, (lead, tail) = [self._seconds(len(body)) for body in bodies], self.margins()
        after = tail + self.shared_air.trailer(now)
        self.shared_air.begin_burst(now, lead + sum(times) + tail)
        self._burst_end = now + sum(times)
        for count, body in enumerate(bodies, 1):
            header = _HEADER.pack(_TAG, self._id, hundredths(sum(times[count:]) + after))
            self._burst.append(Transmission(self._scheme, header + body, count == len(bodies)))

    def _next_bytes(self) -> int:
        return _LENGTH.size + len(self._queue[0][0])

    def _take(self, room: int) -> bytes:
        """One packet, and as many more as fit."""
        body = bytearray()
        for _ in range(min(len(self._queue), _MOST_PACKETS)):
            if body and len(body) + self._next_bytes() > room:
                break
            packet = self._remove(0)
            body += _LENGTH.pack(len(packet)) + packet
            self._sent += 1
        return bytes(body)

    def status(self, now: float) -> TncStatus:
        is_busy = now < max(self.shared_air.others_end, self.shared_air.carrier_end)
        counts = len(self._queue), self._sent, self._received, self._dropped
        return TncStatus(self._scheme, self._snr_db, is_busy, *counts)
