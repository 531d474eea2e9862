# SPDX-License-Identifier: GPL-3.0-or-later
"""Where batches run: on this machine's cores, or on a Dask cluster."""

import asyncio
import contextlib
import os
import pickle
import threading
import time
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

from .._native import version
from ..common import optional
from .batch import Job, count_errors
from .counts import Counts
from .simulated_links import SimulatedLink, unpack

MAX_WORKERS = 1024
_CONNECT_SECONDS = 10
_FIRST_WORKER_SECONDS = 60


def _allowed_cores() -> list[int]:
    """From the one that this thread is on, so that two small sweeps seldom choose the same."""
    if not hasattr(os, "sched_getaffinity"):
        return list(range(os.cpu_count() or 1))
    current = 0
    with contextlib.suppress(OSError):
        current = int(Path("/proc/thread-self/stat").read_text().rpartition(")")[2].split()[36])
    return sorted(os.sched_getaffinity(0), key=lambda core: (core < current, core))


class LocalPool:
    """Threads, since the kernels and NumPy do a batch's work outside Python's global lock.

    The modem's flowgraphs have several threads each, so N workers are held to N cores.
    """

    def __init__(self, workers: int | None) -> None:
        self._cores = _allowed_cores()[:workers]
        self._abandon = threading.Event()
        self._threads = ThreadPoolExecutor(len(self._cores), "voronoi-lab", self._confine)

    def _confine(self) -> None:
        # This binds the calling thread, and its flowgraphs inherit that.
        with contextlib.suppress(AttributeError, OSError):
            os.sched_setaffinity(0, self._cores)

    def capacity(self) -> int:
        return len(self._cores)

    def submit(self, link: SimulatedLink, job: Job) -> Future[Counts]:
        return self._threads.submit(count_errors, link, job, self._abandon)

    def close(self) -> None:
        self._abandon.set()
        self._threads.shutdown(cancel_futures=True)


def count_packed(client_version: str, link: bytes, job: Job) -> Counts:
    """On a worker of a cluster."""
    if client_version != version:
        raise ValueError(f"a worker has gr-voronoi {version}, and this machine {client_version}")
    return count_errors(unpack(link), job)


class ClusterPool:
    """Dask gives the batches of a lost worker to another."""

    def __init__(self, address: str, links: Sequence[SimulatedLink]) -> None:
        distributed = optional.require("distributed", "a cluster")
        import cloudpickle  # which Dask brings

        self._packed = {}
        for link in links:
            try:
                self._packed[link] = link.packed(cloudpickle.dumps)
            except (TypeError, pickle.PicklingError) as error:
                raise ValueError(
                    f"{link.scheme.name!r} and its channel cannot go to a cluster, so sweep it on "
                    f"this machine: {error}"
                ) from None
        try:
            distributed.comm.resolve_address(address)  # a client with a bad one takes 20 s to close
            self._client = distributed.Client(
                address, timeout=_CONNECT_SECONDS, set_as_default=False
            )
        except (OSError, ValueError) as error:
            raise OSError(f"no Dask scheduler answers at {address!r}: {error}") from None
        self._executor = self._client.get_executor(pure=False)
        self._threads, self._counted_at = 0, -1e9
        deadline = time.monotonic() + _FIRST_WORKER_SECONDS
        while not self._client.nthreads():
            if time.monotonic() > deadline:
                self.close()
                raise OSError(f"the Dask scheduler at {address} has no workers")
            time.sleep(0.2)

    def capacity(self) -> int:
        """Two batches a thread hide the network's delay. Workers may come and go."""
        try:
            if self._client.status != "running":
                raise ConnectionError
            if time.monotonic() - self._counted_at > 2:
                self._threads = sum(self._client.nthreads().values())
                self._counted_at = time.monotonic()
        except OSError as error:
            raise OSError("lost the connection to the Dask scheduler") from error
        return 2 * max(self._threads, 1)

    def submit(self, link: SimulatedLink, job: Job) -> Future[Counts]:
        future: Future[Counts] = self._executor.submit(
            count_packed, version, self._packed[link], job
        )
        return future

    def close(self) -> None:
        # A client that has lost its scheduler is busy reconnecting.
        with contextlib.suppress(OSError, asyncio.TimeoutError):
            self._client.close(timeout=2)
