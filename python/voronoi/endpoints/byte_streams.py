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
from collections.abc import Generator, Iterator
from pathlib import Path
from typing import TypeVar

from .sample_io import POLL_SECONDS, ReceiverLeft

# Stands for standard input or output.
STANDARD = "-"
READ_BYTES = 1 << 19

Result = TypeVar("Result")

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
    if sys.__stdout__ is None:
        raise OSError("standard output is closed")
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
    """Its generators yield an empty piece whenever they have waited a while."""

    damage = ""  # why it ended early, in words

    def __init__(self, name: str, timeout: float, is_live: bool) -> None:
        self.name, self.timeout, self.is_live = name, timeout, is_live
        self._unread = bytearray()
        self._last_heard = time.monotonic()

    def _fetch(self) -> bytes | None:
        """Some bytes, or None if none came for a while. It is empty at the end."""
        raise NotImplementedError

    def close(self) -> None:
        raise NotImplementedError

    def poll(self, size: int) -> bytes | None:
        """As _fetch(), but no more than `size` bytes."""
        if not self._unread:
            if not (data := self._fetch()) or len(data) <= size:
                return data
            self._unread += data
        data = bytes(self._unread[:size])
        del self._unread[:size]
        return data

    def put_back(self, data: bytes) -> None:
        self._unread[:0] = data

    def pieces(self, size: float = math.inf) -> Iterator[bytes]:
        """The next `size` bytes, or fewer at the end."""
        while size and (data := self.poll(int(min(size, READ_BYTES)))) != b"":
            size -= len(data or b"")
            yield data or b""

    def skip(self, size: int) -> Iterator[bytes]:
        return (data for data in self.pieces(size) if not data)

    def look_ahead(self, size: int) -> Generator[bytes, None, bytes]:
        """Gives the next `size` bytes, or fewer at the end, and leaves them unread."""
        while len(self._unread) < size and (data := self._fetch()) != b"":
            if data:
                self._unread += data
                self._last_heard = time.monotonic()
            else:
                yield b""
        return bytes(self._unread[:size])

    def wait_for(self, steps: Generator[bytes, None, Result]) -> Result:
        """What a generator that looks ahead gives, unless nothing comes for `timeout` seconds."""
        self._last_heard = time.monotonic()
        try:
            while True:
                next(steps)
                if time.monotonic() - self._last_heard > self.timeout:
                    raise OSError(f"nothing came from {self.name} for {self.timeout:g} s")
        except StopIteration as end:
            result: Result = end.value
            return result

    def peek(self, size: int) -> bytes:
        return self.wait_for(self.look_ahead(size))

    def read(self, size: int) -> bytes:
        """`size` bytes, or fewer at the end."""
        data = self.peek(size)
        del self._unread[:size]
        return data


class ByteInput(ByteSource):
    def __init__(self, path: Path, timeout: float) -> None:
        is_standard = str(path) == STANDARD
        if is_standard and sys.__stdin__ is None:
            raise OSError("standard input is closed")
        if path.is_dir() and not is_standard:
            raise ValueError(f"{path} is a directory")
        flags = os.O_RDONLY | _OPEN_FLAGS
        self._descriptor = os.dup(_STDIN) if is_standard else os.open(path, flags)
        self.is_terminal = os.isatty(self._descriptor)
        is_live = not stat.S_ISREG(os.fstat(self._descriptor).st_mode)
        super().__init__("standard input" if is_standard else str(path), timeout, is_live)
        self._has_ended = False

    def _fetch(self) -> bytes | None:
        if self._has_ended:  # a terminal says so only once
            return b""
        if not self.is_live or _is_ready(self._descriptor, selectors.EVENT_READ):
            with contextlib.suppress(BlockingIOError):
                data = os.read(self._descriptor, READ_BYTES)
                self._has_ended = not data
                return data
        return None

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
