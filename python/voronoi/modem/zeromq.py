"""Samples over ZeroMQ, as GNU Radio's PUSH sink and PULL source carry them without tags.

The stock sink gives its queue only one second to drain when it closes, which can lose the end of a
file, and neither stock block can report a fault to the program.
"""

import time
from collections.abc import Iterator

import numpy as np
import zmq

from .recordings import Samples

SCHEMES = ("tcp://", "ipc://")

_POLL_MS = 100
_QUEUED_MESSAGES = 16
_MAX_MESSAGE_BYTES = 1 << 26


def _open(kind: int, address: str) -> "zmq.Socket[bytes]":
    socket = zmq.Context().socket(kind)
    socket.linger = 0
    socket.sndhwm = socket.rcvhwm = _QUEUED_MESSAGES
    socket.maxmsgsize = _MAX_MESSAGE_BYTES
    try:
        (socket.bind if kind == zmq.PUSH else socket.connect)(address)
    except zmq.ZMQError as error:
        socket.context.destroy()
        raise OSError(f"cannot use {address}: {zmq.strerror(error.errno)}") from None
    return socket


def pull_samples(address: str) -> Iterator[Samples]:
    """Connects at once, and never ends. It yields an empty piece whenever it has waited a while."""
    socket = _open(zmq.PULL, address)

    def pieces() -> Iterator[Samples]:
        try:
            while True:
                message = socket.recv() if socket.poll(_POLL_MS) else b""
                if len(message) % np.dtype(np.complex64).itemsize:
                    raise ValueError(f"{address} sent {len(message)} bytes, not complex samples")
                yield np.frombuffer(message, np.complex64)
        finally:
            socket.context.destroy()

    return pieces()


class PushWriter:
    """Binds the address, and gives up once nobody has taken samples for `timeout` seconds."""

    def __init__(self, address: str, timeout: float) -> None:
        self._socket = _open(zmq.PUSH, address)
        self._timeout = timeout
        self._stalled = OSError(f"nobody took samples from {address} for {timeout:g} s")
        self._last_taken = time.monotonic()

    def write(self, samples: Samples) -> bool:
        """False if the samples must be offered again."""
        if not self._socket.poll(_POLL_MS, zmq.POLLOUT):
            self._check_patience()
            return False
        try:
            self._socket.send(samples.tobytes(), zmq.NOBLOCK)
        except zmq.Again:  # the peer left after the poll
            return False
        self._last_taken = time.monotonic()
        return True

    def close(self, flush: bool = True) -> None:
        self._last_taken = time.monotonic()
        linger_ms = int(min(1000 * self._timeout, 2**31 - 1))
        self._socket.context.destroy(linger_ms if flush else 0)
        self._check_patience()

    def _check_patience(self) -> None:
        if time.monotonic() - self._last_taken >= self._timeout:
            raise self._stalled
