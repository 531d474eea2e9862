# SPDX-License-Identifier: GPL-3.0-or-later
"""Tables and JSON on standard output, and progress on standard error."""

from __future__ import annotations

import contextlib
import datetime
import json
import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import TypeVar

from rich import box, progress
from rich.console import Console
from rich.table import Column, Table

from ..lab.counts import Point
from ..lab.session import Progress
from ..notes import printable
from .standard_streams import say

_LOG_SECONDS = 10

Step = TypeVar("Step")


def print_json(value: object) -> None:
    print(json.dumps(value, indent=2, allow_nan=False))


def print_table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """The first column is text and the rest are figures. No cell is ever cut to fit."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for index, heading in enumerate(headings):
        table.add_column(heading, justify="right" if index else "left")
    for row in rows:
        table.add_row(*map(printable, row))
    Console(width=1000, markup=False, emoji=False, highlight=False).print(table)


def error_rate(value: float | None) -> str:
    return "-" if value is None else f"{value:.2e}" if value else "0"


class _Clock:
    """The time left, from the pace of this run alone: a resumed sweep starts part of the way."""

    def __init__(self) -> None:
        self._start: tuple[float, float] | None = None

    def time_left(self, fraction: float | None) -> str:
        now = time.monotonic()
        if fraction is None:
            return ""
        if self._start is None or fraction < self._start[1]:
            self._start = now, fraction
        elapsed, gained = now - self._start[0], fraction - self._start[1]
        if gained <= 0 or elapsed < 1:
            return f"{fraction:.0%}"
        seconds = min(elapsed * (1 - fraction) / gained, 1e9)
        return f"{fraction:.0%}, {datetime.timedelta(seconds=round(seconds))} left"


@contextlib.contextmanager
def _logs_to_standard_error() -> Iterator[None]:
    """GNU Radio logs to standard output, where it would spoil JSON and CSV."""
    output = os.dup(1)
    os.dup2(2, 1)
    try:
        yield
    finally:
        os.dup2(output, 1)
        os.close(output)


@contextlib.contextmanager
def show_progress(quiet: bool, kept_in: Path | None) -> Iterator[Progress | None]:
    """A bar on a terminal, and elsewhere a line every few seconds."""
    console = Console(stderr=True)
    bar = progress.Progress(
        progress.BarColumn(16),
        progress.TextColumn("{task.description}", markup=False, table_column=Column(no_wrap=True)),
        console=console,
        transient=True,
        refresh_per_second=4,
    )
    task = bar.add_task("starting", total=1)
    clock, logged = _Clock(), time.monotonic()

    def update(fraction: float | None, point: Point) -> None:
        nonlocal logged
        state = f"{point.scheme} at {point.snr_db:g} dB: {point.frames} frames"
        text = f"{clock.time_left(fraction)}  {state}, BER {error_rate(point.ber)}".strip()
        bar.update(task, completed=fraction or 0, description=text)
        if not console.is_terminal and time.monotonic() - logged > _LOG_SECONDS:
            logged = time.monotonic()
            print(text, file=sys.stderr)

    try:
        shown = bar if console.is_terminal and not quiet else contextlib.nullcontext()
        with _logs_to_standard_error(), shown:
            yield None if quiet else update
    except KeyboardInterrupt:
        if kept_in is not None:
            say(f"Results so far are in {kept_in}; the same command carries on.")
        raise


def show_steps(steps: Sequence[Step]) -> Iterable[Step]:
    """The steps, under a bar if standard error is a terminal."""
    console = Console(stderr=True)
    if not console.is_terminal:
        return steps
    return progress.track(steps, "", console=console, transient=True)


@contextlib.contextmanager
def show_fraction(label: str) -> Iterator[Callable[[float], None]]:
    """A bar if standard error is a terminal."""
    console = Console(stderr=True)
    bar = progress.Progress(console=console, transient=True)
    task = bar.add_task(label, total=1)
    with _logs_to_standard_error(), bar if console.is_terminal else contextlib.nullcontext():
        yield lambda fraction: bar.update(task, completed=fraction)
