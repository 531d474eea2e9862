"""Where batches run: on this machine's cores, or on a Dask cluster."""

from __future__ import annotations

import contextlib
import json
import os
import threading
import time
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import Any

from .._native import version
from .batch import Job, count_errors
from .counts import Counts
from .links import Link, rebuild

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
    """One flowgraph for each worker. Each has several threads, so N workers are held to N cores."""

    def __init__(self, workers: int | None) -> None:
        cores = _allowed_cores()
        self._workers = len(cores) if workers is None else workers
        self._cores = cores[: self._workers]
        self._abandon = threading.Event()
        self._threads = ThreadPoolExecutor(self._workers, "voronoi-lab", self._confine)

    def _confine(self) -> None:
        # This binds the calling thread, and the flowgraphs' threads inherit it.
        with contextlib.suppress(AttributeError, OSError):
            os.sched_setaffinity(0, self._cores)

    def capacity(self) -> int:
        return self._workers

    def submit(self, link: Link, job: Job) -> Future[Counts]:
        return self._threads.submit(count_errors, link, job, self._abandon)

    def close(self) -> None:
        self._abandon.set()
        self._threads.shutdown(cancel_futures=True)


def _count_on_worker(client_version: str, description: str, job: Job) -> Counts:
    if client_version != version:
        raise ValueError(f"a worker has gr-voronoi {version}, and this machine {client_version}")
    return count_errors(rebuild(description), job)


class ClusterPool:
    """Dask gives the batches of a lost worker to another."""

    def __init__(self, address: str, links: Sequence[Link]) -> None:
        for link in links:
            if not link.is_named:
                raise ValueError(
                    f"a cluster builds schemes from their names and options, which do not "
                    f"describe {link.scheme.name!r}; sweep it on this machine"
                )
        try:
            import distributed
        except ImportError:
            raise ValueError("a cluster needs Dask: install python3-distributed") from None
        connect: Any = distributed.Client
        try:
            self._client = connect(address, timeout=_CONNECT_SECONDS, set_as_default=False)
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
        if self._client.status != "running":
            raise OSError("lost the connection to the Dask scheduler")
        if time.monotonic() - self._counted_at > 2:
            self._threads = sum(self._client.nthreads().values())
            self._counted_at = time.monotonic()
        return 2 * max(self._threads, 1)

    def submit(self, link: Link, job: Job) -> Future[Counts]:
        arguments = version, json.dumps(link.description), job
        future: Future[Counts] = self._executor.submit(_count_on_worker, *arguments)
        return future

    def close(self) -> None:
        self._client.close(timeout=_CONNECT_SECONDS)
