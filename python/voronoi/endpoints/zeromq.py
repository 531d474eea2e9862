# SPDX-License-Identifier: GPL-3.0-or-later
"""Samples over ZeroMQ, as GNU Radio's PUSH and PUB sinks and its PULL source carry them.

The stock sink gives its queue only one second to drain when it closes, which can lose the end of a
file, and neither stock block can report a fault to the program.
"""

import contextlib
import errno
import struct
import time
from collections.abc import Iterator
from socket import gethostbyname

import zmq
from zmq.utils.monitor import recv_monitor_message

from .format_guess import FormatCheck
from .pmt_bytes import read_atoms
from .sample_formats import CF32, SampleFormat
from .sample_io import NO_SAMPLES, POLL_SECONDS, ReceiverLeft, SampleReader, Samples, SampleWriter

_POLL_MS = int(1000 * POLL_SECONDS)
_QUEUED_MESSAGES = 64
# A publisher does not wait, and drops what does not fit.
_QUEUED_PUBLICATIONS = 1000
_MAX_MESSAGE_BYTES = 1 << 26
# With Pass Tags, a message begins with a mark and a version, an item's index, and a count of tags.
_TAG_HEADER = struct.Struct("<3s8xQ")
_TAG_MAGIC = b"\xf0\x5f\x01"
# How long a receiver that has left may take to come back, or another to come.
_RECONNECT_SECONDS = 2.0


def _new_socket(kind: str, address: str) -> "zmq.Socket[bytes]":
    socket: zmq.Socket[bytes] = zmq.Context().socket(getattr(zmq, kind))
    socket.linger = 0
    socket.sndhwm = socket.rcvhwm = _QUEUED_MESSAGES
    socket.maxmsgsize = _MAX_MESSAGE_BYTES
    socket.ipv6 = address.startswith("tcp://[")
    return socket


@contextlib.contextmanager
def _blame(socket: "zmq.Socket[bytes]", address: str) -> Iterator[None]:
    try:
        yield
    except zmq.ZMQError as error:
        socket.context.destroy()
        raise OSError(f"cannot use {address}: {zmq.strerror(error.errno)}") from None


def _bind(socket: "zmq.Socket[bytes]", address: str) -> None:
    """ZeroMQ binds numbers and network interfaces, but no host's name."""
    try:
        socket.bind(address)
    except zmq.ZMQError as error:
        host, _, port = address.removeprefix("tcp://").rpartition(":")
        if error.errno != errno.ENODEV:
            raise
        try:
            number = gethostbyname(host)
        except (OSError, UnicodeError):
            raise error from None
        socket.bind(f"tcp://{number}:{port}")


def _without_tags(message: bytes) -> bytes:
    with contextlib.suppress(ValueError, struct.error):
        magic, tags = _TAG_HEADER.unpack_from(message)
        if magic == _TAG_MAGIC:
            end = _TAG_HEADER.size
            for _ in range(tags):  # each has an index, a key, a value and a source
                end = read_atoms(message, end + 8, values=3)[1]
            return message[end:]
    return message


