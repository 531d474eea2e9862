# SPDX-License-Identifier: GPL-3.0-or-later
"""gr-voronoi goodput: what the modem delivers at each SNR."""

from __future__ import annotations

import argparse
import dataclasses
import math
from pathlib import Path
from statistics import fmean

from rich.console import Console
from rich.progress import track

from ..lab import plots
from ..lab.goodput import Goodput, goodput, plot_goodput
from ..lab.intervals import binomial_interval
from . import lab_options
from .lab_display import print_json, print_table

_SNRS = "8:33:0.25"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    lab_options.add_snr(parser, default=_SNRS)
    parser.add_argument(
        "--frames",
        type=lab_options.count,
        default=20,
        metavar="N",
        help="at each SNR (default %(default)s)",
    )
    parser.add_argument("--plot", type=Path, metavar="FILE", help="draw it too: .png, .svg or .pdf")
    lab_options.add_seed(parser)
    lab_options.add_json(parser)


def run(args: argparse.Namespace) -> int:
    args.snr = args.snr or [_SNRS]
    snrs = lab_options.snrs_of(args)
    lab_options.explain_commas(args)
    if args.plot:
        plots.check_destination(args.plot)
    console = Console(stderr=True)
    runs = goodput(snrs, frames=args.frames, seed=args.seed)
    points = list(
        track(runs, "", len(snrs), console=console, transient=True) if console.is_terminal else runs
    )
    if args.json:
        print_json([_as_dict(point) for point in points])
    else:
        print_table(
            ["dB", "scheme", "frames lost", "bits a symbol", "dB to Shannon"], map(_row, points)
        )
        print(_summary(points))
    if args.plot:
        plots.save(plot_goodput(points), args.plot)
    return 0


def _as_dict(point: Goodput) -> dict[str, object]:
    return dataclasses.asdict(point) | {
        "gap_db": point.gap_db if math.isfinite(point.gap_db) else None
    }


def _row(point: Goodput) -> list[str]:
    lost = f"{point.lost} of {point.frames}"
    return [f"{point.snr_db:g}", point.scheme, lost, f"{point.bits:.3f}", f"{point.gap_db:.2f}"]


def _summary(points: list[Goodput]) -> str:
    gaps = [point.gap_db for point in points]
    lost, frames = sum(point.lost for point in points), sum(point.frames for point in points)
    return (
        f"{fmean(gaps):.2f} dB from Shannon on average, and {max(gaps):.2f} dB at worst.\n"
        f"{lost} of {frames} frames were lost: "
        f"under {binomial_interval(lost, frames)[1]:.2%}, with 95% confidence."
    )
