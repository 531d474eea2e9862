# SPDX-License-Identifier: GPL-3.0-or-later
"""gr-voronoi reproduce: the paper's figures and thresholds, measured again."""

import argparse
from pathlib import Path

from .. import lab
from ..common.notes import printable
from ..lab.reproduction import tables
from . import lab_options
from .lab_display import print_table, show_progress


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--quick", action="store_true", help="fewer frames and coarser steps")
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        default=Path("reproduction"),
        metavar="FOLDER",
        help="for results.md, its figures and the results file (default %(default)s)",
    )
    lab_options.add_workers(parser)


def run(args: argparse.Namespace) -> int:
    with show_progress(args.quiet, args.output) as progress:
        results = lab.reproduce(
            args.output,
            quick=args.quick,
            seed=args.seed,
            workers=args.workers,
            scheduler=args.scheduler,
            progress=progress,
        )
    for title, table in (
        (f"Thresholds in dB, at a BER of {lab.PAPER_BER}", tables.thresholds(results)),
        ("Links that deliver without errors", tables.reliable(results)),
        ("Probabilistic shaping beside the ladder", tables.rival(results, is_short=False)),
        ("Gains in dB; the first two are the paper's headlines", tables.gains(results)),
    ):
        print(f"{title}\n")
        print_table(table[0], table[1:])
        print()
    print(printable(f"The page with all figures is {args.output / 'results.md'}"))
    return 0