class PullReader(SampleReader):
    """Connects at once, and never ends. It subscribes instead if the other end refuses to push."""

    def __init__(self, address: str, kind: SampleFormat = CF32) -> None:
        self._address = address
        self._check = FormatCheck(kind)
        self._refusals = 0
        self._connect()

    @property
    def _subscribes(self) -> bool:
        return self._refusals % 2 == 1

    def _connect(self) -> None:
        self._socket = _new_socket("SUB" if self._subscribes else "PULL", self._address)
        self._socket.rcvtimeo = _POLL_MS
        if self._subscribes:
            self._socket.rcvhwm = _QUEUED_PUBLICATIONS
            self._socket.subscribe(b"")
        events = zmq.EVENT_HANDSHAKE_SUCCEEDED | zmq.EVENT_DISCONNECTED
        self._events = self._socket.get_monitor_socket(events)
        self._events.linger = 0
        self._is_connected = False
        with _blame(self._socket, self._address):
            self._socket.connect(self._address)

    def _check_peer(self) -> None:
        """A socket of the wrong kind hangs up during the handshake."""
        while self._events.poll(0):
            has_left = recv_monitor_message(self._events)["event"] == zmq.EVENT_DISCONNECTED
            if has_left and not self._is_connected:
                self.close()
                self._refusals += 1
                self._connect()
                return
            self._is_connected = not has_left

    def pieces(self) -> Iterator[Samples]:
        while True:
            try:
                parts = self._socket.recv_multipart()
            except zmq.Again:
                self._check_peer()
                yield NO_SAMPLES
                continue
            has_key = self._subscribes and len(parts) > 1
            for part in parts[has_key:]:
                yield self._decode(_without_tags(part))

    def _decode(self, data: bytes) -> Samples:
        kind = self._check.format
        if len(data) % kind.sample_bytes:
            raise ValueError(
                f"{self._address} sent {len(data)} bytes, not complex samples in the "
                f"format {kind.name}"
            )
        self._check.observe(data)
        return kind.decode(data)

    def format_fault(self) -> str:
        return self._check.complaint()

    def stall(self) -> str:
        if self._refusals < 2 or self._is_connected or self._check.bytes_seen:
            return ""
        return f"{self._address} answers, but is neither a ZeroMQ PUSH sink nor a PUB sink"

    def close(self) -> None:
        self._socket.disable_monitor()
        self._socket.context.destroy()


class PushWriter(SampleWriter):
    """Binds the address, and gives up once nobody has taken samples for `timeout` seconds."""

    def __init__(self, address: str, timeout: float, kind: SampleFormat = CF32) -> None:
        self._address = address
        self._timeout = timeout
        self._format = kind
        self._socket = _new_socket("PUSH", address)
        self._events = self._socket.get_monitor_socket(zmq.EVENT_ACCEPTED | zmq.EVENT_DISCONNECTED)
        self._events.linger = 0
        with _blame(self._socket, address):
            _bind(self._socket, address)
        self._peers = 0
        self._count = 0
        self._last_taken = time.monotonic()

    def samples_written(self) -> int:
        return self._count

    def write(self, samples: Samples) -> bool:
        if not self._socket.poll(_POLL_MS, zmq.POLLOUT):
            self._check_peers()
            self._check_patience()
            return False
        try:
            self._socket.send(self._format.encode(samples), zmq.NOBLOCK)
        except zmq.Again:  # the peer left after the poll
            return False
        self._count += len(samples)
        self._last_taken = time.monotonic()
        return True

    def write_or_drop(self, samples: Samples) -> bool:
        """As on the air, samples that nobody takes at once are gone."""
        try:
            self._socket.send(self._format.encode(samples), zmq.NOBLOCK)
        except zmq.Again:
            while self._events.poll(0):
                self._events.recv_multipart()
        self._last_taken = time.monotonic()
        return True

    def close(self, flush: bool = True) -> None:
        self._last_taken = time.monotonic()
        linger_ms = int(min(1000 * self._timeout, 2**31 - 1))
        self._socket.disable_monitor()
        self._events.close()
        self._socket.context.destroy(linger_ms if flush else 0)
        self._check_patience()

    def _check_peers(self) -> None:
        while self._events.poll(0):
            has_come = recv_monitor_message(self._events)["event"] == zmq.EVENT_ACCEPTED
            self._peers += 1 if has_come else -1
        waited = time.monotonic() - self._last_taken
        if self._count and not self._peers and waited >= min(self._timeout, _RECONNECT_SECONDS):
            raise ReceiverLeft(f"the receiver on {self._address} left before the end")

    def _check_patience(self) -> None:
        if time.monotonic() - self._last_taken >= self._timeout:
            raise OSError(f"nobody took samples from {self._address} for {self._timeout:g} s")
