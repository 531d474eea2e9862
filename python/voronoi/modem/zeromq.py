# SPDX-License-Identifier: GPL-3.0-or-later
"""Samples over ZeroMQ, as GNU Radio's PUSH sink and PULL source carry them without tags.

The stock sink gives its queue only one second to drain when it closes, which can lose the end of a
file, and neither stock block can report a fault to the program.
"""

import contextlib
import errno
import time
from collections.abc import Iterator
from socket import gethostbyname

from .. import optional
from .raw_samples import FormatCheck
from .sample_formats import CF32, SampleFormat
from .sample_io import POLL_SECONDS, ReceiverLeft, SampleReader, Samples, SampleWriter

with contextlib.suppress(ImportError):  # only a socket needs it, and then names the cure
    import zmq
    from zmq.utils.monitor import recv_monitor_message

SCHEMES = ("tcp://", "ipc://")

_POLL_MS = int(1000 * POLL_SECONDS)
_QUEUED_MESSAGES = 64
_MAX_MESSAGE_BYTES = 1 << 26
# How long a receiver that has left may take to come back, or another to come.
_RECONNECT_SECONDS = 2.0


def _new_socket(kind: str, address: str) -> "zmq.Socket[bytes]":
    optional.require("zmq", address)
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


class PullReader(SampleReader):
    """Connects at once, and never ends."""

    def __init__(self, address: str, kind: SampleFormat = CF32) -> None:
        self._address = address
        self._check = FormatCheck(kind)
        self._socket = _new_socket("PULL", address)
        self._socket.rcvtimeo = _POLL_MS
        with _blame(self._socket, address):
            self._socket.connect(address)

    def pieces(self) -> Iterator[Samples]:
        kind = self._check.format
        while True:
            try:
                message = self._socket.recv()
            except zmq.Again:
                message = b""
            if len(message) % kind.sample_bytes:
                raise ValueError(
                    f"{self._address} sent {len(message)} bytes, not complex samples in the "
                    f"format {kind.name}"
                )
            self._check.observe(message)
            yield kind.decode(message)

    def format_fault(self) -> str:
        return self._check.complaint()

    def close(self) -> None:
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
