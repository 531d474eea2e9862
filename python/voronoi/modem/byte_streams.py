# SPDX-License-Identifier: GPL-3.0-or-later
"""Files and pipes, read and written so that a silent other end cannot block the program."""

import contextlib
import errno
import os
import select
import selectors
import stat
import sys
import time
from collections.abc import Iterator
from pathlib import Path

from .sample_io import POLL_SECONDS, ReceiverLeft

# Stands for standard input or output.
STANDARD = "-"

_STDIN, _STDOUT, _STDERR = 0, 1, 2

# Without O_NONBLOCK, opening a named pipe waits for its other end.
_OPEN_FLAGS = getattr(os, "O_NONBLOCK", 0) | getattr(os, "O_BINARY", 0)
# A pipe that is ready promises to take this much without blocking.
_PIPE_BYTES = getattr(select, "PIPE_BUF", 512)
# The default one refuses files and devices.
_Selector = getattr(selectors, "PollSelector", selectors.SelectSelector)

# Where standard output has gone while logs are kept out of it.
_data_outputs = [_STDOUT]


def is_pipe(path: Path) -> bool:
    return str(path) == STANDARD or path.is_fifo()


@contextlib.contextmanager
def stdout_reserved() -> Iterator[None]:
    """Sends all that is printed to standard error. GNU Radio and drivers print where they like."""
    sys.stdout.flush()
    _data_outputs.append(os.dup(_STDOUT))
    os.dup2(_STDERR, _STDOUT)
    try:
        with contextlib.redirect_stdout(sys.stderr):
            yield
    finally:
        os.dup2(_data_outputs[-1], _STDOUT)
        os.close(_data_outputs.pop())


def _is_ready(descriptor: int, event: int) -> bool:
    if sys.platform == "win32":  # it can wait only for sockets, so a pipe blocks there
        return True
    with _Selector() as selector:
        selector.register(descriptor, event)
        return bool(selector.select(POLL_SECONDS))


class ByteInput:
    def __init__(self, path: Path, timeout: float) -> None:
        self.name = "standard input" if str(path) == STANDARD else str(path)
        self._timeout = timeout
        self._unread = b""
        if path.is_dir() and str(path) != STANDARD:
            raise ValueError(f"{path} is a directory")
        flags = os.O_RDONLY | _OPEN_FLAGS
        self._descriptor = os.dup(_STDIN) if str(path) == STANDARD else os.open(path, flags)
        self.is_live = not stat.S_ISREG(os.fstat(self._descriptor).st_mode)
        self.is_terminal = os.isatty(self._descriptor)

    def poll(self, size: int) -> bytes | None:
        """Up to `size` bytes, or None if none came for a while. It is empty at the end."""
        if self._unread:
            data, self._unread = self._unread[:size], self._unread[size:]
            return data
        if not self.is_live or _is_ready(self._descriptor, selectors.EVENT_READ):
            with contextlib.suppress(BlockingIOError):
                return os.read(self._descriptor, size)
        return None

    def read(self, size: int) -> bytes:
        """`size` bytes, or fewer at the end."""
        data = bytearray()
        deadline = time.monotonic() + self._timeout
        while len(data) < size and (piece := self.poll(size - len(data))) != b"":
            if piece:
                data += piece
                deadline = time.monotonic() + self._timeout
            elif time.monotonic() > deadline:
                raise OSError(f"nothing came from {self.name} for {self._timeout:g} s")
        return bytes(data)

    def peek(self, size: int) -> bytes:
        data = self.read(size)
        self._unread = data + self._unread
        return data

    def close(self) -> None:
        os.close(self._descriptor)


class ByteOutput:
    """It gives up once nothing has been taken for `timeout` seconds."""

    def __init__(self, path: Path, timeout: float) -> None:
        self.name = "standard output" if str(path) == STANDARD else str(path)
        self.bytes_written = 0
        self._timeout = timeout
        self._last_taken = time.monotonic()
        self._waiting = memoryview(b"")
        self._descriptor = os.dup(_data_outputs[-1]) if str(path) == STANDARD else self._open(path)
        self._is_file = stat.S_ISREG(os.fstat(self._descriptor).st_mode)
        self._can_rewrite = self._is_file and str(path) != STANDARD
        self.is_terminal = os.isatty(self._descriptor)

    def _open(self, path: Path) -> int:
        while True:
            try:
                return os.open(path, os.O_WRONLY | os.O_CREAT | os.O_TRUNC | _OPEN_FLAGS, 0o666)
            except OSError as error:
                if error.errno != errno.ENXIO or not path.is_fifo():
                    raise
            self._check_patience()  # a named pipe that has no reader yet
            time.sleep(POLL_SECONDS / 10)

    def offer(self, data: bytes) -> bool:
        """Takes all the data, or none while earlier data still waits."""
        if not self._push():
            return False
        self._waiting = memoryview(data)
        self._last_taken = time.monotonic()
        self._push()
        return True

    def flush(self) -> None:
        while not self._push():
            pass

    def rewrite_start(self, data: bytes) -> None:
        """Only a file allows it."""
        if self._can_rewrite:
            os.lseek(self._descriptor, 0, os.SEEK_SET)
            os.write(self._descriptor, data)

    def close(self) -> None:
        os.close(self._descriptor)

    def _push(self) -> bool:
        started = time.monotonic()
        while self._waiting:
            if not self._is_file and not _is_ready(self._descriptor, selectors.EVENT_WRITE):
                self._check_patience()
                return False
            try:
                piece = self._waiting if self._is_file else self._waiting[:_PIPE_BYTES]
                count = os.write(self._descriptor, piece)
            except BlockingIOError:
                return False
            except BrokenPipeError:
                raise ReceiverLeft(f"the reader of {self.name} left before the end") from None
            self._waiting = self._waiting[count:]
            self.bytes_written += count
            self._last_taken = time.monotonic()
            if self._last_taken - started > POLL_SECONDS:
                break
        return not self._waiting

    def _check_patience(self) -> None:
        if time.monotonic() - self._last_taken >= self._timeout:
            raise OSError(f"nobody took anything from {self.name} for {self._timeout:g} s")
