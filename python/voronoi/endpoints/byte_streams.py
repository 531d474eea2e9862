# SPDX-License-Identifier: GPL-3.0-or-later
"""Files and pipes, read and written so that a silent other end cannot block the program."""

import contextlib
import errno
import math
import os
import select
import selectors
import shutil
import stat
import sys
import time
from collections.abc import Iterator
from concurrent import futures
from pathlib import Path

from .sample_io import POLL_SECONDS, ReceiverLeft

# Stands for standard input or output.
STANDARD = "-"
READ_BYTES = 1 << 19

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


class ByteSource:
    """Bytes that come in pieces, with a look ahead. A library can read it as it reads a pipe."""

    def __init__(self, name: str, pieces: Iterator[bytes]) -> None:
        self.name, self._pieces = name, pieces
        self._unread = bytearray()

    def peek(self, size: int) -> bytes:
        """The next `size` bytes, or fewer at the end. They stay unread."""
        while len(self._unread) < size and (data := next(self._pieces, b"")):
            self._unread += data
        return bytes(self._unread[:size])

    def take(self, size: int) -> bytes:
        data = self.peek(size)
        del self._unread[:size]
        return data

    def read(self, size: int) -> bytes:
        """Up to `size` bytes. It waits for only two, the least that gzip can do with."""
        self.peek(min(size, 2))
        return self.take(min(size, len(self._unread)))

    def put_back(self, data: bytes) -> None:
        self._unread[:0] = data

    def pieces(self, size: float = math.inf) -> Iterator[bytes]:
        """The next `size` bytes, or fewer at the end."""
        while size > 0 and (data := self.read(int(min(size, READ_BYTES)))):
            size -= len(data)
            yield data

    def skip(self, size: int) -> None:
        for _ in self.pieces(size):
            pass


class ByteInput(ByteSource):
    """It gives up once nothing has come for `timeout` seconds."""

    damage = ""  # why its contents ended early, in words

    def __init__(self, path: Path, timeout: float) -> None:
        is_standard = str(path) == STANDARD
        if is_standard and sys.__stdin__ is None:
            raise OSError("standard input is closed")
        if path.is_dir() and not is_standard:
            raise ValueError(f"{path} is a directory")
        flags = os.O_RDONLY | _OPEN_FLAGS
        self._descriptor = os.dup(_STDIN) if is_standard else os.open(path, flags)
        self.is_terminal = os.isatty(self._descriptor)
        self.is_live = not stat.S_ISREG(os.fstat(self._descriptor).st_mode)
        self._timeout = timeout
        self._thread = futures.ThreadPoolExecutor(1)
        super().__init__("standard input" if is_standard else str(path), iter(self._fetch, b""))

    def _fetch(self) -> bytes:
        started = time.monotonic()
        while time.monotonic() - started <= self._timeout:
            if not self.is_live or _is_ready(self._descriptor, selectors.EVENT_READ):
                with contextlib.suppress(BlockingIOError):
                    return os.read(self._descriptor, READ_BYTES)
        raise TimeoutError(f"nothing came from {self.name} for {self._timeout:g} s")

    def skip(self, size: int) -> None:
        if self.is_live or size <= len(self._unread):
            super().skip(size)
        else:
            step = min(size - len(self._unread), os.fstat(self._descriptor).st_size)
            os.lseek(self._descriptor, step, os.SEEK_CUR)
            self._unread.clear()

    def polled(self, pieces: Iterator[bytes]) -> Iterator[bytes]:
        """Pieces that are made of this input, and an empty one whenever it has waited a while.

        Whoever takes them decides from then on how long to wait.
        """
        self._timeout = math.inf
        while self.is_live:
            coming = self._thread.submit(next, pieces, b"")
            while not futures.wait([coming], POLL_SECONDS).done:
                yield b""
            if not coming.result():
                return
            yield coming.result()
        yield from pieces

    def close(self) -> None:
        self._timeout = 0  # which ends the thread's wait
        self._thread.shutdown()
        os.close(self._descriptor)


class ByteOutput:
    """It gives up once nothing has been taken for `timeout` seconds."""

    def __init__(self, path: Path, timeout: float) -> None:
        if str(path) == STANDARD and sys.__stdout__ is None:
            raise OSError("standard output is closed")
        self.name = "standard output" if str(path) == STANDARD else str(path)
        self.bytes_written = 0
        self._timeout = timeout
        self._last_taken = time.monotonic()
        self._waiting = memoryview(b"")
        self._descriptor = os.dup(_data_outputs[-1]) if str(path) == STANDARD else self._open(path)
        self._is_file = stat.S_ISREG(os.fstat(self._descriptor).st_mode)
        self.can_rewrite = self._is_file and str(path) != STANDARD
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

    def room(self) -> float:
        """How many more bytes fit on the disk. It is infinite where that is not known."""
        if self._is_file:
            with contextlib.suppress(OSError, TypeError):  # Windows takes no descriptor
                disk = shutil.disk_usage(self.name if self.can_rewrite else self._descriptor)
                return disk.free if disk.total else math.inf
        return math.inf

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
        if self.can_rewrite:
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
