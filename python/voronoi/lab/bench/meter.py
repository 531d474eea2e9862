# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs cases in rounds, so that each ratio compares two speeds of the same moment."""

from __future__ import annotations

import statistics
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass

# Given a number of items, gets ready to process about that many. Returns how many it will, and the
# call that does it, which alone is timed.
Load = Callable[[int], tuple[int, Callable[[], object]]]


@dataclass(frozen=True)
class Case:
    name: str
    unit: str
    prepare: Callable[[], Load]
    baseline: Case | None = None
    clock: Callable[[], float] = time.process_time


@dataclass(frozen=True)
class Spread:
    median: float
    low: float
    high: float

    @staticmethod
    def of(values: Sequence[float]) -> Spread:
        return Spread(statistics.median(values), min(values), max(values))


@dataclass(frozen=True)
class Result:
    name: str
    instruction_set: str
    unit: str
    per_second: Spread
    baseline: str | None
    ratio: Spread | None


class Meter:
    """One case, sized so that a run takes about `seconds`."""

    def __init__(self, case: Case, seconds: float) -> None:
        self._case = case
        self._load = case.prepare()
        self._items = 1
        while True:
            items, elapsed = self._run()
            self._items = max(1, round(items * min(seconds / elapsed, 30)))
            if elapsed > seconds / 3:
                break

    def _run(self) -> tuple[int, float]:
        items, work = self._load(self._items)
        start = self._case.clock()
        work()
        return items, max(self._case.clock() - start, 1e-9)

    def speed(self) -> float:
        items, elapsed = self._run()
        return items / elapsed


class Bench:
    """Measures cases on the instruction set in use, and keeps their baselines ready."""

    def __init__(self, instruction_set: str, rounds: int, seconds: float) -> None:
        self._instruction_set = instruction_set
        self._rounds = rounds
        self._seconds = seconds
        self._baselines: dict[tuple[str, str], Meter] = {}

    def measure(self, case: Case) -> Result:
        meter = Meter(case, self._seconds)
        other = case.baseline
        if other and (other.name, other.unit) not in self._baselines:
            self._baselines[other.name, other.unit] = Meter(other, self._seconds)
        speeds, ratios = [], []
        for _ in range(self._rounds):
            speeds.append(meter.speed())
            if other:
                ratios.append(speeds[-1] / self._baselines[other.name, other.unit].speed())
        return Result(
            case.name,
            self._instruction_set,
            case.unit,
            Spread.of(speeds),
            other.name if other else None,
            Spread.of(ratios) if ratios else None,
        )
