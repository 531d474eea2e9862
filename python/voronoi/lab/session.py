# SPDX-License-Identifier: GPL-3.0-or-later
"""Spreads batches over workers, and counts each point's batches strictly in their order.

A point therefore stops at the same frame with any number of workers, and after any interruption.
"""

from __future__ import annotations

import contextlib
import dataclasses
import math
import time
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass, field
from typing import Any, TypeVar

from ..common.limits import whole_number
from .batch import Job, batch_of
from .counts import Counts, Point
from .pools import MAX_WORKERS, ClusterPool, LocalPool
from .simulated_links import SimulatedLink
from .store import PathLike, Store

MAX_FRAMES = 10**12

# Called with the fraction done, if that can be known, and the point that has just grown.
Progress = Callable[[float | None, Point], None]


@dataclass(frozen=True)
class Request:
    """Asks for a point. It stops at the first limit, and only `frames` can cut a batch short."""

    link: SimulatedLink
    snr_db: float
    frames: float = math.inf
    frame_errors: float = math.inf
    seconds: float = math.inf

    def fraction(self, counts: Counts) -> float:
        errors = counts.frame_errors / self.frame_errors
        return max(counts.frames / self.frames, errors, counts.seconds / self.seconds)


Result = TypeVar("Result")

# Yields requests, is sent their points, and returns what it has found.
Task = Generator[list[Request], list[Point], Result]


@dataclass
class _Run:
    """A request at work."""

    request: Request
    counts: Counts
    jobs: deque[tuple[Job, Future[Counts]]] = field(default_factory=deque)
    clock: float = 0.0

    @property
    def is_done(self) -> bool:
        return self.request.fraction(self.counts) >= 1

    @property
    def next_frame(self) -> int:
        return self.jobs[-1][0].end if self.jobs else self.counts.frames


class Session:
    """The workers and the results file for some links. A later request extends an earlier one."""

    def __init__(
        self,
        links: Sequence[SimulatedLink],
        seed: int = 0,
        workers: int | None = None,
        scheduler: str | None = None,
        path: PathLike | None = None,
        progress: Progress | None = None,
    ) -> None:
        self._seed = whole_number("seed", seed, 0, 2**64 - 1)
        if workers is not None:
            workers = whole_number("workers", workers, 1, MAX_WORKERS)
            if scheduler is not None:
                raise ValueError("give workers or a scheduler; a cluster has its own workers")
        self._progress = progress
        self._totals: dict[tuple[SimulatedLink, float], Counts] = {}
        self._running: set[Future[Counts]] = set()
        with contextlib.ExitStack() as stack:
            self._pool = LocalPool(workers) if scheduler is None else ClusterPool(scheduler, links)
            stack.callback(self._pool.close)
            self._store = None
            if path is not None:
                self._store = Store(path, self._seed, [link.record for link in links])
                stack.callback(self._store.close)
            self._cleanup = stack.pop_all()

    def __enter__(self) -> Session:
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    def measure(self, requests: list[Request]) -> list[Point]:
        """The points, with all that the results file has of them even beyond the limits."""
        runs = [self._begin(request, all_stored=True) for request in requests]
        while not all(run.is_done for run in runs):
            for run in self._step(sorted(runs, key=lambda run: run.counts.frames > 0)):
                self._report(_fraction_done(runs), run)
        return [self._point(run) for run in runs]

    def search(self, tasks: Sequence[Task[Result]]) -> list[Result]:
        """Runs tasks side by side. They see stored batches as they first did, one at a time."""
        results: dict[int, Result] = {}
        active: dict[int, list[_Run]] = {index: [] for index in range(len(tasks))}
        while True:
            for index in list(active):
                while index in active and all(run.is_done for run in active[index]):
                    points: Any = [self._point(run) for run in active[index]] or None
                    try:
                        active[index] = list(map(self._begin, tasks[index].send(points)))
                    except StopIteration as end:
                        results[index] = end.value
                        del active[index]
            if not active:
                return [results[index] for index in range(len(tasks))]
            for run in self._step([run for runs in active.values() for run in runs]):
                self._report(len(results) / len(tasks) or None, run)

    def _begin(self, request: Request, all_stored: bool = False) -> _Run:
        run = _Run(request, self._totals.get((request.link, request.snr_db), Counts()))
        while self._store and (all_stored or not run.is_done):
            stored = self._store.next_stored(request.link.record, request.snr_db)
            if stored is None:
                break
            self._add(run, stored)
        return run

    def _add(self, run: _Run, counts: Counts) -> None:
        run.counts += counts
        self._totals[run.request.link, run.request.snr_db] = run.counts

    def _step(self, runs: list[_Run]) -> list[_Run]:
        """Fills the workers, waits for one of them, and gives the runs that grew."""
        capacity = self._pool.capacity()
        while len(self._running) < capacity:
            # A batch beyond a point's next one may prove needless, so other points go first.
            hungry = [
                run
                for run in runs
                if not run.is_done
                and run.next_frame < run.request.frames
                and len(run.jobs) < 4 * capacity
            ]
            if not hungry:
                break
            self._submit(min(hungry, key=lambda run: len(run.jobs)))
        self._running = wait(self._running, 0.2, FIRST_COMPLETED).not_done
        return [run for run in runs if self._collect(run)]

    def _submit(self, run: _Run) -> None:
        request, first = run.request, run.next_frame
        end = int(min(batch_of(request.link, first).stop, request.frames))
        job = Job(request.snr_db, self._seed, first, end)
        if not run.jobs:
            run.clock = time.monotonic()
        future = self._pool.submit(request.link, job)
        run.jobs.append((job, future))
        self._running.add(future)

    def _collect(self, run: _Run) -> bool:
        before = run.counts.frames
        while run.jobs and run.jobs[0][1].done():
            job, future = run.jobs.popleft()
            if future.cancelled():
                raise OSError("the cluster dropped a batch; its scheduler may have stopped")
            started, run.clock = run.clock, time.monotonic()
            counts = dataclasses.replace(future.result(), seconds=round(run.clock - started, 4))
            if self._store:
                self._store.append(run.request.link.record, job.snr_db, job.first, counts)
            self._add(run, counts)
            if run.is_done:
                run.jobs.clear()
        return run.counts.frames > before

    def _point(self, run: _Run) -> Point:
        return Point.of(run.request.link.description, run.request.snr_db, self._seed, run.counts)

    def _report(self, fraction: float | None, run: _Run) -> None:
        if self._progress:
            self._progress(fraction, self._point(run))


def _fraction_done(runs: list[_Run]) -> float | None:
    """In samples, if each point goes on as it began."""
    done = expected = 0.0
    for run in runs:
        fraction = min(run.request.fraction(run.counts), 1)
        samples = run.request.link.frame_samples
        done += samples * run.counts.frames
        expected += samples * (run.counts.frames / fraction if fraction else run.request.frames)
    return done / expected or None
