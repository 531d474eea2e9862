# SPDX-License-Identifier: GPL-3.0-or-later
"""Tables and JSON on standard output, and progress on standard error."""

import contextlib
import json
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import TypeVar

from rich import box, progress
from rich.console import Console
from rich.table import Column, Table

from ..common.notes import printable
from ..endpoints.byte_streams import stdout_reserved
from ..lab.counts import Point
from ..lab.session import Progress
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


@contextlib.contextmanager
def show_fraction(quiet: bool = False) -> Iterator[Callable[..., None]]:
    """A bar with a text on a terminal, and elsewhere a line every few seconds.

    Meanwhile GNU Radio's logs stay out of standard output, where they would spoil JSON and CSV.
    """
    console = Console(stderr=True)
    time_left = progress.TimeRemainingColumn()
    bar = progress.Progress(
        progress.BarColumn(16),
        progress.TaskProgressColumn(),
        time_left,
        progress.TextColumn("{task.description}", markup=False, table_column=Column(no_wrap=True)),
        console=console,
        transient=True,
        refresh_per_second=4,
        speed_estimate_period=600,
    )
    task, logged = bar.add_task("starting", total=1), time.monotonic()

    def update(fraction: float | None, text: str) -> None:
        nonlocal logged
        bar.update(task, completed=fraction or 0, description=text)
        if not (quiet or console.is_terminal) and time.monotonic() - logged > _LOG_SECONDS:
            logged = time.monotonic()
            share = f"{fraction:.0%}, {time_left(bar.tasks[0])} left  " if fraction else ""
            print(share + text, file=sys.stderr)

    with stdout_reserved(), bar if console.is_terminal and not quiet else contextlib.nullcontext():
        yield update


@contextlib.contextmanager
def show_progress(quiet: bool, kept_in: Path | None) -> Iterator[Progress]:
    def update(fraction: float | None, point: Point) -> None:
        state = f"{point.scheme} at {point.snr_db:g} dB: {point.frames} frames"
        show(fraction, f"{state}, BER {error_rate(point.ber)}")

    try:
        with show_fraction(quiet) as show:
            yield update
    except KeyboardInterrupt:
        if kept_in is not None:
            say(f"Results so far are in {kept_in}; the same command carries on.")
        raise


def show_steps(steps: Iterable[Step], count: int) -> Iterable[Step]:
    """The steps, under a bar if standard error is a terminal."""
    console = Console(stderr=True)
    if not console.is_terminal:
        return steps
    return progress.track(steps, "", count, console=console, transient=True)
