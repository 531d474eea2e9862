# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs batches in another process: one of ours, or one of a cluster."""

from __future__ import annotations

import contextlib
import os
import subprocess
import sys
from multiprocessing.connection import Connection, Pipe
from typing import Any

from .._native import version
from .batch import Job, count_errors
from .counts import Counts
from .simulated_links import SimulatedLink, unpack


def count_packed(client_version: str, link: bytes, job: Job) -> Counts:
    if client_version != version:
        raise ValueError(f"a worker has gr-voronoi {version}, and this machine {client_version}")
    return count_errors(unpack(link), job)


def serve(descriptor: int) -> None:
    """Answers until the other end closes, as it does even when it is killed."""
    with contextlib.suppress(EOFError, OSError), Connection(descriptor) as client:
        answer: Counts | Exception | None = None
        while True:
            client.send(answer)
            arguments = client.recv()
            try:
                answer = count_packed(*arguments)
            except Exception as error:
                answer = error


class WorkerProcess:
    """Not multiprocessing's, which would run the user's script again or fork its threads."""

    def __init__(self) -> None:
        self._connection, theirs = Pipe()
        with theirs:
            program = (
                "import sys; sys.path = sys.argv[1:]; "
                f"from {__name__} import serve; serve({theirs.fileno()})"
            )
            self._process = subprocess.Popen(
                [sys.executable, "-c", program, *map(os.path.abspath, sys.path)],
                stdin=subprocess.DEVNULL,
                stdout=2,  # GNU Radio logs there
                pass_fds=[theirs.fileno()],
                start_new_session=True,  # Ctrl-C is for the parent
            )

    def _receive(self) -> Any:
        try:
            return self._connection.recv()
        except (EOFError, OSError):
            raise OSError(f"a worker process ended with status {self._process.wait()}") from None

    def wait_until_ready(self) -> None:
        self._receive()

    def count_errors(self, link: SimulatedLink, job: Job) -> Counts:
        with contextlib.suppress(OSError):
            self._connection.send((version, link.packed(), job))
        answer: Counts | Exception = self._receive()
        if isinstance(answer, Exception):
            raise answer
        return answer

    def kill(self) -> None:
        self._process.kill()

    def close(self) -> None:
        self.kill()
        self._process.wait()
        self._connection.close()
